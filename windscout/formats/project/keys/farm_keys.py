"""Define the keys of a farm file, with their types and defaults."""

import re
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, Tag, model_validator

from windscout.farm.costs import ENERGY, OBJECTIVES
from windscout.farm.farm import METHODS
from windscout.farm.lengths import Length
from windscout.farm.pattern import KINDS
from windscout.formats.documents.farm_values import (
    AnyLength,
    Degrees,
    FormatNumber,
    Metres,
    Percent,
    Point,
    Seconds,
    Step,
    Turbulence,
    one_of,
)
from windscout.formats.documents.money_values import Megawatts
from windscout.formats.documents.validation import fault
from windscout.formats.layout.layouts import MOST_TURBINES
from windscout.formats.project.keys.cable_keys import CableKeys
from windscout.formats.project.keys.common import (
    Excluded,
    FileKeys,
    Keys,
    Points,
    RasterKeys,
    as_list,
    is_points,
    points_or_file,
    tagged_by,
)
from windscout.formats.project.keys.cost_keys import CostKeys, FinanceKeys
from windscout.formats.project.keys.limit_keys import LimitKeys
from windscout.formats.project.keys.turbine_keys import TurbineKeys


class MeanSpeedKeys(RasterKeys):
    height: Metres = Field(ge=1, le=1000)

    @model_validator(mode="before")
    @classmethod
    def _with_height(cls, value: Any) -> Any:
        if isinstance(value, str) or (isinstance(value, dict) and value.get("height") is None):
            cause = "a map of mean speeds needs the height that it holds for"
            raise fault(cause, "Write it as {file: FILE, height: METRES}.")
        return value


class WindKeys(FileKeys):
    height: Metres | None = Field(default=None, ge=1, le=1000)
    shear: float = Field(default=0.12, ge=-0.5, le=1)
    turbulence_intensity: Turbulence = 0.06
    air_density: float = Field(default=1.225, ge=0.5, le=2)
    direction_step: Step = 1.0
    refine: Annotated[Literal["smooth", "linear"], one_of("smooth", "linear")] = "smooth"
    north: Annotated[str, one_of("geographic", "grid")] = "geographic"
    roughness: Metres | None = Field(default=None, ge=0, le=10)
    mean_speed: MeanSpeedKeys | None = None


class CircleKeys(Keys):
    center: Point
    radius: Metres = Field(gt=0, le=1e6)


class EllipseKeys(Keys):
    along: AnyLength
    across: AnyLength
    direction: Degrees


class NeighborKeys(FileKeys):
    turbine: TurbineKeys | None = None


def _one_file(value: Any) -> Any:
    """Take a list of one file for that file."""
    if not isinstance(value, list) or not value or is_points(value):
        return value
    if len(value) > 1:
        raise fault("this is neither one file nor a list of points", "Give one file, or [[x, y], ...].")
    return value[0]


def _kind_of_boundary(value: Any) -> str:
    if isinstance(value, dict) and "file" not in value and value.keys() & {"center", "centre", "radius"}:
        return "circle"
    return "parts"


PointsOrFile = Annotated[Points | Annotated[FileKeys, Tag("<file>")], tagged_by(points_or_file)]
Boundary = Annotated[
    Annotated[CircleKeys, Tag("<circle>")]
    | Annotated[list[PointsOrFile], BeforeValidator(as_list), Tag("<parts>")],
    tagged_by(_kind_of_boundary),
]
AnySpacing = Annotated[
    Annotated[EllipseKeys, Tag("<ellipse>")] | Annotated[AnyLength, Tag("<circle>")],
    tagged_by(lambda value: "ellipse" if isinstance(value, dict) else "circle"),
]


class SiteKeys(Keys):
    boundary: Boundary
    exclusions: Annotated[list[Excluded], BeforeValidator(as_list)] = []
    setback: AnyLength = Length()
    spacing: AnySpacing = Length(diameters=2)
    crs: str | None = None
    houses: Annotated[PointsOrFile, BeforeValidator(_one_file)] | None = None
    elevation: RasterKeys | None = None
    depth: RasterKeys | None = None


