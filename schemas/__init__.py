"""What every table, setting and word means."""
