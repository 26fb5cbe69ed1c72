"""The part of the world that a map shows."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from windscout.farm.arrays import Bools, Floats
from windscout.farm.farm import Farm
from windscout.report.view import Panel, locate_breaches

_NARROWEST = np.array([0.56, 0.25])  # least width and height, as shares of the longer side: room for text
_NEIGHBOR_REACH = 0.6  # of the site's size; farther neighbours would shrink the site to a speck
_CABLE_REACH = 1.0  # likewise, for substations and the bends of cables
_WAKE_DIAMETERS = 8  # shown behind the last turbine
_HOUSE_REACH_M = 1200.0  # from the nearest turbine


@dataclass(frozen=True, eq=False)
class Frame:
    """A rectangle in the working coordinates."""

    low_m: Floats  # (2,), south-west
    high_m: Floats  # (2,), north-east

    @property
    def size_m(self) -> Floats:
        return self.high_m - self.low_m

    @property
    def centre_m(self) -> Floats:
        return (self.low_m + self.high_m) / 2

    def holds(self, xy_m: Floats, margin_m: float = 0.0) -> Bools:
        within = np.abs(xy_m - self.centre_m) <= self.size_m / 2 + margin_m
        return within[..., 0] & within[..., 1]


def frame_of(
    farm: Farm, panels: Sequence[Panel], downwind: Floats | None = None, also_m: Sequence[Floats] = ()
) -> Frame:
    """Return a frame round the site, all layouts, near neighbours, houses and cables, and every breach.

    With `downwind` it holds the wakes too, and it holds the places (p, 2) of each of `also_m`.
    """
    towers_m = np.vstack([panel.layout.xy_m for panel in panels])
    turbines = [farm.catalogue.main, *(turbine for panel in panels for turbine in panel.layout.turbines)]
    diameter_m = max(turbine.rotor_diameter_m for turbine in turbines)
    points_m = np.vstack([farm.site.outline.bounds_m, towers_m])
    own = _around(points_m)
    span_m = max(own.size_m.max(), 4 * diameter_m)
    near = own.holds(farm.neighbors.xy_m, _NEIGHBOR_REACH * span_m)
    houses_m = farm.site.houses.xy_m
    near_houses_m = houses_m[KDTree(towers_m).query(houses_m)[0] < _HOUSE_REACH_M]
    breached_m = [locate_breaches(farm, each.layout, [*each.breaches, *each.waived])[1] for each in panels]
    points_m = np.vstack([points_m, farm.neighbors.xy_m[near], near_houses_m, *breached_m, *also_m])
    if farm.site.cabling:
        paths_m = [link.path_m for panel in panels if panel.network for link in panel.network.links]
        laid_m = np.vstack([farm.site.cabling.substations_m, *paths_m])
        points_m = np.vstack([points_m, laid_m[own.holds(laid_m, _CABLE_REACH * span_m)]])
    if downwind is not None:
        points_m = np.vstack([points_m, towers_m + _WAKE_DIAMETERS * diameter_m * downwind])
    spacing_m = max(farm.site.spacing.radii_m(farm.catalogue.main))
    margin_m = np.clip(1.15 * spacing_m, 0.04 * span_m, max(0.12 * span_m, 2.3 * diameter_m))
    tight = _around(points_m)
    size_m = tight.size_m + 2 * margin_m
    size_m = np.maximum(size_m, size_m.max() * _NARROWEST)
    return Frame(tight.centre_m - size_m / 2, tight.centre_m + size_m / 2)


def _around(points_m: Floats) -> Frame:
    return Frame(points_m.min(axis=0), points_m.max(axis=0))
