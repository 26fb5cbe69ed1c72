"""Define what the readers of wind files are given, and what they return."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from windscout.farm.arrays import Floats
from windscout.farm.climate.rose import Rose
from windscout.farm.climate.wind_grid import WindGrid
from windscout.farm.limits import MeasuredAmbient
from windscout.formats.files.reading import Place, Reading
from windscout.formats.files.wording import plural

_EARTH_RADIUS_KM = 6371
_FAR_KM = 50  # beyond any node of a reanalysis


@dataclass(frozen=True)
class Profile:
    """What the farm gives to the reading of a wind file: heights, shear, default turbulence and place."""

    hub_height_m: float
    height_m: float | None = None  # of the data; None for the file's own, else the hub's
    shear: float = 0.12
    turbulence: float = 0.06  # where the file has none
    roughness_m: float | None = None  # picks a climate of a .lib
    is_shear_default: bool = False  # so that a file's own wins
    site_deg: Floats | None = None  # (2,), the site's longitude and latitude, if it has a place on Earth

    def speed_factor(self, file_height_m: float | None = None) -> float:
        """Return the factor that takes speeds from the height of the data to the hub, by the power law."""
        return (self.hub_height_m / (self.height_m or file_height_m or self.hub_height_m)) ** self.shear

    def warn_if_far(self, data_deg: Floats, place: Place, reading: Reading) -> None:
        """Warn if the longitude and latitude (2,) of a file's wind are far from the site."""
        if self.site_deg is not None and (off_km := distance_km(data_deg, self.site_deg)) > _FAR_KM:
            at = f"latitude {data_deg[1]:.6g} and longitude {data_deg[0]:.6g}"
            reading.warn(place, f"this is the wind at {at}, which is {off_km:,.0f} km from the site")


@dataclass(frozen=True)
class Climate:
    """A wind file's content. The rose and the grid are at hub height; the mean speed is at the file's."""

    rose: Rose
    words: str  # what was taken from the file
    sectors: int | None
    mean_speed_ms: float
    dominant_direction_deg: float
    height_m: float | None = None
    air_density: float | None = None
    grid: WindGrid | None = None
    has_turbulence: bool = False  # whether the file gave it, rather than the profile
    shear: float | None = None  # the file's own, if that took the wind to the hub
    ambient: MeasuredAmbient | None = None  # of a series with deviations

    @classmethod
    def of(
        cls,
        rose: Rose,
        kind: str,
        profile: Profile,
        height_m: float | None = None,
        air_density: float | None = None,
    ) -> "Climate":
        """Build the climate of a file that has its own sectors. `kind` says in words what the file is."""
        sectors = len(rose.direction_deg)
        mean_ms = rose.mean_speed_ms / profile.speed_factor(height_m)
        words = f"{kind}, in {sectors} {plural('sector', sectors)}."
        return cls(rose, words, sectors, mean_ms, rose.dominant_direction_deg, height_m, air_density)

    def tell(
        self,
        reading: Reading,
        file: Path | None,
        height_m: float | None,
        ending: str,
        also_at_hub: bool = False,
        **more: object,
    ) -> None:
        """Record the wind for `windscout check`. `height_m` is that of the data, if known."""
        mean_ms, dominant_deg = self.mean_speed_ms, self.dominant_direction_deg
        at = f" at {height_m:g} m" if height_m else ", taken to be at the hub"
        if also_at_hub:
            at += f" and {self.rose.mean_speed_ms:.2f} m/s at the hub"
        words = f"The mean speed is {mean_ms:.2f} m/s{at}, most often from {dominant_deg:g}°{ending}."
        facts = {"height": height_m, "mean_speed": mean_ms, "dominant_direction": dominant_deg}
        reading.tell("wind", file, f"{self.words} {words}", sectors=self.sectors, **facts, **more)


def mean_air_density(
    name: str, values: Floats, weight: Floats, place: Place, reading: Reading
) -> float | None:
    """Return the weighted mean of the values that are an air density in kg/m³, or None if none is."""
    valid = (values >= 0.5) & (values <= 2) & (weight > 0)
    if not valid.any():
        reading.leave_out(place, f"{name} holds no air density in kg/m³, and was ignored", matters=True)
        return None
    return round(float(np.average(values[valid], weights=weight[valid])), 6)


def distance_km(places_deg: Floats, other_deg: Floats) -> Floats:
    """Return the distances on a sphere from longitudes and latitudes (..., 2) to another place (2,)."""
    places, other = np.radians(places_deg), np.radians(other_deg)
    sines = np.sin((places - other) / 2) ** 2
    haversine = sines[..., 1] + np.cos(places[..., 1]) * np.cos(other[1]) * sines[..., 0]
    return 2 * _EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(haversine, 1)))
