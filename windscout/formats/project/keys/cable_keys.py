"""Define the keys of a farm file's `cables` section."""

from typing import Annotated, Any

from pydantic import BeforeValidator, Field, Tag, field_validator

from windscout.formats.documents.farm_values import LARGEST_COORDINATE_M, Metres, Point, one_of
from windscout.formats.documents.money_values import Amount, Kilovolts, Megawatts
from windscout.formats.documents.validation import fault
from windscout.formats.files.numerals import is_number
from windscout.formats.files.wording import fold, printable, quoted
from windscout.formats.project.keys.common import Excluded, FileKeys, Keys, as_list, tagged_by

MOST_CABLE_TYPES = 20

Coordinate = Annotated[Metres, Field(ge=-LARGEST_COORDINATE_M, le=LARGEST_COORDINATE_M)]


class SubstationKeys(Keys):
    name: str | None = None
    x: Coordinate
    y: Coordinate
    max_feeders: int | None = Field(default=None, ge=1, le=10_000)
    capacity_mw: Megawatts | None = Field(default=None, gt=0)


class CableTypeKeys(Keys):
    capacity_mw: Megawatts = Field(gt=0, le=100_000)
    cost_per_m: Amount
    ohm_per_km: float | None = Field(default=None, ge=0, le=20)


def _kind_of_substation(value: Any) -> str:
    if isinstance(value, list):
        return "point"
    return "keys" if isinstance(value, dict) and "file" not in value else "file"


def _as_substations(value: Any) -> Any:
    """Take a lone point, file or set of keys for a list of one."""
    if not isinstance(value, list):
        return [value]
    is_point = bool(value) and all(isinstance(item, str) and is_number(item) for item in value)
    return [value] if is_point else value


AnySubstation = Annotated[
    Annotated[Point, Tag("<point>")]
    | Annotated[SubstationKeys, Tag("<keys>")]
    | Annotated[FileKeys, Tag("<file>")],
    tagged_by(_kind_of_substation),
]


class CableKeys(Keys):
    substations: Annotated[list[AnySubstation], BeforeValidator(_as_substations)]
    types: dict[str, CableTypeKeys]
    voltage_kv: Kilovolts | None = Field(default=None, ge=0.4, le=1000)
    feeder_cost: Amount = 0.0
    area: Annotated[str, one_of("anywhere", "site")] = "anywhere"
    exclusions: Annotated[list[Excluded], BeforeValidator(as_list)] = []
    network: FileKeys | None = None

    @field_validator("types", mode="before")
    @classmethod
    def _named_types(cls, value: Any) -> Any:
        if not value or not isinstance(value, dict) or value.keys() & CableTypeKeys.names():
            remedy = 'Write them like {"95": {capacity_mw: 30, cost_per_m: 206}, ...}.'
            raise fault("there are no cables, each under its name", remedy)
        if len(value) > MOST_CABLE_TYPES:
            raise fault(f"{len(value)} types are more than the limit of {MOST_CABLE_TYPES}", "Give fewer.")
        seen = set()
        for name in value:
            if not name or printable(name) != name or fold(name) in seen:
                remedy = "Give plain names that differ in more than upper and lower case."
                raise fault(f"{quoted(name)} cannot name a cable", remedy, name)
            seen.add(fold(name))
        return value
