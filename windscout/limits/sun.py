"""The sun's path over a site, for each minute of 2025."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.interpolate import CubicSpline

from windscout.farm.arrays import Floats
from windscout.farm.limits import FlickerSettings
from windscout.limits.kernels.shadows import COLUMN_RAD, COLUMNS, ROW_RAD, ROWS, SunMinutes

DAYS = 365
LOWEST_DEG = 3.0  # a lower sun is too hazy to cast shadows
_DAY_MINUTES = 1440
_PARALLAX_DEG = 8.794 / 3600
_PRESSURE_HPA, _TEMPERATURE_C, _SUNRISE_REFRACTION_DEG = 1013.25, 12.0, 0.5667  # as `spa_python` takes them


@dataclass(frozen=True, eq=False)
class Sun:
    """The minutes in which the sun can cause flicker. Days are numbered in the order of its declination."""

    minutes: SunMinutes
    declination_deg: Floats  # (DAYS,), rising

    @classmethod
    def over(cls, settings: FlickerSettings) -> "Sun":
        return _sun_over(settings.latitude_deg, settings.longitude_deg, settings.north_deg)


@lru_cache(maxsize=4)
def _sun_over(latitude_deg: float, longitude_deg: float, north_deg: float) -> Sun:
    azimuth_deg, elevation_deg, declination_deg = sun_positions(latitude_deg, longitude_deg)
    minute = np.flatnonzero(elevation_deg > LOWEST_DEG)
    azimuth, elevation = (
        np.radians((azimuth_deg[minute] + north_deg) % 360),
        np.radians(elevation_deg[minute]),
    )
    column, row = (azimuth / COLUMN_RAD).astype(int) % COLUMNS, (elevation / ROW_RAD).astype(int)
    patch = (column * ROWS + np.minimum(row, ROWS - 1)).astype(np.uint16)  # which numpy sorts in linear time
    order = patch.argsort(kind="stable")
    # Days begin at local mean midnight, so the ends of the year in UTC make up one day between them.
    date = ((minute + 4 * longitude_deg) // _DAY_MINUTES).astype(int) % DAYS
    noons = (np.arange(DAYS) + 0.5 - longitude_deg / 360) * _DAY_MINUTES
    at_noon_deg = declination_deg.take(noons.astype(int), mode="clip")
    minutes = SunMinutes(
        np.sin(azimuth[order]).astype(np.float32),
        np.cos(azimuth[order]).astype(np.float32),
        np.tan(elevation[order]).astype(np.float32),
        at_noon_deg.argsort().argsort()[date[order]].astype(np.int32),
        np.append(0, np.bincount(patch, minlength=COLUMNS * ROWS).cumsum()).astype(np.int32),
    )
    return Sun(minutes, np.sort(at_noon_deg))


def sun_positions(latitude_deg: float, longitude_deg: float) -> tuple[Floats, Floats, Floats]:
    """Return the true azimuth, apparent elevation and declination in degrees, for each minute of 2025 in UTC.

    NREL's solar position algorithm takes seconds for so many minutes. So it gives the declination and the
    equation of time once a day. These change slowly, and the earth's rotation does the rest.
    """
    import pandas as pd
    from pvlib import solarposition, spa

    # At the North Pole the sun's elevation is its declination, and its azimuth follows the hour angle.
    noons = pd.date_range("2024-12-30 12:00", periods=DAYS + 4, freq="D", tz="UTC")
    at_pole = solarposition.spa_python(noons, 90.0, 0.0)
    elevation_deg = at_pole["elevation"].to_numpy()
    daily_deg = [elevation_deg + _PARALLAX_DEG * np.cos(np.radians(elevation_deg)), at_pole["azimuth"] - 180]
    days = np.arange(DAYS * _DAY_MINUTES) / _DAY_MINUTES
    declination_deg, ahead_deg = CubicSpline(np.arange(DAYS + 4) - 1.5, daily_deg, axis=1)(days)

    hour = np.radians(360 * (days % 1) - 180 + longitude_deg + ahead_deg)
    latitude, declination = np.radians(latitude_deg), np.radians(declination_deg)
    polar, equatorial = np.sin(declination), np.cos(declination)
    east, meridian = -equatorial * np.sin(hour), equatorial * np.cos(hour)
    north = polar * np.cos(latitude) - meridian * np.sin(latitude)
    up = polar * np.sin(latitude) + meridian * np.cos(latitude)
    level = np.sqrt(east**2 + north**2)
    true_deg = np.degrees(np.arctan2(up, level)) - _PARALLAX_DEG * level
    refraction_deg = spa.atmospheric_refraction_correction(
        _PRESSURE_HPA, _TEMPERATURE_C, true_deg, _SUNRISE_REFRACTION_DEG
    )
    return np.degrees(np.arctan2(east, north)) % 360, true_deg + refraction_deg, declination_deg
