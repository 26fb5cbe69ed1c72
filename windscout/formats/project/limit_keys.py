"""Define the keys of a farm file's `limits` section."""

from typing import Any, Self

from pydantic import Field, model_validator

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
from windscout.formats.project.keys import Keys

LIMITS_DBA = (10, 90)  # between which a house's limit lies


class NoiseKeys(Keys):
    day: Decibels | None = Field(default=None, ge=LIMITS_DBA[0], le=LIMITS_DBA[1])
    night: Decibels | None = Field(default=None, ge=LIMITS_DBA[0], le=LIMITS_DBA[1])
    night_hours: Hours = Field(default=NoiseSettings.night_hours, gt=0, lt=24)
    height: Metres = Field(default=NoiseSettings.height_m, ge=0, le=200)
    margin: Decibels = Field(default=NoiseSettings.margin_db, ge=0, le=20)
    ground: Ground = NoiseSettings.ground  # None is the interim method
    temperature: Celsius = Field(default=NoiseSettings.temperature_c, ge=-40, le=50)
    humidity: Humidity = NoiseSettings.humidity_percent


class FlickerKeys(Keys):
    hours_per_year: Hours | None = Field(default=None, ge=0, le=8760)
    minutes_per_day: Minutes | None = Field(default=None, ge=0, le=1440)
    reach: Metres = Field(default=FlickerSettings.reach_m, ge=100, le=10_000)
    latitude: Latitude | None = Field(default=None, ge=-90, le=90)


class TurbulenceKeys(Keys):
    ambient: Turbulence | None = Field(default=None, gt=0)
    wohler: float = Field(default=TurbulenceSettings.wohler, ge=1, le=20)


class SlopeKeys(Keys):
    short_for = "max"
    max: Slope  # in degrees


class RangeKeys(Keys):
    """The least and the greatest value of a raster at which a turbine may stand."""

    min: Metres | None = None
    max: Metres | None = None

    @model_validator(mode="before")
    @classmethod
    def _named_ends(cls, value: Any) -> Any:
        if not isinstance(value, dict):
            raise fault("it is not said which end of the range is meant", "Write {min: ..., max: ...}.")
        return value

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
