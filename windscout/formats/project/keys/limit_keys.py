"""Define the keys of a farm file's `limits` section."""

from typing import Self

from pydantic import Field, model_validator

from windscout.farm.houses import LIMITS_DBA
from windscout.farm.limits import FlickerSettings, NoiseSettings, TurbulenceSettings
from windscout.formats.documents.farm_values import Metres, Turbulence
from windscout.formats.documents.limit_values import (
    Celsius,
    Decibels,
    Ground,
    Hours,
    Humidity,
    Latitude,
    Minutes,
    Slope,
    Speed,
)
from windscout.formats.documents.validation import fault
from windscout.formats.project.keys.common import Keys


class NoiseKeys(Keys):
    example = "{day: 55, night: 40}"
    day: Decibels | None = Field(default=None, ge=LIMITS_DBA[0], le=LIMITS_DBA[1])
    night: Decibels | None = Field(default=None, ge=LIMITS_DBA[0], le=LIMITS_DBA[1])
    night_hours: Hours = Field(default=NoiseSettings.night_hours, gt=0, lt=24)
    height: Metres = Field(default=NoiseSettings.height_m, ge=0, le=200)
    margin: Decibels = Field(default=NoiseSettings.margin_db, ge=0, le=20)
    ground: Ground = NoiseSettings.ground  # None is the interim method
    temperature: Celsius = Field(default=NoiseSettings.temperature_c, ge=-40, le=50)
    humidity: Humidity = NoiseSettings.humidity_percent


class FlickerKeys(Keys):
    example = "{hours_per_year: 30, minutes_per_day: 30}"
    hours_per_year: Hours | None = Field(default=None, ge=0, le=8760)
    minutes_per_day: Minutes | None = Field(default=None, ge=0, le=1440)
    reach: Metres = Field(default=FlickerSettings.reach_m, ge=100, le=10_000)
    latitude: Latitude | None = Field(default=None, ge=-90, le=90)


class TurbulenceKeys(Keys):
    example = "{ambient: 0.12}, with the turbine's `class` as the limit"
    ambient: Turbulence | None = Field(default=None, ge=0.01)
    wohler: float = Field(default=TurbulenceSettings.wohler, ge=1, le=20)


class SlopeKeys(Keys):
    short_for = "max"
    max: Slope  # in degrees


class RangeKeys(Keys):
    """The least and the greatest value of a raster at which a turbine may stand."""

    example = "{min: ..., max: ...}, or with one of the two"
    min: Metres | None = None
    max: Metres | None = None

    @model_validator(mode="after")
    def _rising(self) -> Self:
        if self.min is None and self.max is None:
            raise fault("there is no limit", "Give `min`, `max` or both.")
        if self.min is not None and self.max is not None and self.min > self.max:
            raise fault(f"`min` of {self.min:g} is above `max` of {self.max:g}", "Swap them.")
        return self


class SpeedRangeKeys(RangeKeys):
    min: Speed | None = Field(default=None, ge=0, le=30)
    max: Speed | None = Field(default=None, ge=0, le=30)


class LimitKeys(Keys):
    noise: NoiseKeys = Field(default_factory=NoiseKeys)
    flicker: FlickerKeys = Field(default_factory=FlickerKeys)
    turbulence: TurbulenceKeys = Field(default_factory=TurbulenceKeys)
    slope: SlopeKeys | None = None
    depth: RangeKeys | None = None
    elevation: RangeKeys | None = None
    mean_speed: SpeedRangeKeys | None = None
