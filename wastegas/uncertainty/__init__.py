"""Intervals on the estimates: Monte Carlo, checked by error propagation."""
