"""The figures of a run. Each is a matplotlib `Figure` that pyplot knows nothing of."""

import io
import warnings
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
from matplotlib.figure import Figure

from windscout.assessment.result import Evaluation
from windscout.farm.farm import Farm
from windscout.report.charts.convergence import convergence_figure
from windscout.report.charts.costs import bill_figure
from windscout.report.charts.variants import variants_figure
from windscout.report.costs import Bill
from windscout.report.maps import flow
from windscout.report.maps.breaches import breach_legend, draw_breaches
from windscout.report.maps.cables import (
    cable_looks,
    draw_closed,
    draw_network,
    draw_plain_network,
    draw_substations,
)
from windscout.report.maps.compass import draw_arrow, draw_rose
from windscout.report.maps.frame import Frame, frame_of
from windscout.report.maps.ground import Legend, draw_ground
from windscout.report.maps.houses import draw_houses, house_size_pt
from windscout.report.maps.sheet import Scale, Sheet
from windscout.report.maps.turbines import SPACING, Markers, draw_turbines
from windscout.report.maps.underlay import draw_underlays, underlays_of
from windscout.report.money import Unit
from windscout.report.style import DPI
from windscout.report.view import Panel
from windscout.wakes.floris import floris_in_threads

__all__ = [
    "convergence_figure",
    "costs_figure",
    "draw_wakes",
    "layout_figure",
    "overview_figure",
    "png",
    "variants_figure",
    "wakes_figure",
]


def layout_figure(farm: Farm, panels: Sequence[Panel]) -> Figure:
    """Draw layouts side by side on the site, coloured by wake loss on one scale, with the wind rose."""
    sheet = _layout_sheet(farm, panels, frame_of(farm, panels), len(panels))
    legend, scales = _draw_layouts(sheet, farm, panels)
    sheet.colour_bars(scales)
    sheet.legend(legend)
    return sheet.figure


def wakes_figure(
    farm: Farm, panels: Sequence[Panel], direction_deg: float | None = None, speed_ms: float | None = None
) -> Figure:
    """Draw the velocity deficits at hub height on one scale. `direction_deg` is against the rose's north."""
    inflow = flow.Inflow.of(farm, direction_deg, speed_ms)
    sheet = Sheet(
        _fullest(farm, panels), frame_of(farm, panels, inflow.downwind), len(panels), with_rose=False
    )
    sheet.legend(draw_wakes(sheet, farm, panels, inflow, first=0))
    return sheet.figure


def overview_figure(
    farm: Farm, panel: Panel, direction_deg: float | None = None, speed_ms: float | None = None
) -> Figure:
    """Draw one layout beside its wakes. `direction_deg` is against the rose's north."""
    inflow = flow.Inflow.of(farm, direction_deg, speed_ms)
    sheet = _layout_sheet(farm, [panel], frame_of(farm, [panel], inflow.downwind), 2)
    if panel.title == farm.name:  # which heads the figure already
        panel = replace(panel, title="Layout")
    legend, scales = _draw_layouts(sheet, farm, [panel])
    wakes = Panel("Wakes", panel.layout, network=panel.network)
    legend |= draw_wakes(sheet, farm, [wakes], inflow, first=1, beside=scales)
    del legend["Boundary"]  # the site's key shows it
    legend.pop("Cable", None)  # and the types' keys do
    sheet.legend(legend)
    return sheet.figure


def costs_figure(result: Evaluation) -> Figure:
    """Draw the capital and the LCOE by their parts, and how the returns move. The farm must have costs."""
    bill = Bill.of(result)
    assert bill is not None
    return bill_figure(result.farm.name, bill)


def png(figure: Figure, kind: str = "png") -> bytes:
    buffer = io.BytesIO()
    with warnings.catch_warnings():
        # A letter that no installed font has is drawn as a box, which says enough.
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(buffer, format=kind, dpi=DPI, facecolor="white", bbox_inches="tight", pad_inches=0.12)
    return buffer.getvalue()


def _fullest(farm: Farm, panels: Sequence[Panel]) -> Farm:
    """Return the farm with as many turbines as any panel has, for which its maps are sized."""
    return farm.with_placement(count=max(farm.count, *(len(panel.layout) for panel in panels)))


