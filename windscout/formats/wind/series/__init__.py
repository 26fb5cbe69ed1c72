"""Time series of wind, from tables and netCDF files."""
