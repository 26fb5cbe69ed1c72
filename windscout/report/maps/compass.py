"""The wind beside a map: the rose, and an arrow for one direction."""

from itertools import pairwise
from typing import cast

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.patches import Circle, FancyArrow
from matplotlib.patheffects import withStroke
from matplotlib.projections.polar import PolarAxes
from matplotlib.ticker import MaxNLocator

from windscout.farm.arrays import Floats
from windscout.farm.climate.rose import Rose
from windscout.farm.climate.wind import Wind
from windscout.report.style import INK, MUTED, RULE, SMALL_PT, plain

_MOST_SECTORS = 36
_SINGLE_DIRECTION_DEG = 10
_CLASS_EDGES_MS = (4, 8, 12, 16)


def draw_rose(polar: Axes, wind: Wind) -> None:
    """Draw frequency by sector and speed, turned so that it agrees with the map's north."""
    axes = cast(PolarAxes, polar)
    rose = (wind.rose.fitted_from or wind.rose).completed
    if len(rose.direction_deg) > _MOST_SECTORS:
        rose = rose.rebinned(360 / _MOST_SECTORS)
    edges_deg = rose.edges_deg
    middle_deg, width_deg = (edges_deg[:-1] + edges_deg[1:]) / 2, 0.9 * np.diff(edges_deg)
    if not rose.has_sectors:
        middle_deg, width_deg = rose.direction_deg, np.full(len(middle_deg), _SINGLE_DIRECTION_DEG)
    classes = _speed_classes(rose)
    colours = colormaps["YlGnBu"](np.linspace(0.25, 0.9, len(classes)) if len(classes) > 1 else [0.65])
    reach = np.zeros(len(middle_deg))
    for (label, percent), colour in zip(classes.items(), colours, strict=True):
        angle = np.radians(middle_deg + wind.north_deg)
        axes.bar(angle, percent, np.radians(width_deg), reach, color=colour, label=label, linewidth=0)
        reach = reach + percent
    _draw_dial(axes, reach.max(), _emptiest_deg(middle_deg + wind.north_deg, reach))
    legend = axes.legend(
        title=f"Wind at {wind.height_m:.0f} m (m/s)",
        loc="upper center",
        bbox_to_anchor=(0.5, -0.14),
        ncols=min(2, len(classes)),
        frameon=False,
        fontsize=SMALL_PT,
        handlelength=1,
        handletextpad=0.5,
        columnspacing=1,
    )
    legend.get_title().set(**plain(SMALL_PT))


def draw_arrow(axes: Axes, downwind: Floats) -> None:
    axes.set(xlim=(-1.05, 1.05), ylim=(-1.05, 1.05), aspect="equal")
    axes.set_axis_off()
    axes.add_patch(Circle((0, 0), 1, facecolor="white", edgecolor=MUTED, linewidth=0.6))
    x, y = 0.8 * downwind
    shape = {"width": 0.16, "head_width": 0.62, "head_length": 0.65}
    axes.add_patch(FancyArrow(-x, -y, 2 * x, 2 * y, length_includes_head=True, color=INK, lw=0, **shape))  # type: ignore[arg-type]


def _draw_dial(axes: PolarAxes, top_percent: float, labels_deg: float) -> None:
    axes.set_theta_zero_location("N")
    axes.set_theta_direction(-1)
    axes.set_thetagrids([0, 90, 180, 270], ["N", "E", "S", "W"], **plain(SMALL_PT))
    rings = np.asarray(MaxNLocator(4, steps=[1, 2, 2.5, 5, 10]).tick_values(0, top_percent))[1:]
    rings = rings[rings <= 1.001 * top_percent]
    axes.set_yticks(rings, [""] * len(rings))
    axes.set_ylim(0, 1.001 * top_percent)
    axes.tick_params(axis="x", pad=-2)
    axes.grid(color=RULE, linewidth=0.5)
    axes.set_axisbelow(True)
    axes.spines["polar"].set(color=RULE, linewidth=0.6)
    halo = [withStroke(linewidth=1.5, foreground="white")]
    style = {"ha": "center", "va": "center", "path_effects": halo, **plain(6.5, MUTED)}
    for ring in rings:
        axes.text(np.radians(labels_deg), ring, f"{ring:g}%", **style)


def _emptiest_deg(direction_deg: Floats, percent: Floats) -> float:
    """Return the diagonal on which the rings' labels hide least of the rose."""
    diagonals_deg = np.array([45, 135, 225, 315])
    near = np.cos(np.radians(diagonals_deg[:, None] - direction_deg)) > 0.85
    return float(diagonals_deg[(near @ percent).argmin()])


def _speed_classes(rose: Rose) -> dict[str, Floats]:
    """Return the percent of time per direction, by speed class. Up to four speeds are a class each."""
    percent = 100 * rose.frequency
    occurring = np.flatnonzero(percent.any(axis=0))
    if len(occurring) <= len(_CLASS_EDGES_MS):
        return {f"{rose.speed_ms[s]:.4g}": percent[:, s] for s in occurring}
    edges = _CLASS_EDGES_MS
    labels = [f"< {edges[0]}", *(f"{a}–{b}" for a, b in pairwise(edges)), f"≥ {edges[-1]}"]
    which = np.digitize(rose.speed_ms, edges)
    return {labels[c]: percent[:, which == c].sum(axis=1) for c in np.unique(which[occurring])}
