"""Activity data by region and year, and the filling of its gaps."""
