"""Line charts in the look that all figures share."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import cycle

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.legend import Legend
from matplotlib.ticker import FuncFormatter

from windscout.farm.arrays import Floats
from windscout.report.style import DPI, RULE, TEXT_PT, plain, quieten

# Okabe and Ito's colours, with dashes that tell the lines apart in grey too.
LINES = (
    ("#0072b2", "-"),
    ("#d55e00", "--"),
    ("#009e73", "-."),
    ("#cc79a7", ":"),
    ("#e69f00", (0, (6, 1))),
    ("#56b4e9", (0, (3, 1, 1, 1))),
    ("#000000", (0, (1, 2))),
    ("#777777", (0, (8, 2, 1, 2))),
    ("#882255", (0, (2, 1))),
)


@dataclass(frozen=True)
class Curve:
    x: Floats
    y: Floats
    band: tuple[Floats, Floats] | None = None  # lowest and highest

    @classmethod
    def histogram(cls, edges: Floats, heights: Floats) -> "Curve":
        """Return the outline of a histogram's bars."""
        return cls(edges.repeat(2), np.pad(heights.repeat(2), 1))


def chart(width_in: float, height_in: float) -> Figure:
    return Figure(figsize=(width_in, height_in), dpi=DPI, facecolor="white", layout="constrained")


def draw_curves(axes: Axes, title: str, curves: Mapping[str, Curve], x_label: str, y_label: str) -> None:
    for (label, curve), (colour, dashes) in zip(curves.items(), cycle(LINES)):
        axes.plot(curve.x, curve.y, color=colour, linestyle=dashes, linewidth=1.5, label=label)
        if curve.band is not None:
            axes.fill_between(curve.x, *curve.band, color=colour, alpha=0.14, linewidth=0)
    axes.set_title(title, loc="left", **plain(bold=True))
    axes.set_xlabel(x_label, **plain())
    axes.set_ylabel(y_label, **plain())
    draw_grid(axes)


def draw_grid(axes: Axes) -> None:
    axes.grid(color=RULE, linewidth=0.5)
    axes.spines[["top", "right"]].set_visible(False)
    quieten(axes)


def format_thousands(axis: Axis) -> None:
    """Give an axis whole figures, with commas between their thousands and never an offset."""
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{round(value, 10):z,.12g}".replace("-", "−")))


def restyle(legend: Legend, size_pt: float = TEXT_PT) -> None:
    for text in legend.get_texts():
        text.set(**plain(size_pt))
