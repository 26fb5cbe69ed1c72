"""Houses on a map: plain, or with a colour and a shape for the margin that each has left."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.path import Path

from windscout.farm.arrays import Floats, Ints
from windscout.farm.farm import Farm
from windscout.report.gauges import Grade
from windscout.report.maps.frame import Frame
from windscout.report.maps.ground import Legend, marker_key
from windscout.report.style import BROKEN, HOUSE, INK, WAIVED

_GABLE = Path([(-0.85, -0.9), (0.85, -0.9), (0.85, 0.2), (0, 1), (-0.85, 0.2), (-0.85, -0.9)], closed=True)
# A shape, a colour and a relative size.
_LOOKS: dict[Grade, tuple[Any, str, float]] = {
    Grade.BROKEN: ("X", BROKEN, 1.45),
    Grade.WAIVED: ("P", WAIVED, 1.4),
    Grade.TIGHT: ("D", "#f08a3c", 0.95),
    Grade.NEAR: ("s", "#ffe066", 0.9),
    Grade.CLEAR: (_GABLE, "#4cb377", 1.0),
    Grade.NO_LIMIT: (_GABLE, "white", 1.0),
}


def house_size_pt(farm: Farm, frame: Frame) -> float:
    shown = frame.holds(farm.site.houses.xy_m).sum()
    return float(np.clip(6.5 * (40 / max(shown, 1)) ** 0.25, 2.5, 6.5))


def draw_houses(axes: Axes, farm: Farm, frame: Frame) -> Legend:
    xy_m = farm.site.houses.xy_m
    if not len(xy_m):
        return {}
    size_pt = 0.8 * house_size_pt(farm, frame)
    axes.scatter(
        xy_m[:, 0], xy_m[:, 1], s=size_pt**2, marker=_GABLE, color=HOUSE, edgecolor="white", lw=0.25, zorder=3
    )
    beyond = (~frame.holds(xy_m)).sum()
    return {f"House ({beyond:,} off the map)" if beyond else "House": marker_key(_GABLE, HOUSE, "none")}


def draw_graded_houses(
    axes: Axes, farm: Farm, frame: Frame, grades: Ints, labels: Mapping[Grade, str], level_colours: Floats
) -> Legend:
    """Draw each house by its grade. One without a limit takes its colour (h, 4) from the scale of levels."""
    legend: Legend = {}
    usual_pt = house_size_pt(farm, frame)
    for grade, (shape, colour, scale) in _LOOKS.items():
        if (which := grades == grade).any():
            size_pt, colours = scale * usual_pt, level_colours[which] if grade == Grade.NO_LIMIT else colour
            x_m, y_m = farm.site.houses.xy_m[which].T
            marks = axes.scatter(x_m, y_m, s=size_pt**2, c=colours, marker=shape, zorder=4.9 - grade / 10)
            marks.set(edgecolor=INK, linewidth=usual_pt / 14)
            legend[labels[grade]] = marker_key(shape, colour, INK, 6 * scale)
    return legend
