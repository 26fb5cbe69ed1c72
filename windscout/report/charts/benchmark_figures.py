"""Data profiles, ablations and the gradient's variance, for the optimizer's benchmarks."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, NullLocator, StrMethodFormatter

from windscout.farm.arrays import Floats
from windscout.report.charts.curves import Curve, chart, draw_curves, restyle
from windscout.report.style import INK, SMALL_PT, plain

_NUMBER = "{x:,.10g}"
_LEAST_WIDTH_IN = 6.9
_LEGEND_COLUMN_IN = 2.2
_LEGEND_DROP = 4.2  # font sizes below the axes, which clears their ticks and label
Panels = Mapping[str, Mapping[str, Curve]]  # by title, then by label


def profiles_figure(panels: Panels, unit: str) -> Figure:
    return _draw_row(panels, 3.8, f"α: budget in units of d + 1 {unit}", "Runs solved (%)", ylim=(-1, 101))


def descents_figure(panels: Panels, x_label: str) -> Figure:
    return _draw_row(panels, 4.2, x_label, "Median gap to the minimum", yscale="log")


def _draw_row(panels: Panels, height_in: float, x_label: str, y_label: str, **y_axis: Any) -> Figure:
    """Draw panels of the same methods side by side, under one legend."""
    figure = chart(max(4.6 * len(panels), _LEAST_WIDTH_IN), height_in)
    for index, (title, curves) in enumerate(panels.items(), start=1):
        axes = figure.add_subplot(1, len(panels), index)
        draw_curves(axes, title, curves, x_label, y_label)
        axes.set(xscale="log", xmargin=0, **y_axis)
        axes.xaxis.set_major_formatter(StrMethodFormatter(_NUMBER))
    handles, labels = figure.axes[0].get_legend_handles_labels()
    columns = min(len(labels), int(figure.get_figwidth() / _LEGEND_COLUMN_IN))
    restyle(figure.legend(handles, labels, loc="outside upper center", ncols=columns, frameon=False))
    return figure


def ablations_figure(panels: Panels, heading: str, x_label: str, y_label: str, log_x: bool = False) -> Figure:
    rows = math.ceil(len(panels) / 2)
    figure = chart(9.2, 3.3 * rows)
    figure.suptitle(heading, **plain())
    for index, (title, curves) in enumerate(panels.items(), start=1):
        axes = figure.add_subplot(rows, 2, index)
        draw_curves(axes, title, curves, x_label, y_label)
        axes.set(yscale="log", xscale="log" if log_x else "linear", xmargin=0)
        if not log_x:
            axes.xaxis.set_major_locator(MaxNLocator(5))
        axes.xaxis.set_major_formatter(StrMethodFormatter(_NUMBER))
        axes.tick_params(which="minor", labelsize=SMALL_PT, labelcolor=INK)  # shown within a decade
        _add_legend_below(axes)
    return figure


def _add_legend_below(axes: Axes) -> None:
    place: dict[str, Any] = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "borderaxespad": _LEGEND_DROP}
    restyle(axes.legend(**place, ncols=2, columnspacing=1, frameon=False, fontsize=SMALL_PT), SMALL_PT)


def variance_figure(dimensions: Sequence[int], variances: Mapping[str, Sequence[float]]) -> Figure:
    figure = chart(5.6, 3.8)
    axes = figure.add_subplot()
    curves = {name: Curve(np.array(dimensions), np.array(row)) for name, row in variances.items()}
    title = "Gradient for μ on the sphere, from 128 samples"
    draw_curves(axes, title, curves, "Dimension d", "Variance per component")
    for line in axes.lines:
        line.set(marker="o", markersize=4)
    axes.set(xscale="log", yscale="log")
    axes.set_xticks(dimensions, [str(d) for d in dimensions])
    axes.xaxis.set_minor_locator(NullLocator())
    restyle(axes.legend(edgecolor="none"))
    return figure


def estimates_figure(errors: Mapping[str, Floats]) -> Figure:
    """Draw histograms of the estimators' errors, in units of the deviation that each aimed for."""
    figure, edges = chart(9.2, 5), np.linspace(-4, 4, 33)
    for index, (title, values) in enumerate(errors.items(), start=1):
        axes, density = figure.add_subplot(2, 2, index), np.histogram(values, edges)[0] / len(values) / 0.25
        curves = {
            "estimates": Curve.histogram(edges, density),
            "target": Curve(edges, np.exp(-(edges**2) / 2) / math.sqrt(2 * math.pi)),
        }
        draw_curves(axes, title, curves, "Error over the target's deviation", "Density")
        restyle(axes.legend(edgecolor="none"), SMALL_PT)
    return figure
