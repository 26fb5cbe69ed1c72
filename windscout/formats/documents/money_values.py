"""Parse the values that cables and costs are typed in: amounts, ratings and tables of foundations."""

from itertools import pairwise
from typing import Annotated, Any

from pydantic import PlainValidator

from windscout.farm.costs import Foundation
from windscout.formats.documents.farm_values import parse_quantity
from windscout.formats.documents.limit_values import number_in
from windscout.formats.documents.validation import fault
from windscout.formats.files.wording import quoted
from windscout.formats.tables.columns import MEGAWATTS, METRES, units

MOST_FOUNDATION_ROWS = 1_000

_LARGEST_AMOUNT = 1e18
_DEEPEST_M = 11_000


def _amount(value: Any) -> float:
    remedy = "Give a plain number from 0 up, like 1500000 or 1.5e6, without a currency or a unit."
    typed = value.replace("_", "") if isinstance(value, str) else value  # YAML allows 1_500_000
    amount, _ = parse_quantity(typed, {}, "an amount of money", remedy)
    if not 0 <= amount <= _LARGEST_AMOUNT:
        raise fault(f"{quoted(value)} is not an amount of money", remedy)
    return amount


def _foundation(value: Any) -> Foundation:
    if not isinstance(value, list):
        return Foundation((_amount(value),))
    remedy = "Give one price, or two or more rows of depth and price, like [[15, 5.3e6], [45, 7.7e6]]."
    if len(value) > MOST_FOUNDATION_ROWS:
        raise fault(f"{len(value):,} rows are more than the limit of {MOST_FOUNDATION_ROWS:,}", "Give fewer.")
    if len(value) < 2 or not all(isinstance(row, list) and len(row) == 2 for row in value):
        raise fault("this is no table of prices by depth", f"{remedy} Write no commas inside numbers.")
    rows = sorted((parse_quantity(at, METRES, "a depth", remedy)[0], _amount(price)) for at, price in value)
    depths_m, prices = zip(*rows, strict=True)
    if depths_m[-1] > _DEEPEST_M:
        raise fault(f"{depths_m[-1]:g} m is not a depth", "Write each row as [depth, price], in that order.")
    if depths_m[0] < 0:
        raise fault(f"the depth {depths_m[0]:g} m is negative", "Give depths in metres, positive down.")
    for shallow_m, deep_m in pairwise(depths_m):
        if shallow_m == deep_m:
            remedy = "Give each depth once; for a step, use two depths that lie close together."
            raise fault(f"there are two prices for {deep_m:g} m", remedy)
    return Foundation(prices, depths_m)


Amount = Annotated[float, PlainValidator(_amount)]
FoundationPrice = Annotated[Foundation, PlainValidator(_foundation)]
Megawatts = Annotated[float, number_in(MEGAWATTS, "a power in MW", "60 or 42.5")]
Kilovolts = Annotated[float, number_in(units({"kV": 1, "V": 0.001}), "a voltage in kV", "33 or 66")]
