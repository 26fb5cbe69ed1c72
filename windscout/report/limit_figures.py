"""The figures of noise, shadow flicker and turbulence. Each shows the layout at issue."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from windscout.assessment.result import Evaluation
from windscout.farm.arrays import Floats
from windscout.farm.farm import Farm
from windscout.farm.layout import DAY, NIGHT, Layout
from windscout.farm.limits import CLASSES, class_needed
from windscout.farm.turbine import NORMAL, OFF
from windscout.report.charts.curves import draw_grid
from windscout.report.gauges import (
    FLICKER_STEPS,
    NOISE_STEPS_DB,
    Gauge,
    Grade,
    describe_verdict,
    flicker_gauges,
    noise_gauges,
    turbulence_gauge,
    worst_first,
    worst_grades,
)
from windscout.report.maps.breaches import breach_legend, draw_breaches
from windscout.report.maps.cables import draw_plain_network
from windscout.report.maps.frame import frame_of
from windscout.report.maps.ground import Legend, draw_boundary, marker_key
from windscout.report.maps.houses import draw_graded_houses
from windscout.report.maps.kinds import lettering
from windscout.report.maps.levels import Bands, draw_levels
from windscout.report.maps.names import draw_labels, draw_names
from windscout.report.maps.sheet import Sheet
from windscout.report.maps.turbines import draw_neighbors, usual_gap_m
from windscout.report.style import BROKEN, INK, MUTED, SMALL_PT, one_line, plain
from windscout.report.view import Panel
from windscout.wakes.resource import Raster

_ALONE = 1.2  # a map that has its figure to itself is drawn this much larger
_SURROUNDINGS_M = 1200.0  # shown round each turbine
_MOST_LABELLED_HOUSES, _MOST_LABELLED_TURBINES = 12, 60
_NOISE_BANDS = Bands((30, 35, 40, 45, 50, 55), "Blues")
_FLICKER_BANDS = Bands((1, 8, 30, 60, 120, 240), "Purples")
_OVER = {Grade.BROKEN: "House over its limit", Grade.WAIVED: "Over, but waived"}
_NOISE_GRADES = _OVER | {
    Grade.TIGHT: f"Under {NOISE_STEPS_DB[0]:g} dB to spare",
    Grade.NEAR: f"{NOISE_STEPS_DB[0]:g} to {NOISE_STEPS_DB[1]:g} dB to spare",
    Grade.CLEAR: f"Over {NOISE_STEPS_DB[1]:g} dB to spare",
    Grade.NO_LIMIT: "House without a limit",
}
_FLICKER_GRADES = _OVER | {
    Grade.TIGHT: f"Above {1 - FLICKER_STEPS[0]:.0%} of a limit",
    Grade.NEAR: f"Above {1 - FLICKER_STEPS[1]:.0%}",
    Grade.CLEAR: f"Up to {1 - FLICKER_STEPS[1]:.0%}",
    Grade.NO_LIMIT: "House without a limit",
}
_TURBINE_PT = 6.0
_LABELS_APART_IN = 0.3  # of houses that are closer on the paper, only the worst is labelled
_BETWEEN_CLASSES = 0.02
_CLASS_COLOURS = {"C": "#cdeccf", "B": "#9fd0ee", "A": "#ffe066", "A+": "#f6a960", "S": "#e9a3c9"}


@dataclass(frozen=True, eq=False)
class _Exposure:
    """What one map shows of noise or flicker."""

    title: str
    values: Floats  # (rows, columns), in the unit of the first gauge
    gauges: Sequence[Gauge]
    modes: Sequence[str] = ()  # of each turbine, where they matter


def noise_figure(result: Evaluation, raster: Raster, levels_dba: Floats) -> Figure:
    """Draw the night's noise, and the day's where it differs or has a limit."""
    gauges, modes = noise_gauges(result), result.best.layout.modes
    exposures = {
        period: _Exposure(gauge.title, levels_dba[period], [gauge], [both[period] for both in modes])
        for period, gauge in gauges.items()
    }
    shown = list(exposures.values())
    if exposures[DAY].modes == exposures[NIGHT].modes:
        shown = [exposure for exposure in shown if exposure.gauges[0].binds]
        shown = shown or [replace(exposures[NIGHT], title="Noise by day and night")]
    sheet = _draw_exposures(result, raster, shown, _NOISE_BANDS, _NOISE_GRADES)
    sheet.colour_bars([(_NOISE_BANDS.scale, "Sound pressure level in dB(A), downwind of every turbine")])
    return sheet.figure


def flicker_figure(result: Evaluation, raster: Raster, hours: Floats) -> Figure:
    """Draw the hours of shadow flicker in a year. Houses are graded by the hours and by their worst day."""
    exposure = _Exposure("Shadow flicker", hours, flicker_gauges(result))
    sheet = _draw_exposures(result, raster, [exposure], _FLICKER_BANDS, _FLICKER_GRADES)
    sheet.colour_bars([(_FLICKER_BANDS.scale, "Hours of shadow flicker a year, in the worst case")])
    return sheet.figure


def turbulence_figure(result: Evaluation) -> Figure:
    """Draw each turbine as the class that it needs, above a chart of the intensities behind the classes."""
    farm, gauge = result.farm, turbulence_gauge(result)
    assert gauge is not None
    breaches = [finding for finding in gauge.findings if not finding.is_waived]
    waived = [finding for finding in gauge.findings if finding.is_waived]
    panel = Panel("", result.best.layout, breaches=breaches, waived=waived, network=result.best.network)
    sheet = Sheet(farm, frame_of(farm, [panel]), 1, with_rose=False, with_chart=True, with_bars=False)
    axes, layout = sheet.maps[0], panel.layout
    size_pt = float(np.clip(0.62 * usual_gap_m(layout) * sheet.inches_per_m * 72, 5, 13))
    classes = np.array([class_needed(iref) for iref in gauge.values])
    legend: Legend = {}
    for name, colour in _CLASS_COLOURS.items():
        if len(xy_m := layout.xy_m[classes == name]):
            axes.scatter(
                xy_m[:, 0],
                xy_m[:, 1],
                s=size_pt**2,
                c=colour,
                edgecolor=INK,
                linewidth=size_pt / 22,
                zorder=4,
            )
            letter_pt = size_pt * (0.5 if len(name) == 1 else 0.75)
            axes.scatter(
                xy_m[:, 0],
                xy_m[:, 1],
                s=letter_pt**2,
                c=INK,
                marker=lettering(name),
                linewidth=0,
                zorder=4.1,
            )
            label = f"Needs {'more than A+' if name == 'S' else name} ({len(xy_m):,})"
            legend[label] = marker_key("o", colour, INK, 8)
    draw_breaches(axes, farm, panel, size_pt, 0)
    legend |= breach_legend([panel]) | draw_neighbors(axes, sheet, farm, 0.6 * size_pt)
    legend |= draw_boundary(axes, farm, MUTED, 0.6) | draw_plain_network(axes, sheet.frame, panel)
    draw_names(axes, sheet, farm, layout, size_pt + (5 if gauge.findings else 0))
    sheet.head(0, "Turbulence class needed", _describe([gauge]))
    sheet.legend(legend)
    _chart_intensities(sheet.chart_axes(), gauge, [_CLASS_COLOURS[name] for name in classes])
    return sheet.figure


def _draw_exposures(
    result: Evaluation, raster: Raster, exposures: Sequence[_Exposure], bands: Bands, labels: dict[Grade, str]
) -> Sheet:
    farm, layout = result.farm, result.best.layout
    gauges = [gauge for exposure in exposures for gauge in exposure.gauges]
    at_risk = worst_grades(gauges) <= Grade.NEAR
    at_risk[worst_first(gauges)[0]] = True
    around_m = [layout.xy_m - _SURROUNDINGS_M, layout.xy_m + _SURROUNDINGS_M, farm.site.houses.xy_m[at_risk]]
    panel = Panel("", layout, network=result.best.network)
    frame = frame_of(farm, [panel], also_m=around_m)
    sheet = Sheet(farm, frame, len(exposures), with_rose=False, zoom=_ALONE if len(exposures) == 1 else 1)
    houses: Legend = {}
    others: Legend = {}
    for index, (axes, exposure) in enumerate(zip(sheet.maps, exposures, strict=True)):
        first, grades = exposure.gauges[0], worst_grades(exposure.gauges)
        houses |= draw_graded_houses(axes, farm, frame, grades, labels, bands.scale.to_rgba(first.values))
        others |= _draw_modes(axes, layout, exposure.modes) | draw_neighbors(axes, sheet, farm, _TURBINE_PT)
        others |= draw_levels(axes, raster, exposure.values, bands, first)
        others |= draw_boundary(axes, farm, MUTED, 0.6) | draw_plain_network(axes, frame, panel)
        _label(axes, sheet, farm, layout, exposure)
        sheet.head(index, exposure.title, _describe(exposure.gauges))
    sheet.legend({label: houses[label] for label in labels.values() if label in houses} | others)
    return sheet


def _draw_modes(axes: Axes, layout: Layout, modes: Sequence[str]) -> Legend:
    """Draw the turbines filled, half filled or empty, as they run in full, reduced or not at all."""
    mode = np.array(modes or [NORMAL] * len(layout))
    kinds = (
        ("Turbine", mode == NORMAL, "full"),
        ("In a reduced mode", (mode != NORMAL) & (mode != OFF), "bottom"),
        ("Stopped", mode == OFF, "none"),
    )
    size_pt = _TURBINE_PT * min(1, (40 / len(layout)) ** 0.25)
    legend: Legend = {}
    for label, which, fill in kinds:
        if which.any():
            (legend[label],) = axes.plot(*layout.xy_m[which].T, "o", ms=size_pt, fillstyle=fill, zorder=4)
            legend[label].set(mfc=INK, mfcalt="white", mec=INK, mew=0.7)
    return legend


def _label(axes: Axes, sheet: Sheet, farm: Farm, layout: Layout, exposure: _Exposure) -> None:
    """Write the reduced modes, the worst houses' figures and the other turbines' names, where they fit."""
    houses, gauges = farm.site.houses, exposure.gauges
    reduced = {i: mode for i, mode in enumerate(exposure.modes) if mode != NORMAL}
    labels = [(layout.xy_m[i], one_line(f"{layout.names[i]} {mode}", 30)) for i, mode in reduced.items()]
    left = worst_first(gauges)
    left = left[(gauges[0].values[left] > 0) & sheet.frame.holds(houses.xy_m[left])]
    while len(left) and len(labels) < len(reduced) + _MOST_LABELLED_HOUSES:
        xy_m, name = houses.xy_m[left[0]], one_line(houses.names[left[0]], 20)
        figures = ", ".join(gauge.format(gauge.values[left[0]], len(gauges) > 1) for gauge in gauges)
        if len(gauges[0].usual_limits) > 1 and np.isfinite(limit := gauges[0].limits[left[0]]):
            figures += f" of {limit:g}"
        labels.append((xy_m, f"{name}: {figures}"))
        left = left[np.linalg.norm(houses.xy_m[left] - xy_m, axis=1) * sheet.inches_per_m > _LABELS_APART_IN]
    if len(layout) <= _MOST_LABELLED_TURBINES:
        others = (i for i in range(len(layout)) if i not in reduced)
        labels += [(layout.xy_m[i], one_line(layout.names[i], 18)) for i in others]
    draw_labels(axes, sheet, labels, np.vstack([layout.xy_m, farm.neighbors.xy_m, houses.xy_m]), _TURBINE_PT)


def _describe(gauges: Sequence[Gauge]) -> str:
    """Say in a line whether the limits are met, and give the worst figures."""
    most = " and ".join(gauge.format(gauge.values.max()) for gauge in gauges)
    return f"{describe_verdict(worst_grades(gauges), gauges[0].noun).capitalize()}. Highest: {most}"


def _chart_intensities(axes: Axes, gauge: Gauge, colours: Sequence[str]) -> None:
    """Draw the intensity that each turbine needs, the largest first, between the classes' lines."""
    order = np.argsort(-gauge.values, kind="stable")
    size_pt = float(np.clip(400 / len(order), 2.5, 7))
    dots = axes.scatter(np.arange(len(order)) + 1, gauge.values[order], s=size_pt**2, zorder=3)
    dots.set(facecolor=np.array(colours)[order], edgecolor=INK, linewidth=size_pt / 14)
    for name, iref in CLASSES.items():
        if np.abs(gauge.values - iref).min() <= _BETWEEN_CLASSES or iref in gauge.usual_limits:
            axes.axhline(iref, color=MUTED, linewidth=0.6, linestyle=":")
            axes.text(1.01, iref, name, transform=axes.get_yaxis_transform(), va="center", **plain(SMALL_PT))
    for iref in gauge.usual_limits:
        axes.axhline(iref, color=BROKEN, linewidth=1.1)
        axes.text(
            0.99,
            iref,
            "Limit",
            transform=axes.get_yaxis_transform(),
            ha="right",
            va="bottom",
            **plain(SMALL_PT, BROKEN),
        )
    if len(order) <= 30:
        names = [one_line(gauge.names[i], 10) for i in order]
        axes.set_xticks(
            np.arange(len(order)) + 1, names, rotation=90 if len(order) > 10 else 0, **plain(SMALL_PT)
        )
    else:
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        axes.set_xlabel("Turbines, the most turbulent first", **plain())
    axes.set_ylabel("Reference intensity needed", **plain())
    draw_grid(axes)
    axes.grid(False)
