"""A regular layout's part of a result."""

from typing import ClassVar

import numpy as np

from windscout.assessment.assessed import Assessed, loss_percent
from windscout.assessment.sections.section import MapLayer, Part, Section
from windscout.farm.costs import LCOE, NPV
from windscout.farm.farm import Farm
from windscout.farm.pattern import Lattice
from windscout.legality.rules import Rules

Point = tuple[float, float]


class FreeMoney(Part, frozen=True):
    """The free layout by a money objective, for which both layouts were searched."""

    objective: str
    currency: str
    value: float  # its LCOE or NPV
    price: float  # by which the pattern's is worse; negative where the pattern is ahead


class FreeLayout(Part, frozen=True):
    """The layout without a pattern that was searched beside the regular one."""

    aep_mwh: float
    gain_percent: float
    price_percent: float  # of its energy, that the pattern gives up; negative where the pattern is ahead
    wake_loss_percent: float | None = None  # windscout 0.1 stored neither of these two
    legal: bool | None = None
    money: FreeMoney | None = None  # None where the objective is energy


class PatternSection(Section, frozen=True):
    """The first fields are the keys of a farm file's `layout.pattern`."""

    key: ClassVar[str] = "pattern"

    kind: str
    direction: float
    row_spacing: float
    turbine_spacing: float | None
    skew: float | None
    rows: int
    origin: Point
    steps: tuple[Point, Point] | None
    lines: tuple[tuple[Point, Point], ...]
    free: FreeLayout

    def summary(self) -> list[str]:
        rows = "1 row" if self.rows == 1 else f"{self.rows} rows"
        shape = f"{rows} towards {self.direction:.2f}°, {self.row_spacing:,.1f} m apart"
        if self.kind == "grid":
            shape += f", with points every {self.turbine_spacing:,.1f} m and a skew of {self.skew:z.2f}°"
        if price := self._describe_price():
            return [f"{shape}. The pattern costs {price} against the free layout."]
        return [f"{shape}. The free search, on a quarter of the budget, found nothing better."]

    def map_layers(self) -> list[MapLayer]:
        return [MapLayer("Line of the pattern", np.array(self.lines))]

    def _describe_price(self) -> str | None:
        """Say what the pattern gives up by the objective, or return None if that is nothing."""
        money = self.free.money
        if money is None:
            return f"{self.free.price_percent:.2f}%" if self.free.price_percent > 0 else None
        if money.price <= 0:
            return None
        if money.objective == LCOE:
            return f"{money.price:,.2f} {money.currency}".strip() + " per MWh of LCOE"
        return f"{money.price:,.0f} {money.currency}".strip() + " of NPV"


def describe_pattern(
    farm: Farm, lattice: Lattice, regular: Assessed, free: Assessed, initial: Assessed
) -> PatternSection:
    assert farm.placement.pattern is not None
    is_grid, on_it_m = farm.placement.pattern.kind == "grid", regular.layout.xy_m[Rules.of(farm).movable]
    if farm.placement.round_to_m:  # the lines are the pattern's own, and the turbines stand beside them
        on_it_m = lattice.nearest_m(on_it_m, is_grid)
    return PatternSection(
        kind=farm.placement.pattern.kind,
        direction=round(lattice.direction_deg - farm.wind.north_deg, 9) % 180,
        row_spacing=round(lattice.row_spacing_m, 6),
        turbine_spacing=round(lattice.turbine_spacing_m, 6) if is_grid else None,
        skew=round(lattice.skew_deg, 9) + 0.0 if is_grid else None,
        rows=len(np.unique(lattice.indices(on_it_m)[:, 1].round())),
        origin=on_it_m[0].tolist(),
        steps=lattice.steps_m.tolist() if is_grid else None,
        lines=lattice.lines_m(on_it_m, is_grid).tolist(),
        free=FreeLayout(
            aep_mwh=free.aep_mwh,
            gain_percent=free.gain_percent_over(initial),
            price_percent=loss_percent(regular.aep_mwh, free.aep_mwh),
            wake_loss_percent=free.wake_loss_percent,
            legal=free.legal,
            money=_compare_money(regular, free),
        ),
    )


def _compare_money(regular: Assessed, free: Assessed) -> FreeMoney | None:
    objective = regular.finance.objective
    if objective == LCOE and regular.lcoe_per_mwh is not None and free.lcoe_per_mwh is not None:
        value, price = free.lcoe_per_mwh, regular.lcoe_per_mwh - free.lcoe_per_mwh
    elif objective == NPV and regular.npv is not None and free.npv is not None:
        value, price = free.npv, free.npv - regular.npv
    else:
        return None
    return FreeMoney(objective=objective, currency=regular.finance.currency, value=value, price=price)
