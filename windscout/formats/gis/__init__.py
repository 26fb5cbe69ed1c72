"""Read shapes, and move them between coordinate systems."""

WGS84 = "EPSG:4326"  # here, since `projections` is slow to import and plain sites never need it
