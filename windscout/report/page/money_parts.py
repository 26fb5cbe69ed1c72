"""The page's tables of cables and variants, as plain values for its templates."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from windscout.assessment.assessed import Assessed
from windscout.assessment.result import Evaluation, RunResult
from windscout.farm.cables import CableType, Network
from windscout.farm.costs import ENERGY
from windscout.report.money import Unit, figure
from windscout.report.variants import Step, series_of, worth_of

_MOST_PRINTED = 30  # variants; of more, paper gets only those near the best
_NEAR = 3


class LaidCable(NamedTuple):
    """All the links of one type."""

    cable: CableType
    links: int
    length_m: float
    cost: float


class VariantRow(NamedTuple):
    turbines: int
    turbine: str
    cells: list[str]
    is_chosen: bool
    is_legal: bool
    is_printed: bool


class VariantTable(NamedTuple):
    headings: list[str]  # of the cells
    rows: list[VariantRow]
    remark: str  # on the chosen variant's last turbine


def tabulate_cables(network: Network) -> list[LaidCable]:
    """Return a row for each type that is laid, the thinnest first."""
    rows = []
    for cable in sorted(
        dict.fromkeys(link.cable for link in network.links), key=lambda each: each.capacity_mw
    ):
        lengths_m = [link.length_m for link in network.links if link.cable == cable]
        rows.append(LaidCable(cable, len(lengths_m), sum(lengths_m), sum(lengths_m) * cable.cost_per_m))
    return rows


def tabulate_variants(result: Evaluation, record: Mapping[str, Any]) -> VariantTable | None:
    """Return a row for each variant, in the record's order, with the columns that some variant has."""
    if not isinstance(result, RunResult) or not result.variants:
        return None
    series = series_of(result)
    by_variant = {step.variant: step for each in series.values() for step in each}
    steps, currency = [by_variant[variant] for variant in result.variants], result.farm.finance.currency
    price = Unit.of_energy(result.best.lcoe_per_mwh or 0, currency)
    npv = Unit.of_amounts([step.variant.npv or 0 for step in steps], currency)
    added = Unit.of_amounts([step.added_npv or 0 for step in steps], currency)
    cables_m = [step.variant.network.length_m if step.variant.network else None for step in steps]
    # The energy objective ranks by the AEP, so that stands beside a net energy that differs.
    shows_aep = result.farm.finance.objective == ENERGY and result.best.aep_mwh != result.best.net_mwh
    columns = {
        "MW": [figure(step.variant.capacity_mw, 1) for step in steps],
        price.label("LCOE"): [_cell(price, step.variant.lcoe_per_mwh) for step in steps],
        npv.label("NPV"): [_cell(npv, step.variant.npv) for step in steps],
        "AEP (MWh)": [figure(step.variant.aep_mwh) if shows_aep else "" for step in steps],
        "Net energy (MWh)": [figure(step.variant.net_mwh) for step in steps],
        "Cable (km)": [_cell(Unit(1000, "km", 1), length_m) for length_m in cables_m],
        "Last turbine's energy (MWh)": [
            _cell(Unit(1, "MWh", 0), step.added_mwh, signed=True) for step in steps
        ],
        added.label("Last turbine's NPV"): [_cell(added, step.added_npv, signed=True) for step in steps],
    }
    columns = {heading: cells for heading, cells in columns.items() if any(cells)}
    printed = _near_the_best(series, result) if len(steps) > _MOST_PRINTED else set(result.variants)
    rows = [
        VariantRow(len(each.layout), row["turbine"], cells, each is result.best, each.legal, each in printed)
        for each, row, *cells in zip(result.variants, record["variants"], *columns.values(), strict=True)
    ]
    every = [step for each in series.values() for step in each if step.smaller]
    last = [step for step in every if step.variant is result.best][:1]
    following = [step for step in every if step.smaller is result.best]
    remarks = [_describe_step("The last turbine adds", step, added, price) for step in last]
    if following:
        step = max(following, key=lambda step: worth_of(step.variant, result.farm.finance.objective))
        remarks.append(_describe_step("One more would add", step, added, price))
    return VariantTable(list(columns), rows, " ".join(remarks))


def _near_the_best(series: Mapping[str, list[Step]], result: RunResult) -> set[Assessed]:
    """Return the best variant of each series and the chosen one, with a few on either side."""
    near = set()
    for steps in series.values():
        variants = [step.variant for step in steps]
        best = max(
            variants, key=lambda each: (each is result.best, worth_of(each, result.farm.finance.objective))
        )
        near.update(variants[max(variants.index(best) - _NEAR, 0) : variants.index(best) + _NEAR + 1])
    return near


def _describe_step(lead: str, step: Step, money: Unit, price: Unit) -> str:
    assert step.smaller is not None and step.added_mwh is not None
    words = f"{lead} {figure(step.added_mwh)} MWh a year"
    changes = {"NPV": (money, step.added_npv), "LCOE": (price, step.added_lcoe_per_mwh)}
    if known := [
        f"{unit.words(by, True)} of {name}" for name, (unit, by) in changes.items() if by is not None
    ]:
        words += f", for {' and '.join(known)}"
    if step.turbines - len(step.smaller.layout) > 1:
        words += f" (the mean from {len(step.smaller.layout):,} to {step.turbines:,} turbines)"
    return f"{words}."


def _cell(unit: Unit, value: float | None, signed: bool = False) -> str:
    return "" if value is None else unit.figure(value, signed)
