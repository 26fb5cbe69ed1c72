"""Marks on turbines: a letter for the type where types are mixed, and signs for what a search changed."""

from collections.abc import Sequence
from string import ascii_uppercase
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba_array
from matplotlib.path import Path
from matplotlib.textpath import TextPath
from numpy.typing import NDArray

from windscout.report.maps.ground import Legend, marker_key
from windscout.report.maps.sheet import Sheet
from windscout.report.style import INK, SMALL_PT, font, one_line
from windscout.report.view import Panel

_ADDED, _RETYPED = "#14632f", "#5b2d90"
_DARK = 0.45  # the luminance below which a letter is white


def type_letters(panels: Sequence[Panel]) -> dict[str, str]:
    """Return a letter for each type's name, the most powerful first. One type alone needs none."""
    rated_w = {turbine.name: turbine.rated_power_w for panel in panels for turbine in panel.layout.turbines}
    if not 1 < len(rated_w) <= len(ascii_uppercase):
        return {}
    return dict(zip(sorted(rated_w, key=lambda name: -rated_w[name]), ascii_uppercase, strict=False))


def lettering(text: str) -> Path:
    """Return a word as a marker that is centred on its place."""
    outline = TextPath((0, 0), text, prop=font(SMALL_PT, bold=True))
    return Path(outline.vertices - outline.get_extents().get_points().mean(axis=0), outline.codes)


def inks_on(faces: Any) -> NDArray[np.str_]:
    """Return the colour in which a letter shows on each of some colours."""
    return np.where(to_rgba_array(faces)[:, :3] @ [0.3, 0.59, 0.11] < _DARK, "white", INK)


def draw_types(axes: Axes, panel: Panel, letters: dict[str, str], faces: Any, size_pt: float) -> Legend:
    """Write each turbine's letter on its marker, whose colours are `faces`."""
    legend: Legend = {}
    inks = inks_on(faces)
    for name, letter in letters.items():
        which = [turbine.name == name for turbine in panel.layout.turbines]
        x_m, y_m = panel.layout.xy_m[which].T
        marker = lettering(letter)
        axes.scatter(x_m, y_m, s=(0.55 * size_pt) ** 2, c=inks[which], marker=marker, lw=0, zorder=4.1)
        legend[one_line(name, 30)] = marker_key(marker, INK, "none", 6)
    return legend


def draw_changes(axes: Axes, sheet: Sheet, panel: Panel, size_pt: float) -> Legend:
    """Cross the places of dropped turbines, and put a sign beside those that are new or of another type."""
    if panel.changes is None:
        return {}
    changes = panel.changes
    legend: Legend = {}
    beside_m = 0.55 * size_pt * np.array([1, -1]) / (72 * sheet.inches_per_m)
    kinds = (
        ("Added", changes.after.xy_m[changes.added] + beside_m, "P", _ADDED, 0.8),
        ("Of another type", changes.after.xy_m[changes.retyped] + beside_m, "v", _RETYPED, 0.7),
        ("Dropped", changes.before.xy_m[changes.dropped], "X", INK, 0.9),
    )
    for label, xy_m, shape, colour, scale in kinds:
        if len(xy_m):
            marks = axes.scatter(xy_m[:, 0], xy_m[:, 1], s=(scale * size_pt) ** 2, c=colour, marker=shape)
            marks.set(edgecolor="white", linewidth=size_pt / 18, zorder=3.8 if label == "Dropped" else 4.4)
            legend[f"{label} ({len(xy_m):,})"] = marker_key(shape, colour, "none")
    return legend
