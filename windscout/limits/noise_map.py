"""Noise over the land about a layout, for figures and for a GIS."""

from collections.abc import Iterable

import numpy as np
import shapely
from contourpy import contour_generator

from windscout.farm.arrays import Floats
from windscout.farm.farm import Farm
from windscout.farm.layout import Layout
from windscout.limits.noise import noise_dba
from windscout.wakes.resource import Raster

_BEYOND_M = 2500.0  # the turbines, where a usual farm has fallen to 30 dB(A)
_PATHS = 1_000_000  # from turbines to nodes: about half a second
_FEWEST_NODES, _MOST_NODES = 4_000, 40_000
_SILENCE_DBA = -100.0

NoiseMap = tuple[Raster, Floats]


def map_noise(farm: Farm, layout: Layout) -> NoiseMap:
    """Return the levels (2, rows, columns) by day and by night, about the site and the layout."""
    places_m = np.vstack([layout.xy_m, farm.site.outline.bounds_m])
    corner_m, size_m = places_m.min(axis=0) - _BEYOND_M, np.ptp(places_m, axis=0) + 2 * _BEYOND_M
    nodes = np.clip(_PATHS / (len(layout) + len(farm.neighbors)), _FEWEST_NODES, _MOST_NODES)
    cell_m = float(np.sqrt(size_m.prod() / nodes))
    raster = Raster.covering(corner_m, size_m, cell_m)
    levels_dba = noise_dba(farm, layout, raster.nodes_m.reshape(-1, 2))
    return raster, np.maximum(levels_dba, _SILENCE_DBA).reshape(2, *raster.shape)


def noise_contours(
    raster: Raster, levels_dba: Floats, at_dba: Iterable[float]
) -> dict[float, shapely.MultiLineString]:
    """Return the lines of those levels that one period's map (rows, columns) reaches."""
    nodes_m = raster.nodes_m
    contours = contour_generator(nodes_m[..., 0], nodes_m[..., 1], levels_dba, line_type="Separate")
    return {level: shapely.MultiLineString(lines) for level in at_dba if (lines := contours.lines(level))}
