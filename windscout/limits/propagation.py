"""How sound travels outdoors, after ISO 9613-2:1996. Every house is downwind of every turbine."""

import numpy as np

from windscout.farm.arrays import Floats
from windscout.farm.limits import NoiseSettings

_MIDBANDS_HZ = 1000 * 10 ** (0.3 * np.arange(-4, 4))
_INTERIM_GROUND_DB = -3.0
_NEAREST_M = 1.0  # the distance at which a sound power is defined


def absorption_db_per_km(temperature_c: float, humidity_percent: float) -> Floats:
    """Return the air's absorption in each octave (8,) at standard pressure, after ISO 9613-1."""
    kelvin, f = temperature_c + 273.15, _MIDBANDS_HZ
    t = kelvin / 293.15
    h = humidity_percent * 10 ** (4.6151 - 6.8346 * (273.16 / kelvin) ** 1.261)
    oxygen_hz = 24 + 40400 * h * (0.02 + h) / (0.391 + h)
    nitrogen_hz = t**-0.5 * (9 + 280 * h * np.exp(-4.170 * (t ** (-1 / 3) - 1)))
    oxygen = 0.01275 * np.exp(-2239.1 / kelvin) / (oxygen_hz + f**2 / oxygen_hz)
    nitrogen = 0.1068 * np.exp(-3352 / kelvin) / (nitrogen_hz + f**2 / nitrogen_hz)
    return 8686 * f**2 * (1.84e-11 * t**0.5 + t**-2.5 * (oxygen + nitrogen))


def transmission(settings: NoiseSettings, hub_height_m: Floats, level_m: Floats, rise_m: Floats) -> Floats:
    """Return the share (..., 8) of each octave's sound power that arrives as intensity, with the margin.

    `level_m` is the distance on the map, and `rise_m` the height of the hub over the window.
    """
    distance_m = np.maximum(np.hypot(level_m, rise_m), _NEAREST_M)[..., None]
    air_db = absorption_db_per_km(settings.temperature_c, settings.humidity_percent) * distance_m / 1000
    gain_db = settings.margin_db - 11 - air_db - _ground_db(settings, hub_height_m, level_m)
    return np.exp(np.log(10) / 10 * gain_db) / distance_m**2


def _ground_db(settings: NoiseSettings, hub_height_m: Floats, level_m: Floats) -> Floats | float:
    if settings.ground is None:
        return _INTERIM_GROUND_DB
    ground = np.append(0, np.full(7, settings.ground))  # the lowest octave takes all ground for hard
    middle = np.maximum(1 - 30 * (hub_height_m + settings.height_m) / np.maximum(level_m, _NEAREST_M), 0)
    ends = _end_terms(hub_height_m, level_m) + _end_terms(np.array(settings.height_m), level_m)
    return -3 + ground * (3 + ends) - 3 * middle[..., None] * (1 - ground)


def _end_terms(height_m: Floats, level_m: Floats) -> Floats:
    """Return what soft ground near one end of a path takes from each octave, (..., 8)."""
    near, far, squared = 1 - np.exp(-level_m / 50), 1 - np.exp(-2.8e-6 * level_m**2), height_m**2
    terms = np.zeros((*near.shape, 8))
    terms[..., 1] = 3 * np.exp(-0.12 * (height_m - 5) ** 2) * near + 5.7 * np.exp(-0.09 * squared) * far
    terms[..., 2] = 8.6 * np.exp(-0.09 * squared) * near
    terms[..., 3] = 14 * np.exp(-0.46 * squared) * near
    terms[..., 4] = 5 * np.exp(-0.9 * squared) * near
    return terms
