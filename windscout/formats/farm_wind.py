"""The `wind` section of a farm file."""

from collections.abc import Sequence

import numpy as np

from windscout.farm.site import Site
from windscout.farm.turbine import Turbine
from windscout.farm.wind import Wind
from windscout.formats.farm_source import FarmSource
from windscout.formats.reading import Place
from windscout.formats.wind import Profile, read_rose


def read_wind(
    source: FarmSource, main: Turbine, turbines: Sequence[Turbine], site: Site
) -> tuple[Wind, Site]:
    keys = source.keys.wind
    spec = source.file(keys, "wind")
    profile = Profile(main.hub_height_m, keys.height, keys.shear, keys.turbulence_intensity)
    rose = read_rose(spec, profile, source.reading)
    speed_ms = rose.speed_ms[rose.frequency.any(axis=0)]

    def runs(turbine: Turbine) -> bool:
        at_hub_ms = speed_ms * (turbine.hub_height_m / main.hub_height_m) ** keys.shear
        return bool(np.interp(at_hub_ms, turbine.speed_ms, turbine.power_w, left=0, right=0).any())

    if not any(map(runs, turbines)):
        raise Place(spec.file).error(
            f"all the wind, {speed_ms[0]:.3g} to {speed_ms[-1]:.3g} m/s at the hub, is below cut-in or above"
            " cut-out, so no layout gives any energy",
            "Check the speeds and their unit.",
        )
    return Wind(rose, main.hub_height_m, keys.shear, keys.air_density, keys.direction_step, keys.refine), site
