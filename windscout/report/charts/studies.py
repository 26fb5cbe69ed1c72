"""The kinds of figure in Agrawal et al. (2024) that an ordinary run does not draw."""

from collections.abc import Mapping, Sequence
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator

from windscout.farm.arrays import Floats
from windscout.farm.climate.wind import Wind
from windscout.report.charts.curves import LINES, chart, draw_grid
from windscout.report.maps.compass import draw_rose
from windscout.report.style import MUTED, SMALL_PT, TITLE_PT, plain

_CONSTRAINTS = ("spacing", "boundary")
# A legend between a panel and its title, and the room that it takes.
_ABOVE: dict[str, Any] = {"loc": "lower left", "bbox_to_anchor": (0, 1), "borderaxespad": 0.1, "borderpad": 0}
_ABOVE_PT = 16


def rose_figure(wind: Wind) -> Figure:
    figure = chart(3.4, 3.8)
    draw_rose(figure.add_subplot(projection="polar"), wind)
    return figure


def power_figure(
    direction_deg: Floats, bins_deg: Floats, initial_w: Floats, optimized_w: Mapping[str, Floats]
) -> Figure:
    """Draw farm power against direction, a panel per method, and mark the directions searched."""
    figure = chart(8, 0.9 + 1.7 * len(optimized_w))
    panels = figure.subplots(len(optimized_w), sharex=True, sharey=True, squeeze=False)[:, 0]
    for axes, (title, power_w) in zip(panels, optimized_w.items(), strict=True):
        axes.plot(direction_deg, initial_w / 1e6, color=MUTED, linewidth=0.7, label="Initial")
        axes.plot(direction_deg, power_w / 1e6, color=LINES[0][0], linewidth=1.2, label="Optimized")
        seen_w = np.interp(bins_deg, direction_deg, power_w, period=360)
        label = f"The {len(bins_deg)} directions searched"
        axes.plot(bins_deg, seen_w / 1e6, "o", color=LINES[1][0], markersize=3.5, label=label, clip_on=False)
        axes.set(xlim=(0, 360), xticks=range(0, 361, 40))
        axes.set_ylabel("Farm power (MW)", **plain())
        axes.set_title(title, loc="left", **plain())
        draw_grid(axes)
    panels[-1].set_xlabel("Wind direction (°)", **plain())
    entries = panels[0].get_legend_handles_labels()
    figure.legend(*entries, loc="outside upper center", ncols=3, frameon=False, fontsize=SMALL_PT)
    return figure


def steps_figure(title: str, history: Sequence[Mapping[str, Any]]) -> Figure:
    """Draw a SCOUT descent step by step, from the rows of its history."""
    rows = [row for row in history if "augmented_objective" in row]
    column = {name: np.array([row[name] for row in rows]) for name in rows[0]}
    figure = chart(10, 5.6)
    figure.suptitle(title, x=0.01, ha="left", **plain(TITLE_PT + 1.5, bold=True))
    panels = {
        "Augmented objective": ["augmented_objective"],
        "Objective (share of the energy lost)": ["objective"],
        "Constraints at μ (sides)": [f"{name}_constraint" for name in _CONSTRAINTS],
        "Means μ (m)": [name for name in column if name.startswith("mu_")],
        "Standard deviations σ (m)": [name for name in column if name.startswith(("sigma_x", "sigma_y"))],
        "Penalties λ": [f"{name}_penalty" for name in _CONSTRAINTS],
    }
    grid = figure.subplots(2, 3, sharex=True)
    for axes, (heading, names) in zip(grid.flat, panels.items(), strict=True):
        for name, (colour, _) in zip(names, cycle(LINES[:2])):
            axes.plot(column["step"], column[name], color=colour, linewidth=0.5 if len(names) > 2 else 0.8)
        if len(names) > 1:
            labels = _CONSTRAINTS if names[0].startswith(_CONSTRAINTS) else ("east", "north")
            axes.legend(axes.lines[:2], labels, fontsize=SMALL_PT, ncols=2, frameon=False, **_ABOVE)
        axes.set_title(heading, loc="left", pad=_ABOVE_PT, **plain())
        draw_grid(axes)
    for axes in grid[1, 1:]:
        axes.set_yscale("log")
        axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axes.yaxis.set_major_formatter("{x:g}")
        axes.minorticks_off()
    for axes in grid[1]:
        axes.set_xlabel("Step", **plain())
    return figure
