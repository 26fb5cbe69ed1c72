"""YAML and netCDF documents, whose values keep their place for messages."""
