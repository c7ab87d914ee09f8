"""The manual. `make docs` rewrites its generated pages."""
