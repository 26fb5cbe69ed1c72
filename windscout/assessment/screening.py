"""What a layout means for the houses and for each turbine, as far as the farm has the inputs."""

from collections.abc import Mapping
from dataclasses import dataclass

from scipy.spatial import KDTree

from windscout.farm.arrays import Floats
from windscout.farm.farm import Farm
from windscout.farm.layout import Layout
from windscout.limits.flicker import flicker_at
from windscout.limits.noise import has_sound_powers, noise_dba
from windscout.limits.turbulence import required_iref


@dataclass(frozen=True, eq=False)
class Screening:
    """The exact figures of one layout, whether or not a limit binds them."""

    distance_m: Floats  # (h,), from each house to the nearest of the farm's own turbines
    noise_dba: Floats | None  # (2, h), by day and by night
    flicker_hours: Floats | None  # (h,), in a year
    flicker_minutes: Floats | None  # (h,), on the worst day
    required_iref: Floats | None  # (n,)
    terrain: Mapping[str, Floats]  # (n,) each, as from `Terrain.values_at`

    @property
    def is_empty(self) -> bool:
        return not len(self.distance_m) and self.required_iref is None and not self.terrain

    @property
    def remark(self) -> str:
        """What the figures cannot stand in for. It is empty without noise, flicker and turbulence."""
        figures = {"noise": self.noise_dba, "flicker": self.flicker_hours, "turbulence": self.required_iref}
        names = [name for name, values in figures.items() if values is not None]
        if not names:
            return ""
        listed = " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
        study = "check of the loads" if names == ["turbulence"] else "permit report"
        return f"The figures for {listed} are a screening, and no {study}."


def screen(farm: Farm, layout: Layout) -> Screening:
    houses_m = farm.site.houses.xy_m
    noise = hours = minutes = iref = None
    if len(houses_m) and has_sound_powers(farm, layout):
        noise = noise_dba(farm, layout, houses_m)
    if len(houses_m) and farm.limits.flicker:
        hours, minutes = flicker_at(farm, layout, houses_m)
    if farm.limits.turbulence:
        iref, _ = required_iref(farm, layout)
    distance_m = KDTree(layout.xy_m).query(houses_m)[0]
    terrain = farm.site.terrain.values_at(layout.xy_m)
    return Screening(distance_m, noise, hours, minutes, iref, terrain)
