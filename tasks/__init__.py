"""The steps of a flow, one job each."""
