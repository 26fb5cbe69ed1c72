"""Define the keys of a farm file's `costs` and `finance` sections."""

from typing import Annotated, Any

from pydantic import Field, Tag

from windscout.formats.documents.farm_values import Percent, Point
from windscout.formats.documents.money_values import Amount, FoundationPrice
from windscout.formats.project.keys.common import Keys, tagged_by


def _one_or_by_type(value: Any) -> str:
    return "by type" if isinstance(value, dict) else "one"


Amounts = Annotated[
    Annotated[dict[str, Amount], Tag("<by type>")] | Annotated[Amount, Tag("<one>")],
    tagged_by(_one_or_by_type),
]
FoundationPrices = Annotated[
    Annotated[dict[str, FoundationPrice], Tag("<by type>")] | Annotated[FoundationPrice, Tag("<one>")],
    tagged_by(_one_or_by_type),
]


class RoadKeys(Keys):
    cost_per_m: Amount
    entry: Point | None = None


class CostKeys(Keys):
    currency: str = Field(default="", max_length=20)
    turbine: Amounts | None = None
    foundation: FoundationPrices | None = None
    turbine_per_year: Amounts | None = None
    fixed: Amount = 0.0
    fixed_per_year: Amount = 0.0
    per_mwh: Amount = 0.0
    roads: RoadKeys | None = None


class FinanceKeys(Keys):
    discount_rate_percent: Percent | None = None
    years: int | None = Field(default=None, ge=1, le=100)
    price_per_mwh: Amount | None = None
