"""Areas on the ground, which differ a little from those on a map."""

import numpy as np
import shapely

_LONGEST_EDGE_M = 500  # an edge that is straight on the map is no geodesic


def area_km2(shape: shapely.Geometry, crs: str | None) -> float:
    """On the WGS 84 ellipsoid where the system of the metres is known, else in their plane."""
    if crs is None or shape.is_empty:
        return float(shape.area / 1e6)
    import pyproj

    system = pyproj.CRS.from_user_input(crs)
    if not system.is_projected:
        return float(shape.area / 1e6)
    to_degrees = pyproj.Transformer.from_crs(system, system.geodetic_crs, always_xy=True)
    per_unit = np.degrees(system.geodetic_crs.axis_info[0].unit_conversion_factor)  # some count in grads
    in_degrees = shapely.transform(
        shapely.segmentize(shapely.orient_polygons(shape), _LONGEST_EDGE_M),
        lambda xy_m: per_unit * np.column_stack(to_degrees.transform(*xy_m.T)),
    )
    return float(abs(pyproj.Geod(ellps="WGS84").geometry_area_perimeter(in_degrees)[0]) / 1e6)
