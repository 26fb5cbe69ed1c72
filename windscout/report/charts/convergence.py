"""How the gain of each method grew."""

from itertools import cycle

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import StrMethodFormatter

from windscout.report.style import DPI, MUTED, RULE, TEXT_PT, one_line, plain, quieten
from windscout.report.view import Traces

# Okabe and Ito's colours, with dashes that tell the lines apart in grey too.
_LINES = (("#0072b2", "-"), ("#d55e00", "--"), ("#009e73", "-."), ("#cc79a7", ":"))


def convergence_figure(traces: Traces, spent_label: str, size: tuple[float, float] = (6.4, 3.9)) -> Figure:
    """The best gain so far against the work spent, one line for each method."""
    figure = Figure(figsize=size, dpi=DPI, facecolor="white", layout="constrained")
    axes = figure.add_subplot()
    axes.axhline(0, color=MUTED, linewidth=0.6)
    lines, labels = [], []
    for (name, trace), (colour, dashes) in zip(traces.items(), cycle(_LINES)):
        known = np.isfinite(trace.spent) & np.isfinite(trace.gain_percent)
        spent, gain = np.asarray(trace.spent)[known], np.asarray(trace.gain_percent)[known]
        lines += axes.step(spent, gain, where="post", color=colour, linestyle=dashes, linewidth=1.6)
        axes.plot(spent[-1:], gain[-1:], "o", color=colour, markersize=4.5, clip_on=False)
        end = f"{gain[-1]:+z.2f}%".replace("-", "−") if len(gain) else "no legal layout"
        labels.append(f"{one_line(name, 40)}: {end}")
    end_at = max(axes.get_xlim()[1], 1e-3)
    if _is_early(traces, end_at):
        axes.set_xscale("symlog", linthresh=10 ** np.ceil(np.log10(end_at) - 3), linscale=0.5)
        end_at *= 1.3
    axes.set_xlim(0, end_at)
    axes.xaxis.set_major_formatter(StrMethodFormatter("{x:,.10g}"))
    axes.ticklabel_format(axis="y", useOffset=False, style="plain")
    axes.set_xlabel(spent_label, **plain())
    axes.set_ylabel("Best AEP gain so far (%)", **plain())
    axes.grid(color=RULE, linewidth=0.5)
    axes.spines[["top", "right"]].set_visible(False)
    quieten(axes)
    if lines:
        legend = figure.legend(lines, labels, loc="outside upper center", ncols=2, frameon=False)
        for text in legend.get_texts():
            text.set(**plain(TEXT_PT))
    return figure


def _is_early(traces: Traces, end_at: float) -> bool:
    """Whether some method has nearly all its gain so soon that an even axis would hide how it got there."""
    for trace in traces.values():
        spent, gain = np.asarray(trace.spent), np.asarray(trace.gain_percent)
        if len(gain) and gain[-1] > 0 and spent[np.argmax(gain >= 0.9 * gain[-1])] < end_at / 30:
            return True
    return False
