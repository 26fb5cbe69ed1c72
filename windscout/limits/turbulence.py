"""Effective turbulence."""

from windscout.farm.arrays import Floats
from windscout.farm.farm import Farm
from windscout.farm.layout import Layout
from windscout.limits.limit import Limit


def required_iref(farm: Farm, layout: Layout) -> tuple[Floats, Floats]:
    """Return each turbine's least passing reference intensity, and the speed that sets it, each (n,)."""
    raise NotImplementedError


class TurbulenceLimit:
    @classmethod
    def of(cls, farm: Farm) -> Limit | None:
        return None
