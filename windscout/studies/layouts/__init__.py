"""The published studies of 8 and 24 turbines."""
