"""The DuckDB file: storing, releases, queries, diffs, exports and migrations."""
