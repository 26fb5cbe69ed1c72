"""The objective against the number of turbines, above what the last turbine adds."""

from collections.abc import Callable
from itertools import cycle
from typing import NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from windscout.assessment.assessed import Assessed
from windscout.assessment.result import RunResult
from windscout.farm.costs import LCOE, NPV
from windscout.report.charts.curves import LINES, chart, draw_grid, format_thousands, restyle
from windscout.report.money import Unit
from windscout.report.style import BROKEN, INK, MUTED, SMALL_PT, TEXT_PT, TITLE_PT, one_line, plain
from windscout.report.variants import Step, series_of

_MARKERS = "os^DvPX"  # more than there are lines, so that a pair is not repeated soon
_FEW = 25  # counts, up to which the markers have their full size
_ENERGY = Unit(1, "MWh a year", 0)


class _Measure(NamedTuple):
    title: str
    unit: Unit
    of: Callable[[Step], float | None]
    is_step: bool = False  # from the next smaller variant


def variants_figure(result: RunResult) -> Figure:
    """Draw a line for each type, and ring the variant that was chosen."""
    figure = _draw(result, _measures(result), (7.2, 6))
    figure.suptitle(one_line(result.farm.name, 56), x=0.005, ha="left", **plain(TITLE_PT + 1.5, bold=True))
    return figure


def variant_charts(result: RunResult, size: tuple[float, float]) -> list[Figure]:
    """Draw the parts of `variants_figure` each on its own."""
    return [_draw(result, [measure], size) for measure in _measures(result)]


def _measures(result: RunResult) -> list[_Measure]:
    steps = [step for each in series_of(result).values() for step in each if step.smaller]
    return [_objective(result), _margin(result, steps)] if steps else [_objective(result)]


def _draw(result: RunResult, measures: list[_Measure], size: tuple[float, float]) -> Figure:
    series, figure = series_of(result), chart(*size)
    rows = figure.subplots(len(measures), sharex=True, squeeze=False, height_ratios=[3, 2][: len(measures)])
    for axes, measure in zip(rows[:, 0], measures, strict=True):
        keys = _draw_measure(axes, series, measure, result.best)
    counts = [len(variant.layout) for variant in result.variants]
    margin = max(0.5, 0.03 * (max(counts) - min(counts)))
    axes.set_xlim(min(counts) - margin, max(counts) + margin)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1, steps=[1, 2, 5, 10]))
    axes.set_xlabel("Number of turbines", **plain())
    labels = [label for label, _ in keys]
    columns = max(1, int(size[0] / (0.65 + 0.07 * max(map(len, labels)))))
    handles = [handle for _, handle in keys]
    legend = figure.legend(handles, labels, loc="outside lower center", ncols=columns, frameon=False)
    restyle(legend, TEXT_PT if len(labels) <= columns else SMALL_PT)
    return figure


def _draw_measure(
    axes: Axes, series: dict[str, list[Step]], measure: _Measure, best: Assessed
) -> list[tuple[str, Line2D]]:
    """Draw one measure of all variants, and return the legend's labels with their lines."""
    steps = [step for each in series.values() for step in each]
    marker_pt = 5.0 if len({step.turbines for step in steps}) <= _FEW else 2.4
    keys = []
    for (name, each), (colour, dashes), shape in zip(series.items(), cycle(LINES), cycle(_MARKERS)):
        (line,) = axes.plot(
            *_points(each, measure), color=colour, ls=dashes, marker=shape, ms=marker_pt, lw=1.1
        )
        keys.append((one_line(name, 30), line))
    if illegal := [step for step in steps if not step.variant.legal]:
        keys.append(("Not legal", axes.plot(*_points(illegal, measure), "x", color=BROKEN, ms=9)[0]))
    chosen = [step for step in steps if step.variant is best][:1]
    (ring,) = axes.plot(*_points(chosen, measure), "o", ms=12, mfc="none", mec=INK, mew=1.4, zorder=3)
    title = measure.title
    if chosen and (value := measure.of(chosen[0])) is not None:
        title += f": {measure.unit.words(value, measure.is_step)}"
    if measure.is_step:
        axes.axhline(0, color=MUTED, linewidth=0.8)
    elif chosen:
        title += f" with {chosen[0].turbines:,} turbine{'' if chosen[0].turbines == 1 else 's'}"
    axes.set_title(title, loc="left", **plain(bold=True))
    axes.set_ylabel(measure.unit.name, **plain())
    axes.margins(y=0.12)
    format_thousands(axes.yaxis)
    draw_grid(axes)
    return [*keys, ("Chosen", ring)]


def _objective(result: RunResult) -> _Measure:
    """Return the figure by which the variants were ranked."""
    finance = result.farm.finance
    if finance.costs and finance.objective == LCOE:
        unit = Unit.of_energy(result.best.lcoe_per_mwh or 0, finance.costs.currency)
        return _Measure("LCOE", unit, lambda step: step.variant.lcoe_per_mwh)
    if finance.costs and finance.objective == NPV:
        unit = Unit.of_amounts([each.npv or 0 for each in result.variants], finance.costs.currency)
        return _Measure("NPV", unit, lambda step: step.variant.npv)
    return _Measure("AEP", _ENERGY, lambda step: step.variant.aep_mwh)


def _margin(result: RunResult, steps: list[Step]) -> _Measure:
    """Return what the last turbine adds: money where the energy has a price, and else net energy."""
    costs = result.farm.finance.costs
    if costs and costs.price_per_mwh is not None:
        unit = Unit.of_amounts([step.added_npv or 0 for step in steps], costs.currency)
        return _Measure("Last turbine's NPV", unit, lambda step: step.added_npv, is_step=True)
    return _Measure("Last turbine, net", _ENERGY, lambda step: step.added_mwh, is_step=True)


def _points(steps: list[Step], measure: _Measure) -> tuple[list[int], list[float]]:
    known = [(step.turbines, value) for step in steps if (value := measure.of(step)) is not None]
    return [count for count, _ in known], [value / measure.unit.size for _, value in known]
