"""What the figures show, as plain values."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from windscout.assessment.assessed import Assessed, Breach
from windscout.assessment.result import Evaluation, RunResult
from windscout.assessment.sections.section import MapLayer
from windscout.economics.goals import gain_percent_of
from windscout.farm.arrays import Floats
from windscout.farm.cables import Network
from windscout.farm.costs import ENERGY
from windscout.farm.farm import Farm
from windscout.farm.layout import Layout
from windscout.limits.limit import Finding
from windscout.report.changes import Changes


@dataclass(frozen=True, eq=False)
class Panel:
    """One layout in a figure."""

    title: str  # "Initial", "Optimized"
    layout: Layout
    aep_mwh: float | None = None
    wake_loss_percent: Floats | None = None  # (n,)
    note: str = ""  # after its energy
    yaw_deg: Floats | None = None  # (n,)
    layers: tuple[MapLayer, ...] = ()
    breaches: Sequence[Breach] = ()
    waived: Sequence[Breach] = ()
    network: Network | None = None
    lcoe_per_mwh: float | None = None
    changes: Changes | None = None  # from the layout that the user gave

    @classmethod
    def of(cls, title: str, assessed: Assessed) -> "Panel":
        losses = 100 * (1 - assessed.normal_mwh / assessed.no_wake_mwh.clip(1e-9))
        return cls(
            title,
            assessed.layout,
            assessed.aep_mwh,
            losses,
            breaches=assessed.breaches,
            waived=assessed.waived,
            network=assessed.network,
            lcoe_per_mwh=assessed.lcoe_per_mwh,
        )


def locate_breaches(farm: Farm, layout: Layout, breaches: Sequence[Breach]) -> tuple[Floats, Floats]:
    """Return the places of the turbines, and of the houses, at which some breaches are."""
    turbines, houses = set[str](), set[str]()
    for breach in breaches:
        if isinstance(breach, Finding) and breach.house is not None:
            houses.add(breach.house)
        else:
            turbines.update(breach.turbines)
    return (
        layout.xy_m[[i for i, name in enumerate(layout.names) if name in turbines]],
        farm.site.houses.xy_m[[h for h, name in enumerate(farm.site.houses.names) if name in houses]],
    )


@dataclass(frozen=True, eq=False)
class Trace:
    """The best gain that one method had reached as its search went on, by the search's own measure."""

    name: str
    spent: Floats  # (points,), seconds or evaluations
    gain_percent: Floats  # (points,)
    final_percent: float | None = None  # of its last layout, measured as the reported energy is


@dataclass(frozen=True, eq=False)
class Convergence:
    traces: tuple[Trace, ...]
    spent_label: str
    gain_label: str = "Best AEP gain so far (%)"
    final_label: str = "verified"
    remark: str = ""  # says what the lines are, where they are only an estimate


def panels_of(result: Evaluation) -> list[Panel]:
    """Return the panel of a result's layout, after that of the initial layout where there was a search."""
    layers = tuple(layer for section in result.sections for layer in section.map_layers())
    if not isinstance(result, RunResult):
        return [replace(Panel.of("Layout", result.best), layers=layers)]
    changes = None if result.farm.initial is None else Changes(result.initial.layout, result.best.layout)
    optimized = replace(Panel.of("Optimized", result.best), layers=layers, changes=changes)
    return [Panel.of("Initial", result.initial), optimized]


def convergence_of(result: RunResult) -> Convergence:
    """Return each method's gains over the layout that it started from, exactly as they were measured."""
    search = result.search
    runs = [(f"windscout ({result.facts.method})", search.best.history, result.found)]
    if search.baseline and result.baseline and search.baseline is not search.best:
        runs.append(("SLSQP", search.baseline.history, result.baseline))
    is_timed = any("seconds" in row for _, history, _ in runs for row in history[:1])
    traces = tuple(
        Trace(
            name,
            np.array([row["seconds" if is_timed else "evaluations"] for row in history]),
            np.array([row["best_gain_percent"] for row in history]),
            gain_percent_of(final.loss, result.start.loss),
        )
        for name, history, final in runs
        if history
    )
    convergence = Convergence(traces, "Search time (s)" if is_timed else "Evaluations")
    if result.start is not result.initial:
        start = "first pattern" if result.farm.placement.pattern else "repaired start"
        convergence = replace(convergence, gain_label=f"Best gain over the {start} (%)")
    if result.custom:
        convergence = replace(convergence, gain_label="Best gain in your objective (%)")
        if not result.start.legal:  # its loss holds a fine, so no gain over it was measured
            convergence = replace(convergence, traces=())
    if not result.engine.is_verified:
        convergence = replace(convergence, final_label="not checked by FLORIS")
    if result.farm.finance.objective != ENERGY or result.farm.placement.sizing:
        return _as_estimate(convergence, result)
    return convergence


def _as_estimate(convergence: Convergence, result: RunResult) -> Convergence:
    """Name the lines as the search's estimate. No final figure is marked, for none is measured that way."""
    farm = result.farm
    objective = "energy" if farm.finance.objective == ENERGY else farm.finance.objective.upper()
    remark = f"The search's own estimate of the gain in {'your objective' if result.custom else objective}"
    remark += " over its start"
    if farm.site.cabling and farm.finance.objective != ENERGY:
        remark += ", with cables that are estimated and not routed"
    return replace(
        convergence,
        traces=tuple(replace(trace, final_percent=None) for trace in convergence.traces),
        gain_label=f"Estimated gain in {'your objective' if result.custom else objective} (%)",
        remark=f"{remark}. It is not the reported gain.",
    )
