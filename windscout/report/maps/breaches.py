"""A ring round each house and turbine at which a rule or a limit is broken."""

from collections.abc import Sequence

from matplotlib.axes import Axes

from windscout.farm.farm import Farm
from windscout.report.maps.ground import Legend, marker_key
from windscout.report.style import BROKEN, WAIVED
from windscout.report.view import Panel, locate_breaches

_KINDS = (("Breach", "o", BROKEN), ("Waived", "s", WAIVED))


def draw_breaches(axes: Axes, farm: Farm, panel: Panel, turbine_pt: float, house_pt: float) -> None:
    """Ring the breaches, and put a square round those that are waived."""
    for (_, shape, colour), breaches in zip(_KINDS, (panel.breaches, panel.waived), strict=True):
        places_m = locate_breaches(farm, panel.layout, breaches)
        for xy_m, size_pt in zip(places_m, (turbine_pt + 5, house_pt + 4), strict=True):
            if len(xy_m):
                rings = axes.scatter(
                    xy_m[:, 0], xy_m[:, 1], s=size_pt**2, marker=shape, facecolor="none", zorder=4.5
                )
                rings.set(edgecolor=colour, linewidth=size_pt / 11)


def breach_legend(panels: Sequence[Panel]) -> Legend:
    """Return the keys to the rings, which name the rules."""
    legend: Legend = {}
    lists = [panel.breaches for panel in panels], [panel.waived for panel in panels]
    for (label, shape, colour), by_panel in zip(_KINDS, lists, strict=True):
        if rules := dict.fromkeys(breach.rule for breaches in by_panel for breach in breaches):
            legend[f"{label}: {', '.join(rules).replace('_', ' ')}"] = marker_key(
                shape, "none", colour, 9, 1.2
            )
    return legend
