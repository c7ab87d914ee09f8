"""The audit of the five studies."""
