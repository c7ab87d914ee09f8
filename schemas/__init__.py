"""What every table and setting means."""
