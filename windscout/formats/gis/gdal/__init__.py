"""Read GIS and CAD files through GDAL, which is slow to load."""