def _layout_sheet(farm: Farm, panels: Sequence[Panel], frame: Frame, count: int) -> Sheet:
    details = max(len(_details(farm, panel)) for panel in panels)
    return Sheet(_fullest(farm, panels), frame, count, with_rose=True, details=details)


def _draw_layouts(sheet: Sheet, farm: Farm, panels: Sequence[Panel]) -> tuple[Legend, list[Scale]]:
    markers, underlays = Markers.of(panels, sheet), underlays_of(farm, sheet.frame)
    looks, cabling = cable_looks(panels), farm.site.cabling
    legend: Legend = {}
    for index, panel in enumerate(panels):
        axes = sheet.maps[index]
        legend |= draw_ground(axes, farm, panel.layout, sheet.frame, is_clear=bool(underlays))
        legend |= draw_underlays(axes, underlays) | draw_houses(axes, farm, sheet.frame)
        legend |= draw_turbines(axes, sheet, farm, panel, markers)
        legend |= draw_substations(axes, sheet.frame, cabling, max(1.25 * markers.size_pt, 8))
        legend |= draw_network(axes, panel, looks, markers.size_pt) | draw_closed(axes, sheet.frame, cabling)
        draw_breaches(axes, farm, panel, markers.size_pt, house_size_pt(farm, sheet.frame))
        sheet.head(index, panel.title, *_details(farm, panel))
    scales = [(each.scale, f"{each.title} ({each.unit})") for each in underlays[:1]]
    if markers.loss is not None:
        scales.insert(0, (markers.loss, "Annual wake loss of each turbine (%)"))
    spacings = [label for label in legend if label.startswith(SPACING)]
    if len(spacings) > 1:  # the layouts differ in their types, so no one figure holds
        legend = {SPACING if label in spacings else label: key for label, key in legend.items()}
    draw_rose(sheet.rose_axes(), farm.wind)
    return legend | breach_legend(panels), scales


def draw_wakes(
    sheet: Sheet,
    farm: Farm,
    panels: Sequence[Panel],
    inflow: flow.Inflow,
    first: int,
    beside: Sequence[Scale] = (),
) -> Legend:
    """Draw wakes from the map `first` on, and their colour bar after those that stand `beside` it."""
    with floris_in_threads(), ThreadPoolExecutor(len(panels)) as pool:
        fields = list(pool.map(lambda panel: flow.sample(farm, panel, inflow, sheet.frame), panels))
    scale = flow.deficit_scale(fields)
    legend: Legend = {}
    for index, (panel, field) in enumerate(zip(panels, fields, strict=True), start=first):
        flow.draw_field(sheet.maps[index], field, inflow, sheet.frame, scale)
        legend |= flow.draw_rotors(sheet.maps[index], sheet, farm, panel, inflow)
        legend |= draw_plain_network(sheet.maps[index], sheet.frame, panel)
        stand_in = "" if field.model == farm.wake.model.name else f", by {field.model}"
        modes = ", normal modes" if panel.layout.is_curtailed else ""
        sheet.head(index, f"{panel.title}{modes}", f"{inflow}{stand_in}")
        draw_arrow(sheet.badge_axes(index), inflow.downwind)
    sheet.colour_bars([*beside, (scale, "Velocity deficit at hub height (%)")])
    return legend


def _details(farm: Farm, panel: Panel) -> list[str]:
    """Return the lines of a layout's heading: its energy, and its cables and LCOE where it has them."""
    parts = [f"{panel.network.length_m / 1000:,.1f} km of cable"] if panel.network else []
    if farm.finance.costs and panel.lcoe_per_mwh is not None:
        unit = Unit.of_energy(panel.lcoe_per_mwh, farm.finance.costs.currency)
        parts.append(f"LCOE {unit.words(panel.lcoe_per_mwh)}")
    return [_energy(panel), ", ".join(parts)] if parts else [_energy(panel)]


def _energy(panel: Panel) -> str:
    count = len(panel.layout)
    turbines = f"{count:,} turbine{'' if count == 1 else 's'}"
    if panel.aep_mwh is None or not np.isfinite(panel.aep_mwh):
        return turbines
    return f"{turbines}, AEP {panel.aep_mwh:,.0f} MWh" + (f" ({panel.note})" if panel.note else "")
