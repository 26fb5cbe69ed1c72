"""The limits that bind a farm."""

from windscout.farm.farm import Farm
from windscout.limits.flicker import FlickerLimit
from windscout.limits.loads import SummedLimit
from windscout.limits.noise_limit import NoiseLimit
from windscout.limits.turbulence import TurbulenceLimit


def limits_of(farm: Farm) -> tuple[SummedLimit, ...]:
    """Return the limits that the farm file sets, for layouts of the farm's turbines."""
    limits = (NoiseLimit.of(farm), FlickerLimit.of(farm), TurbulenceLimit.of(farm))
    return tuple(limit for limit in limits if limit is not None)
