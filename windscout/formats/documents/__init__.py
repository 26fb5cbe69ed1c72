"""Read YAML and netCDF documents, keeping each value's file and line for messages."""
