"""Format a result for other programs: spreadsheets, a GIS, Google Earth, FLORIS and windIO."""
