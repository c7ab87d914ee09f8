"""The tables that steps hand on and the warehouse keeps."""
