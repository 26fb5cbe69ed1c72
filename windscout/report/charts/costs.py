"""Bar charts of the costs, and of how the LCOE and the NPV move with the assumptions."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from windscout.report.charts.curves import chart, draw_grid, format_thousands, restyle
from windscout.report.costs import Bill
from windscout.report.money import Unit
from windscout.report.style import INK, MUTED, SMALL_PT, TITLE_PT, one_line, plain

Drawing = Callable[[Axes], None]

_SOLID: dict[str, Any] = {"facecolor": "#0072b2", "edgecolor": "#0072b2", "linewidth": 0.6}
_HATCHED: dict[str, Any] = {
    "facecolor": "#fbe3cf",
    "edgecolor": "#b85000",
    "linewidth": 0.6,
    "hatch": "/////",
    "hatch_linewidth": 0.5,
}
_BAR = 0.62  # of the room for a row


def drawings_of(bill: Bill) -> dict[str, Drawing]:
    """Return what draws each chart that a bill has the figures for."""
    economics = bill.economics
    drawings: dict[str, Drawing] = {"capital": partial(_draw_capital, bill)}
    if economics.lcoe_per_mwh is not None:
        drawings["lcoe"] = partial(_draw_lcoe, bill)
        if bill.swings:
            drawings["lcoe_swings"] = partial(_draw_swings, bill, "LCOE", "lcoe_per_mwh", bill.price)
    if economics.npv is not None and bill.swings:
        drawings["npv_swings"] = partial(_draw_swings, bill, "NPV", "npv", bill.money)
    return drawings


def bill_figure(name: str, bill: Bill) -> Figure:
    """Draw all the charts of a bill, two in a row."""
    drawings = list(drawings_of(bill).values())
    rows = (len(drawings) + 1) // 2
    figure = chart(10, 0.6 + 3 * rows)
    figure.set_layout_engine("constrained", hspace=0.08, wspace=0.05)
    for slot, draw in enumerate(drawings, start=1):
        draw(figure.add_subplot(rows, 2, slot))
    figure.suptitle(one_line(name, 80), x=0.005, ha="left", **plain(TITLE_PT + 1.5, bold=True))
    if bill.left_out:
        figure.supxlabel(bill.left_out, x=0.005, ha="left", **plain(SMALL_PT, MUTED))
    return figure


def lone_chart(draw: Drawing, size: tuple[float, float]) -> Figure:
    figure = chart(*size)
    draw(figure.add_subplot())
    return figure


def _draw_capital(bill: Bill, axes: Axes) -> None:
    _draw_parts(axes, [(item.title, item.amount, _SOLID) for item in bill.capital], bill.money)
    axes.set_title(f"Capital: {bill.money.words(bill.total.amount)}", loc="left", **plain(bold=True))


def _draw_lcoe(bill: Bill, axes: Axes) -> None:
    kinds = (bill.capital, _SOLID), (bill.running, _HATCHED)
    _draw_parts(
        axes, [(item.title, item.per_mwh or 0, look) for items, look in kinds for item in items], bill.price
    )
    axes.set_title(
        f"LCOE: {bill.price.words(bill.economics.lcoe_per_mwh or 0)}", loc="left", **plain(bold=True)
    )


def _draw_parts(axes: Axes, parts: Sequence[tuple[str, float, dict[str, Any]]], unit: Unit) -> None:
    """Draw a bar for each title, amount and look, with its figure and its share."""
    total = sum(amount for _, amount, _ in parts)
    for row, (_, amount, look) in enumerate(parts):
        axes.barh(row, amount / unit.size, _BAR, **look)
        _write_beside(axes, amount / unit.size, row, f"{unit.figure(amount)} ({amount / total:.1%})", 1)
    axes.set_xlim(0, 1.5 * max((amount / unit.size for _, amount, _ in parts), default=1))
    _set_rows(axes, [title for title, _, _ in parts], unit.name)


def _draw_swings(bill: Bill, title: str, key: str, unit: Unit, axes: Axes) -> None:
    """Draw a tornado: a pair of bars for each assumption that moves the figure, the widest first."""
    base = getattr(bill.economics, key)
    swings = {
        name: [(each, getattr(each, key) - base) for each in both if getattr(each, key) is not None]
        for name, both in bill.swings.items()
    }
    widths = {name: sum(abs(change) for _, change in both) for name, both in swings.items()}
    names = sorted(filter(widths.get, widths), key=lambda name: -widths[name])
    reach = max((abs(change) for name in names for _, change in swings[name]), default=unit.size) / unit.size
    labels = []
    for row, name in enumerate(names):
        # Where both cases fall on one side, as the wind's may, their bars lie one above the other.
        is_lopsided = len(swings[name]) == 2 and swings[name][0][1] * swings[name][1][1] > 0
        for each, change in swings[name]:
            is_lower = each.case.endswith("minus")
            at, height = (row + _BAR / (-4 if is_lower else 4), _BAR / 2) if is_lopsided else (row, _BAR)
            axes.barh(at, change / unit.size, height, base / unit.size, **(_HATCHED if is_lower else _SOLID))
            _write_beside(
                axes, (base + change) / unit.size, at, unit.figure(base + change), 1 if change > 0 else -1
            )
        labels.append(
            f"{name}\n{', '.join(each.label.removeprefix(name).strip() for each, _ in swings[name])}"
        )
    axes.vlines(base / unit.size, -0.6, len(labels) - 0.5, color=INK, linewidth=0.9)
    axes.set_xlim(base / unit.size - 1.6 * reach, base / unit.size + 1.6 * reach)
    _set_rows(axes, labels, unit.label(title))
    axes.set_ylim(len(labels) + 0.2, -0.6)  # the legend has the last row
    keys = [Patch(**_HATCHED), Patch(**_SOLID)]
    spacing = {"borderaxespad": 0.2, "columnspacing": 1, "handlelength": 1.4, "handletextpad": 0.5}
    legend = axes.legend(keys, ["Assumed lower", "Assumed higher"], loc="lower center", ncols=2, **spacing)
    legend.get_frame().set(linewidth=0, alpha=1)
    restyle(legend, SMALL_PT)
    axes.set_title(f"How the {title} moves from {unit.figure(base)}", loc="left", **plain(bold=True))


def _write_beside(axes: Axes, x: float, y: float, words: str, side: int) -> None:
    align: dict[str, Any] = {"ha": "left" if side > 0 else "right", "va": "center"}
    axes.annotate(words, (x, y), (3 * side, 0), textcoords="offset points", **align, **plain(SMALL_PT))


def _set_rows(axes: Axes, titles: Sequence[str], x_label: str) -> None:
    axes.set_yticks(range(len(titles)), titles)
    axes.set_ylim(max(len(titles), 3) - 0.4, -0.6)
    axes.set_xlabel(x_label, **plain())
    axes.locator_params(axis="x", nbins=5)
    format_thousands(axes.xaxis)
    draw_grid(axes)
    axes.grid(False, axis="y")
    axes.set_axisbelow(True)
    axes.tick_params(axis="y", length=0)
