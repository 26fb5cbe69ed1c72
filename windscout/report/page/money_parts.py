"""The page's tables of cables and variants, as plain values for its templates."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from windscout.assessment.result import Evaluation, RunResult
from windscout.farm.cables import CableType, Network
from windscout.report.money import Unit, figure
from windscout.report.variants import Step, series_of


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
    steps, currency = [by_variant[variant] for variant in result.variants], _currency(result)
    price = Unit.of_energy(result.best.lcoe_per_mwh or 0, currency)
    npv = Unit.of_amounts([step.variant.npv or 0 for step in steps], currency)
    added = Unit.of_amounts([step.added_npv or 0 for step in steps], currency)
    columns = {
        "MW": [figure(step.variant.capacity_mw, 1) for step in steps],
        "Net energy (MWh)": [figure(step.variant.net_mwh) for step in steps],
        "Cable (km)": [
            _cell(Unit(1000, "", 1), step.variant.network and step.variant.network.length_m) for step in steps
        ],
        price.label("LCOE"): [_cell(price, step.variant.lcoe_per_mwh) for step in steps],
        npv.label("NPV"): [_cell(npv, step.variant.npv) for step in steps],
        "Last turbine adds (MWh)": [_cell(Unit(1, "", 0), step.added_mwh, signed=True) for step in steps],
        added.label("Last turbine's NPV"): [_cell(added, step.added_npv, signed=True) for step in steps],
    }
    columns = {heading: cells for heading, cells in columns.items() if any(cells)}
    rows = [
        VariantRow(step.turbines, row["turbine"], cells, step.variant is result.best, step.variant.legal)
        for step, row, *cells in zip(steps, record["variants"], *columns.values(), strict=True)
    ]
    around = [
        step for each in series.values() for step in each if result.best in (step.variant, step.smaller)
    ]
    last = [step for step in around if step.variant is result.best and step.smaller][:1]
    following = [step for step in around if step.smaller is result.best]
    remarks = [_describe_step("The last turbine adds", step, added) for step in last]
    for step in sorted(following, key=lambda step: -(step.added_npv or step.added_mwh or 0))[:1]:
        remarks.append(_describe_step("One more would add", step, added))
    return VariantTable(list(columns), rows, " ".join(remarks))


def _describe_step(lead: str, step: Step, unit: Unit) -> str:
    assert step.smaller is not None and step.added_mwh is not None
    words = f"{lead} {figure(step.added_mwh)} MWh a year"
    if step.added_npv is not None:
        words += f", for {unit.words(step.added_npv, signed=True)} of NPV"
    if step.turbines - len(step.smaller.layout) > 1:
        words += f" (the mean from {len(step.smaller.layout):,} to {step.turbines:,} turbines)"
    return f"{words}."


def _cell(unit: Unit, value: float | None, signed: bool = False) -> str:
    return "" if value is None else unit.figure(value, signed)


def _currency(result: Evaluation) -> str:
    return result.farm.finance.costs.currency if result.farm.finance.costs else ""
