"""Read layouts from tables, GIS files and other programs' projects."""
