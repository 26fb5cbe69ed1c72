"""The maps and figures of a result's limits, each made once for its own file and for the page."""

from dataclasses import dataclass, field
from functools import cached_property

from windscout.assessment.result import Evaluation
from windscout.farm.arrays import Floats
from windscout.farm.farm import Farm
from windscout.limits.flicker import map_flicker
from windscout.limits.noise_map import NoiseMap, map_noise
from windscout.wakes.resource import Raster


def picture_names(farm: Farm) -> list[str]:
    """List the figures for which a farm has the inputs."""
    has_houses, everyone = len(farm.site.houses) > 0, farm.turbines + farm.neighbors.turbines
    has_inputs = {
        "noise.png": has_houses and all(turbine.sound_power_dba is not None for turbine in everyone),
        "flicker.png": has_houses and farm.limits.flicker is not None,
        "turbulence.png": farm.limits.turbulence is not None,
    }
    return [name for name, is_drawn in has_inputs.items() if is_drawn]


@dataclass(frozen=True, eq=False)
class LimitPictures:
    result: Evaluation
    _drawn: dict[str, bytes] = field(default_factory=dict, init=False)

    @property
    def names(self) -> list[str]:
        return picture_names(self.result.farm.starting_from(self.result.best.layout))

    @cached_property
    def noise_map(self) -> NoiseMap:
        return map_noise(self.result.farm, self.result.best.layout)

    @cached_property
    def flicker_map(self) -> tuple[Raster, Floats]:
        return map_flicker(self.result.farm, self.result.best.layout)

    def png(self, name: str) -> bytes:
        from windscout.report import figures, limit_figures  # matplotlib takes a second to import

        if name not in self._drawn:
            draw = {
                "noise.png": lambda: limit_figures.noise_figure(self.result, *self.noise_map),
                "flicker.png": lambda: limit_figures.flicker_figure(self.result, *self.flicker_map),
                "turbulence.png": lambda: limit_figures.turbulence_figure(self.result),
            }
            self._drawn[name] = figures.png(draw[name]())
        return self._drawn[name]
