"""How the gain of each method grew."""

import textwrap
from itertools import cycle

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import StrMethodFormatter

from windscout.report.charts.curves import LINES, chart, draw_grid, restyle
from windscout.report.style import MUTED, SMALL_PT, one_line, plain
from windscout.report.view import Convergence


def convergence_figure(convergence: Convergence, size: tuple[float, float] = (6.4, 3.9)) -> Figure:
    """Draw each method's best gain against the work spent, as measured, and mark its final figure."""
    figure = chart(*size)
    axes = figure.add_subplot()
    axes.axhline(0, color=MUTED, linewidth=0.6)
    lines, labels = [], []
    for trace, (colour, dashes) in zip(convergence.traces, cycle(LINES)):
        lines += axes.step(trace.spent, trace.gain_percent, where="post", color=colour, linestyle=dashes)
        labels.append(f"{one_line(trace.name, 40)}: {_percent(trace.gain_percent[-1])}")
        if trace.final_percent is not None:
            lines += axes.plot(trace.spent[-1], trace.final_percent, "D", color=colour, clip_on=False)
            labels.append(f"{convergence.final_label}: {_percent(trace.final_percent)}")
    end_at = max(axes.get_xlim()[1], 1e-3)
    if _is_early(convergence, end_at):
        axes.set_xscale("symlog", linthresh=10 ** np.ceil(np.log10(end_at) - 3), linscale=0.5)
        end_at *= 1.3
    axes.set_xlim(0, end_at)
    axes.xaxis.set_major_formatter(StrMethodFormatter("{x:,.10g}"))
    axes.ticklabel_format(axis="y", useOffset=False, style="plain")
    axes.set_xlabel(convergence.spent_label, **plain())
    axes.set_ylabel(convergence.gain_label, **plain())
    draw_grid(axes)
    if convergence.remark:
        figure.supxlabel(textwrap.fill(convergence.remark, int(15 * size[0])), **plain(SMALL_PT, MUTED))
    if lines:
        restyle(figure.legend(lines, labels, loc="outside upper center", ncols=2, frameon=False))
    return figure


def _percent(gain_percent: float) -> str:
    return f"{gain_percent:+z.2f}%".replace("-", "−")


def _is_early(convergence: Convergence, end_at: float) -> bool:
    """Return whether some method gains so early that an even axis would hide how it got there."""
    for trace in convergence.traces:
        spent, gain = trace.spent, trace.gain_percent
        if gain[-1] > 0 and spent[np.argmax(gain >= 0.9 * gain[-1])] < end_at / 30:
            return True
    return False
