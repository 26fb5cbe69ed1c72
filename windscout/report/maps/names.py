"""Names and figures, put beside their markers where there is room. Sizes are in points."""

import warnings
from collections.abc import Sequence

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.patheffects import withStroke
from matplotlib.textpath import text_to_path

from windscout.farm.arrays import Floats
from windscout.farm.farm import Farm
from windscout.farm.layout import Layout
from windscout.report.maps.sheet import Sheet
from windscout.report.style import INK, font, one_line, plain

_MOST_NAMES = 200
_FEWEST_PLACED = 0.8  # with a smaller share, the names are clutter
_LEADERS_PT = (0, 8, 16, 26)  # how far a label may stand off, with a line to its marker
_SIDES = np.array([(0, 1), (0, -1), (1, 0), (-1, 0), (0.8, 0.8), (-0.8, 0.8), (0.8, -0.8), (-0.8, -0.8)])


def draw_names(axes: Axes, sheet: Sheet, farm: Farm, layout: Layout, marker_pt: float) -> None:
    """Name the substations, and the turbines if there is room for most of them."""
    substations = farm.site.cabling.substations if farm.site.cabling else ()
    named = [(each.name, each.xy_m) for each in substations]
    if len(layout) <= _MOST_NAMES:
        named += zip(layout.names, layout.xy_m.tolist(), strict=True)
    if not named:
        return
    size_pt = 7.0 if len(layout) <= 30 else 5.5
    names, xy_m = [one_line(name, 18) for name, _ in named], np.array([place_m for _, place_m in named])
    points_per_m, corner_m = sheet.inches_per_m * 72, sheet.frame.low_m
    centres = (np.vstack([xy_m, farm.neighbors.xy_m]) - corner_m) * points_per_m
    halves = np.array([(_width_pt(name, size_pt) + 1.5, size_pt) for name in names]).reshape(-1, 2) / 2
    edge = shapely.transform(farm.site.outline.shape.boundary, lambda m: (m - corner_m) * points_per_m)
    shapely.prepare(edge)
    offsets = _place(centres, halves, marker_pt / 2, sheet.frame.size_m * points_per_m, edge)
    if len(offsets) < _FEWEST_PLACED * len(named):
        offsets = {index: offset for index, offset in offsets.items() if index < len(substations)}
    for index, offset in offsets.items():
        _write(axes, xy_m[index] + offset / points_per_m, names[index], size_pt)


def draw_labels(
    axes: Axes, sheet: Sheet, labels: Sequence[tuple[Floats, str]], markers_m: Floats, marker_pt: float
) -> None:
    """Write words about places, as many as fit between the markers (p, 2). The first choose first."""
    labels = [label for label in labels[:_MOST_NAMES] if sheet.frame.holds(label[0])]
    size_pt, points_per_m = 6.0, sheet.inches_per_m * 72
    centres = (np.vstack([*(xy_m for xy_m, _ in labels), markers_m]) - sheet.frame.low_m) * points_per_m
    halves = (
        np.array([(_width_pt(words, size_pt) + 2, size_pt + 1) for _, words in labels]).reshape(-1, 2) / 2
    )
    room = sheet.frame.size_m * points_per_m
    for index, offset in _place(centres, halves, marker_pt / 2, room, None, _LEADERS_PT).items():
        xy_m, words = labels[index]
        _write(axes, xy_m + offset / points_per_m, words, size_pt)
        nearest = np.clip(0, offset - halves[index], offset + halves[index])
        if np.linalg.norm(nearest) > marker_pt:
            axes.plot(*np.transpose([xy_m, xy_m + nearest / points_per_m]), color=INK, lw=0.35, zorder=3.9)


def _write(axes: Axes, xy_m: Floats, words: str, size_pt: float) -> None:
    halo = [withStroke(linewidth=1.5, foreground="white", alpha=0.8)]
    style = {"ha": "center", "va": "center_baseline", "path_effects": halo, "zorder": 5, **plain(size_pt)}
    axes.text(xy_m[0], xy_m[1], words, **style)


def _place(
    centres: Floats,
    halves: Floats,
    radius: float,
    room: Floats,
    edge: shapely.Geometry | None,
    gaps: Sequence[float] = (0,),
) -> dict[int, Floats]:
    """Return, for each label that fits, an offset at which it covers nothing, and avoids `edge` if it can."""
    taken, taken_halves = centres, np.full_like(centres, radius)
    offsets = {}
    for index, half in enumerate(halves):
        sides = np.vstack([_SIDES * (half + radius + 1 + gap) for gap in gaps])
        boxes = shapely.box(*(centres[index] + sides - half).T, *(centres[index] + sides + half).T)
        for offset in sides[shapely.intersects(edge, boxes).argsort(kind="stable")]:
            centre = centres[index] + offset
            covered = (np.abs(taken - centre) < taken_halves + half).all(axis=1)
            covered[index] = False
            if (centre > half).all() and (centre < room - half).all() and not covered.any():
                offsets[index] = offset
                taken, taken_halves = np.vstack([taken, centre]), np.vstack([taken_halves, half])
                break
    return offsets


def _width_pt(text: str, size_pt: float) -> float:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        return text_to_path.get_text_width_height_descent(text, font(size_pt), ismath=False)[0]
