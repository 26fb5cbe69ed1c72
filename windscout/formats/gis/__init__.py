"""Shapes, and the coordinate systems that place them."""

WGS84 = "EPSG:4326"  # here, since `projections` is slow to import and plain sites never need it
