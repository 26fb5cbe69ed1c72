"""Data profiles, ablations and the gradient's variance, for the optimizer's benchmarks."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import cycle

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.legend import Legend
from matplotlib.ticker import MaxNLocator, NullLocator, StrMethodFormatter

from windscout.farm.arrays import Floats
from windscout.report.style import DPI, RULE, SMALL_PT, TEXT_PT, plain, quieten

# Okabe and Ito's colours, with dashes that tell the lines apart in grey too.
_LINES = (("#0072b2", "-"), ("#d55e00", "--"), ("#009e73", "-."), ("#cc79a7", ":"), ("#e69f00", (0, (6, 1))))
_NUMBER = "{x:,.10g}"


@dataclass(frozen=True)
class Curve:
    x: Floats
    y: Floats
    band: tuple[Floats, Floats] | None = None  # lowest and highest


Panels = Mapping[str, Mapping[str, Curve]]  # by title, then by label


def profiles_figure(panels: Panels) -> Figure:
    figure = _figure(4.6 * len(panels), 3.8)
    for index, (title, curves) in enumerate(panels.items(), start=1):
        axes = figure.add_subplot(1, len(panels), index)
        _draw(axes, title, curves, "α: budget in units of d + 1 steps", "Runs solved (%)")
        axes.set(xscale="log", ylim=(-1, 101), xmargin=0)
        axes.xaxis.set_major_formatter(StrMethodFormatter(_NUMBER))
    handles, labels = figure.axes[0].get_legend_handles_labels()
    _restyle(figure.legend(handles, labels, loc="outside upper center", ncols=len(labels), frameon=False))
    return figure


def ablations_figure(panels: Panels) -> Figure:
    rows = math.ceil(len(panels) / 2)
    figure = _figure(9.2, 2.7 * rows)
    figure.suptitle("Median and range over the seeds", **plain())
    for index, (title, curves) in enumerate(panels.items(), start=1):
        axes = figure.add_subplot(rows, 2, index)
        _draw(axes, title, curves, "Cost (high-fidelity evaluations)", "Gap to the minimum")
        axes.set(yscale="log", xmargin=0)
        axes.xaxis.set_major_locator(MaxNLocator(5))
        axes.xaxis.set_major_formatter(StrMethodFormatter(_NUMBER))
        _restyle(axes.legend(edgecolor="none"), SMALL_PT)
    return figure


def variance_figure(dimensions: Sequence[int], variances: Mapping[str, Sequence[float]]) -> Figure:
    figure = _figure(5.6, 3.8)
    axes = figure.add_subplot()
    curves = {name: Curve(np.array(dimensions), np.array(row)) for name, row in variances.items()}
    _draw(
        axes,
        "Gradient for μ on the sphere, from 128 samples",
        curves,
        "Dimension d",
        "Variance per component",
    )
    for line in axes.lines:
        line.set(marker="o", markersize=4)
    axes.set(xscale="log", yscale="log")
    axes.set_xticks(dimensions, [str(d) for d in dimensions])
    axes.xaxis.set_minor_locator(NullLocator())
    _restyle(axes.legend(edgecolor="none"))
    return figure


def _figure(width_in: float, height_in: float) -> Figure:
    return Figure(figsize=(width_in, height_in), dpi=DPI, facecolor="white", layout="constrained")


def _draw(axes: Axes, title: str, curves: Mapping[str, Curve], x_label: str, y_label: str) -> None:
    for (label, curve), (colour, dashes) in zip(curves.items(), cycle(_LINES)):
        axes.plot(curve.x, curve.y, color=colour, linestyle=dashes, linewidth=1.5, label=label)
        if curve.band is not None:
            axes.fill_between(curve.x, *curve.band, color=colour, alpha=0.14, linewidth=0)
    axes.set_title(title, loc="left", **plain(bold=True))
    axes.set_xlabel(x_label, **plain())
    axes.set_ylabel(y_label, **plain())
    axes.grid(color=RULE, linewidth=0.5)
    axes.spines[["top", "right"]].set_visible(False)
    quieten(axes)


def _restyle(legend: Legend, size_pt: float = TEXT_PT) -> None:
    for text in legend.get_texts():
        text.set(**plain(size_pt))
