"""The look that all figures share, set on each artist so that matplotlib's settings stay untouched."""

import textwrap
from functools import cache
from typing import Any

from matplotlib.axes import Axes
from matplotlib.font_manager import FontProperties, fontManager

DPI = 200
INK = "#1f2933"
MUTED = "#616e7c"
RULE = "#d5dbe1"
HOUSE = "#6b4423"
BROKEN = "#d7191c"
WAIVED = "#a23fa8"
TITLE_PT = 11.0
TEXT_PT = 9.0
SMALL_PT = 8.0

# For names in scripts that matplotlib's own font lacks.
_FALLBACK_FONTS = ("Noto Sans CJK JP", "Microsoft YaHei", "Malgun Gothic", "Arial Unicode MS")


@cache
def _families() -> list[str]:
    installed = set(fontManager.get_font_names())
    return ["DejaVu Sans", *(name for name in _FALLBACK_FONTS if name in installed)]


def font(size_pt: float, bold: bool = False) -> FontProperties:
    return FontProperties(family=_families(), size=size_pt, weight="bold" if bold else "normal")


def plain(size_pt: float = TEXT_PT, color: str = INK, bold: bool = False) -> dict[str, Any]:
    """Return the properties of text that is drawn as typed, with no `$` read as mathematics."""
    return {"fontproperties": font(size_pt, bold), "color": color, "parse_math": False, "usetex": False}


def one_line(text: str, width: int) -> str:
    """Return a user's text without control characters, cut to at most `width` characters."""
    words = " ".join("".join(letter if letter.isprintable() else " " for letter in text).split())
    return words if len(words) <= width else textwrap.wrap(words, max(width - 1, 1))[0] + "…"


def quieten(axes: Axes) -> None:
    """Make the frame and ticks thin, so that the data stands out."""
    axes.tick_params(labelsize=SMALL_PT, colors=MUTED, labelcolor=INK, length=3, width=0.6)
    for spine in axes.spines.values():
        spine.set(linewidth=0.6, edgecolor=MUTED)
