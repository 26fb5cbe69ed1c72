"""The objective against the number of turbines, above what the last turbine adds."""

from collections.abc import Callable
from itertools import cycle
from typing import NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from windscout.assessment.result import RunResult
from windscout.farm.costs import LCOE, NPV
from windscout.report.charts.curves import LINES, chart, draw_grid, format_thousands, restyle
from windscout.report.maps.ground import marker_key
from windscout.report.money import Unit
from windscout.report.style import BROKEN, INK, MUTED, SMALL_PT, TEXT_PT, one_line, plain
from windscout.report.variants import Step, series_of

_MARKERS = "os^DvPX"  # more than there are lines, so that a pair is not repeated soon
_FEW = 25  # counts, up to which the markers have their full size


class _Measure(NamedTuple):
    title: str
    unit: Unit
    of: Callable[[Step], float | None]


def variants_figure(result: RunResult, size: tuple[float, float] = (7.2, 5.6)) -> Figure:
    """Draw a line for each type, and ring the variant that was chosen."""
    series = series_of(result)
    steps = [step for each in series.values() for step in each]
    measures = [_objective(result)]
    if any(step.smaller for step in steps):
        measures.append(_margin(result, steps))
    figure = chart(*size)
    rows = figure.subplots(len(measures), sharex=True, squeeze=False, height_ratios=[3, 2][: len(measures)])
    counts = sorted({step.turbines for step in steps})
    marker_pt = 5.0 if len(counts) <= _FEW else 2.6
    chosen = [step for step in steps if step.variant is result.best][:1]
    keys = {}
    for axes, measure in zip(rows[:, 0], measures, strict=True):
        for (name, each), (colour, dashes), shape in zip(series.items(), cycle(LINES), cycle(_MARKERS)):
            style = {"color": colour, "linestyle": dashes, "marker": shape, "ms": marker_pt, "lw": 1.2}
            (keys[name],) = axes.plot(*_points(each, measure), **style)
        axes.plot(
            *_points([each for each in steps if not each.variant.legal], measure), "x", color=BROKEN, ms=9
        )
        axes.plot(*_points(chosen, measure), "o", ms=13, mfc="none", mec=INK, mew=1.4, zorder=3)
        axes.set_ylabel(measure.unit.label(measure.title).replace(" (", "\n("), **plain())
        axes.margins(y=0.14)
        format_thousands(axes.yaxis)
        draw_grid(axes)
    if len(measures) > 1:
        rows[-1, 0].axhline(0, color=MUTED, linewidth=0.8)
    _set_counts(rows[-1, 0], counts)
    labels, handles = [one_line(name, 30) for name in keys], list(keys.values())
    if any(not step.variant.legal for step in steps):
        labels.append("Not legal")
        handles.append(marker_key("x", BROKEN, BROKEN, 8, 1))
    for step in chosen:
        worth = measures[0].unit.words(measures[0].of(step) or 0)
        rows[0, 0].set_title(f"Chosen: {step.turbines:,} turbines, {worth}", loc="left", **plain(bold=True))
        labels.append("Chosen")
        handles.append(marker_key("o", "none", INK, 10, 1.4))
    columns = max(1, int(size[0] / (0.65 + 0.07 * max(map(len, labels)))))
    legend = figure.legend(handles, labels, loc="outside lower center", ncols=columns, frameon=False)
    restyle(legend, TEXT_PT if len(labels) <= columns else SMALL_PT)
    return figure


def _objective(result: RunResult) -> _Measure:
    finance = result.farm.finance
    if finance.costs and finance.objective == LCOE:
        unit = Unit.of_energy(result.best.lcoe_per_mwh or 0, finance.costs.currency)
        return _Measure("LCOE", unit, lambda step: step.variant.lcoe_per_mwh)
    if finance.costs and finance.objective == NPV:
        unit = Unit.of_amounts([each.npv or 0 for each in result.variants], finance.costs.currency)
        return _Measure("NPV", unit, lambda step: step.variant.npv)
    return _Measure("Net energy", Unit(1, "MWh a year", 0), lambda step: step.variant.net_mwh)


def _margin(result: RunResult, steps: list[Step]) -> _Measure:
    """Return what the last turbine adds: money where the energy has a price, and else energy."""
    costs = result.farm.finance.costs
    if costs and costs.price_per_mwh is not None:
        unit = Unit.of_amounts([step.added_npv or 0 for step in steps], costs.currency)
        return _Measure("Last turbine's NPV", unit, lambda step: step.added_npv)
    return _Measure("Last turbine adds", Unit(1, "MWh a year", 0), lambda step: step.added_mwh)


def _points(steps: list[Step], measure: _Measure) -> tuple[list[int], list[float]]:
    known = [(step.turbines, value) for step in steps if (value := measure.of(step)) is not None]
    return [count for count, _ in known], [value / measure.unit.size for _, value in known]


def _set_counts(axes: Axes, counts: list[int]) -> None:
    margin = max(0.5, 0.03 * (counts[-1] - counts[0]))
    axes.set_xlim(counts[0] - margin, counts[-1] + margin)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1, steps=[1, 2, 5, 10]))
    axes.set_xlabel("Number of turbines", **plain())