class _Limits(Keys):
    """A range that is given as `min` and `max`, or as one value for both."""

    @model_validator(mode="before")
    @classmethod
    def _fixed(cls, value: Any) -> Any:
        if isinstance(value, list):
            raise fault("a list is neither one value nor a range", "Write 5D, or {min: 5D, max: 8D}.")
        return value if isinstance(value, dict) else {"min": value, "max": value}


class LengthLimits(_Limits):
    min: AnyLength | None = None
    max: AnyLength | None = None


class AngleLimits(_Limits):
    min: Degrees | None = None
    max: Degrees | None = None


class PatternKeys(Keys):
    short_for = "kind"
    kind: Annotated[str, one_of(*KINDS)] = "free"
    direction: AngleLimits | None = None
    row_spacing: LengthLimits | None = None
    turbine_spacing: LengthLimits | None = None
    skew: AngleLimits | None = None


Count = Annotated[int, Field(ge=1, le=MOST_TURBINES)]


class CountKeys(Keys):
    min: Count | None = None
    max: Count | None = None

    @model_validator(mode="after")
    def _rising(self) -> Self:
        if self.min and self.max and self.min > self.max:
            raise fault(f"`min` of {self.min} is above `max` of {self.max}", "Swap them.")
        return self


def _refuse_other_ranges(value: Any) -> Any:
    if isinstance(value, list) or re.fullmatch(r"\d+\s*(-|–|\.\.|to)\s*\d+", str(value)):
        raise fault("this is not how a range is written", "Write it like {min: 6, max: 14}.")
    return value


CountOrRange = Annotated[
    Annotated[CountKeys, Tag("<range>")]
    | Annotated[Count, BeforeValidator(_refuse_other_ranges), Tag("<one>")],
    tagged_by(lambda value: "range" if isinstance(value, dict) else "one"),
]


class LayoutKeys(Keys):
    turbines: CountOrRange | None = None
    max_capacity_mw: Megawatts | None = Field(default=None, gt=0)
    types: Annotated[list[str], BeforeValidator(as_list)] = []
    mix_types: bool = False
    initial: PointsOrFile | None = None
    locked: Annotated[list[str], BeforeValidator(as_list)] = []
    pinned: Annotated[list[str], BeforeValidator(as_list)] = []
    max_move: AnyLength | None = None
    neighbors: Annotated[list[NeighborKeys], BeforeValidator(as_list)] = []
    pattern: PatternKeys = Field(default_factory=PatternKeys)
    round_to: Metres | None = Field(default=None, ge=0.001, le=100)


class LowFidelityKeys(Keys):
    short_for = "model"
    model: str = "jensen"
    direction_step: Step = None


class WakeKeys(Keys):
    short_for = "model"
    model: str = "gch"
    parameters: dict[str, Any] = {}
    low_fidelity: LowFidelityKeys = Field(default_factory=LowFidelityKeys)


class SearchKeys(Keys):
    method: Annotated[str, one_of(*METHODS)] = "auto"
    time: Seconds = 60.0
    seed: int = Field(default=0, ge=0, lt=2**63)
    options: dict[str, Any] = {}


class UncertaintyKeys(Keys):
    wind_speed_percent: Percent = 0.0
    interannual_percent: Percent = 0.0
    energy_percent: Percent = 0.0


class FarmKeys(Keys):
    format: FormatNumber = None
    name: str | None = None
    objective: Annotated[str, one_of(*OBJECTIVES)] = ENERGY
    turbine: TurbineKeys
    turbine_types: dict[str, TurbineKeys] = {}
    wind: WindKeys
    site: SiteKeys
    layout: LayoutKeys = Field(default_factory=LayoutKeys)
    limits: LimitKeys = Field(default_factory=LimitKeys)
    wake: WakeKeys = Field(default_factory=WakeKeys)
    search: SearchKeys = Field(default_factory=SearchKeys)
    losses: dict[str, Percent] = {}
    uncertainty: UncertaintyKeys = Field(default_factory=UncertaintyKeys)
    cables: CableKeys | None = None
    costs: CostKeys = Field(default_factory=CostKeys)
    finance: FinanceKeys = Field(default_factory=FinanceKeys)
