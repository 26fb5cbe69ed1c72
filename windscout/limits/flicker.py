"""Shadow flicker."""

from windscout.farm.arrays import Floats
from windscout.farm.farm import Farm
from windscout.farm.layout import Layout
from windscout.limits.limit import Limit
from windscout.wakes.resource import Raster


def flicker_at(farm: Farm, layout: Layout, places_m: Floats) -> tuple[Floats, Floats]:
    """Return the hours a year and the minutes of the worst day, each (p,), at places (p, 2)."""
    raise NotImplementedError


def map_flicker(farm: Farm, layout: Layout) -> tuple[Raster, Floats]:
    """Return the hours a year (rows, columns) about a layout and its neighbours, for a figure."""
    raise NotImplementedError


class FlickerLimit:
    @classmethod
    def of(cls, farm: Farm) -> Limit | None:
        return None
