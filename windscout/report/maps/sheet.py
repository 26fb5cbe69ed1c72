"""A page of maps at one scale, with a heading, colour bars and a legend. Sizes are in inches."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import BoundaryNorm
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from windscout.farm.farm import Farm
from windscout.report.maps.frame import Frame
from windscout.report.style import DPI, MUTED, SMALL_PT, TEXT_PT, TITLE_PT, one_line, plain, quieten

_LEFT, _RIGHT, _TOP = 0.8, 0.25, 0.4
_HEADING, _TICKS, _GAP = 0.56, 0.55, 0.3  # above, below and between maps
_DETAIL = 0.17  # one line of a heading
_BARS, _LEGEND = 0.62, 0.5
_ROSE, _CHART = 2.2, 2.7
_NARROWEST, _ROSE_HEIGHT = 3.0, 3.0
_STACK_ABOVE = 1.9  # maps this much wider than tall lie one above the other
_NARROWEST_BAR = 2.0
_KILOMETRES_ABOVE_M = 20_000

Scale = tuple[ScalarMappable, str]  # of a colour bar, with its label


class Sheet:
    """Places `count` equal-axis maps of one frame on a figure."""

    def __init__(
        self,
        farm: Farm,
        frame: Frame,
        count: int,
        with_rose: bool,
        with_chart: bool = False,
        with_bars: bool = True,
        zoom: float = 1,
        details: int = 1,
    ) -> None:
        """`details` is the number of lines below each map's title."""
        self.frame, self._details = frame, details
        heading = _HEADING + (details - 1) * _DETAIL
        stacked = frame.size_m[0] > _STACK_ABOVE * frame.size_m[1]
        room = np.array([7.6, 3.4] if stacked else [4.3, 5.4]) * np.clip((farm.count / 100) ** 0.2, 1, 1.6)
        self.inches_per_m = zoom * float((room / frame.size_m).min())
        width, height = frame.size_m * self.inches_per_m
        side_by_side = 2 if count == 4 else min(count, 3)
        columns = 1 + count // 5 if stacked else side_by_side
        rows = math.ceil(count / columns)
        self._step_x = max(width, _NARROWEST) + _GAP
        step_y = heading + height + 0.15
        self._body_width = columns * self._step_x - _GAP
        body_height = (rows - 1) * step_y + heading + height + _TICKS
        self._bottom = _TOP + max(body_height, _ROSE_HEIGHT if with_rose else 0)
        self._legend_top = self._bottom + (_BARS if with_bars else 0)
        self._size = (
            _LEFT + self._body_width + _RIGHT + (_ROSE if with_rose else 0),
            self._legend_top + _LEGEND + (_CHART if with_chart else 0),
        )
        self.figure = Figure(figsize=self._size, dpi=DPI, facecolor="white")
        self._corners = [
            (_LEFT + column * self._step_x, _TOP + heading + row * step_y)
            for row, column in np.ndindex(rows, columns)
        ][:count]
        self.maps = [self.figure.add_axes(self._box(*corner, width, height)) for corner in self._corners]
        self._map_width = width
        for index, axes in enumerate(self.maps):
            self._set_axes(axes, farm.site.crs, x=index >= count - columns, y=index % columns == 0)
        name = one_line(farm.name, int((self._size[0] - _LEFT) * 8))
        self.figure.text(*self._at(_LEFT, 0.3), name, **plain(TITLE_PT + 1.5, bold=True))

    def head(self, index: int, title: str, *details: str) -> None:
        x, y = self._corners[index]
        y -= (self._details - 1) * _DETAIL
        self.figure.text(*self._at(x, y - 0.28), one_line(title, int(self._step_x * 8)), **plain(TITLE_PT))
        for line, detail in enumerate(details):
            self.figure.text(*self._at(x, y - 0.1 + line * _DETAIL), detail, **plain(TEXT_PT, MUTED))

    def badge_axes(self, index: int) -> Axes:
        """Add a small square at the end of a map's heading."""
        x, y = self._corners[index]
        right = x + max(self._map_width, _NARROWEST)
        return self.figure.add_axes(self._box(right - 0.44, y - 0.48, 0.44, 0.44))

    def rose_axes(self) -> Axes:
        box = self._box(_LEFT + self._body_width + 0.5, _TOP + _HEADING + 0.2, 1.55, 1.55)
        return self.figure.add_axes(box, projection="polar")

    def chart_axes(self) -> Axes:
        """Add axes for a chart below the legend, as wide as the maps."""
        top = self._size[1] - _CHART + 0.2
        return self.figure.add_axes(self._box(_LEFT, top, self._body_width, _CHART - 0.2 - _TICKS))

    def colour_bars(self, scales: Sequence[Scale]) -> None:
        """Set colour bars side by side below the maps."""
        share = max((self._body_width + _GAP) / max(len(scales), 1), _NARROWEST_BAR + _GAP)
        width = min(share - _GAP, 3.4)
        for slot, (scale, label) in enumerate(scales):
            x = _LEFT + slot * share + (share - _GAP - width) / 2
            axes = self.figure.add_axes(self._box(x, self._bottom + 0.05, width, 0.11))
            steps = MaxNLocator(7 if width > 2.6 else 5, steps=[1, 2, 5, 10])
            ticks = None if isinstance(scale.norm, BoundaryNorm) else steps
            self.figure.colorbar(scale, cax=axes, orientation="horizontal", ticks=ticks)
            axes.set_xlabel(label, **plain())
            quieten(axes)

    def legend(self, entries: Mapping[str, Artist]) -> None:
        rows = math.ceil(sum(0.55 + 0.062 * len(label) for label in entries) / (self._body_width + _LEFT))
        legend = self.figure.legend(
            list(entries.values()),
            list(entries),
            loc="upper center",
            bbox_to_anchor=self._at(_LEFT + self._body_width / 2, self._legend_top - 0.04),
            ncols=math.ceil(len(entries) / rows),
            frameon=False,
            fontsize=SMALL_PT,
            handletextpad=0.5,
            handlelength=1.6,
            columnspacing=1.5,
        )
        for text in legend.get_texts():
            text.set(**plain(SMALL_PT))

    def _set_axes(self, axes: Axes, crs: str | None, x: bool, y: bool) -> None:
        """Give a map equal scales, and ticks that show whole coordinates, never an offset."""
        low_m, high_m = self.frame.low_m, self.frame.high_m
        axes.set(xlim=(low_m[0], high_m[0]), ylim=(low_m[1], high_m[1]), aspect="equal", facecolor="white")
        unit, unit_m = ("km", 1000) if np.abs([low_m, high_m]).max() > _KILOMETRES_ABOVE_M else ("m", 1)
        for axis, size_m in zip((axes.xaxis, axes.yaxis), self.frame.size_m, strict=True):
            steps = max(2, int(size_m * self.inches_per_m / 0.5))
            step_m = np.diff(MaxNLocator(steps, steps=[1, 2, 5, 10]).tick_values(0, size_m))[0]
            digits = max(0, int(np.ceil(-np.log10(step_m / unit_m) - 1e-9)))
            axis.set_major_locator(MaxNLocator(steps, steps=[1, 2, 5, 10]))
            axis.set_major_formatter(
                FuncFormatter(lambda m, _, digits=digits: f"{m / unit_m:z.{digits}f}".replace("-", "−"))
            )
        quieten(axes)
        axes.tick_params(labelbottom=x, labelleft=y)
        if x:
            axes.set_xlabel(f"East ({unit})" + (f", {one_line(crs, 24)}" if crs else ""), **plain())
        if y:
            axes.set_ylabel(f"North ({unit})", **plain())

    def _at(self, x: float, y: float) -> tuple[float, float]:
        """Convert a place in inches from the top left to the figure's own coordinates."""
        return x / self._size[0], 1 - y / self._size[1]

    def _box(self, x: float, y: float, width: float, height: float) -> tuple[float, float, float, float]:
        return (*self._at(x, y + height), width / self._size[0], height / self._size[1])
