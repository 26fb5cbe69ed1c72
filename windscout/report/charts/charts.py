"""The page's charts, as SVG that stands inside HTML. Letters are drawn as shapes, so no font is needed."""

import io
import re

import numpy as np
from matplotlib.figure import Figure

from windscout.assessment.sweep import Sweep
from windscout.farm.climate.wind import Wind
from windscout.report.charts.curves import draw_grid
from windscout.report.maps.compass import draw_rose
from windscout.report.style import MUTED, TEXT_PT, plain

SIZE = (4.6, 3.3)  # inches; the letters are then legible on a phone
_NEEDLESS = re.compile(
    r'<!--.*?-->|<metadata>.*?</metadata>|<style.*?</style>|(?<=<g) id="[^"]*"| xmlns(:\w+)?="[^"]*"',
    re.DOTALL,
)


def svg(figure: Figure) -> str:
    text = io.StringIO()
    figure.savefig(text, format="svg", transparent=True)
    whole = text.getvalue()
    return re.sub(r"\s+", " ", _NEEDLESS.sub("", whole[whole.index("<svg") :]))


def rose_figure(wind: Wind) -> Figure:
    figure = Figure(figsize=SIZE)
    draw_rose(figure.add_axes((0.2, 0.34, 0.6, 0.58), projection="polar"), wind)
    return figure


def power_figure(sweep: Sweep, titles: list[str]) -> Figure:
    """Draw farm power against wind direction, with a line for each layout."""
    figure = Figure(figsize=SIZE, layout="constrained")
    axes = figure.add_subplot(xlim=(0, 360))
    for index, free_w in enumerate(np.unique(sweep.free_w)):  # the layouts may differ in their turbines
        axes.axhline(free_w / 1e6, color=MUTED, lw=0.8, linestyle=":", label="" if index else "Without wakes")
    colours = ["#9aa5b1", "#0072b2"][-len(titles) :]  # the last layout is the optimized one
    for title, power_w, colour in zip(titles, sweep.power_w, colours, strict=True):
        axes.plot(np.arange(361), np.append(power_w, power_w[0]) / 1e6, color=colour, lw=1.1, label=title)
    axes.set_xticks(range(0, 361, 90), ["N", "E", "S", "W", "N"])
    axes.set_xlabel("Wind direction", **plain())
    axes.set_ylabel("Farm power (MW)", **plain())
    draw_grid(axes)
    figure.legend(loc="outside upper center", ncols=3, frameon=False, fontsize=TEXT_PT)
    return figure
