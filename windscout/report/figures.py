"""The figures of a run. Each is a matplotlib `Figure` that pyplot knows nothing of."""

import io
import warnings
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
from matplotlib.figure import Figure

from windscout.farm.farm import Farm
from windscout.report.charts.convergence import convergence_figure
from windscout.report.maps import flow
from windscout.report.maps.breaches import breach_legend, draw_breaches
from windscout.report.maps.compass import draw_arrow, draw_rose
from windscout.report.maps.frame import frame_of
from windscout.report.maps.ground import Legend, draw_ground
from windscout.report.maps.houses import draw_houses, house_size_pt
from windscout.report.maps.sheet import Scale, Sheet
from windscout.report.maps.turbines import Markers, draw_turbines
from windscout.report.maps.underlay import draw_underlays, underlays_of
from windscout.report.style import DPI
from windscout.report.view import Panel
from windscout.wakes.floris import floris_in_threads

__all__ = ["convergence_figure", "draw_wakes", "layout_figure", "overview_figure", "png", "wakes_figure"]


def layout_figure(farm: Farm, panels: Sequence[Panel]) -> Figure:
    """Draw layouts side by side on the site, coloured by wake loss on one scale, with the wind rose."""
    sheet = Sheet(farm, frame_of(farm, panels), len(panels), with_rose=True)
    legend, scales = _draw_layouts(sheet, farm, panels)
    sheet.colour_bars(scales)
    sheet.legend(legend)
    return sheet.figure


def wakes_figure(
    farm: Farm, panels: Sequence[Panel], direction_deg: float | None = None, speed_ms: float | None = None
) -> Figure:
    """Draw the velocity deficits at hub height on one scale. `direction_deg` is against the rose's north."""
    inflow = flow.Inflow.of(farm, direction_deg, speed_ms)
    sheet = Sheet(farm, frame_of(farm, panels, inflow.downwind), len(panels), with_rose=False)
    sheet.legend(draw_wakes(sheet, farm, panels, inflow, first=0))
    return sheet.figure


def overview_figure(
    farm: Farm, panel: Panel, direction_deg: float | None = None, speed_ms: float | None = None
) -> Figure:
    """Draw one layout beside its wakes. `direction_deg` is against the rose's north."""
    inflow = flow.Inflow.of(farm, direction_deg, speed_ms)
    sheet = Sheet(farm, frame_of(farm, [panel], inflow.downwind), 2, with_rose=True)
    if panel.title == farm.name:  # which heads the figure already
        panel = replace(panel, title="Layout")
    legend, scales = _draw_layouts(sheet, farm, [panel])
    legend |= draw_wakes(sheet, farm, [Panel("Wakes", panel.layout)], inflow, first=1, beside=scales)
    del legend["Boundary"]  # the site's key shows it
    sheet.legend(legend)
    return sheet.figure


def png(figure: Figure, kind: str = "png") -> bytes:
    buffer = io.BytesIO()
    with warnings.catch_warnings():
        # A letter that no installed font has is drawn as a box, which says enough.
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(buffer, format=kind, dpi=DPI, facecolor="white", bbox_inches="tight", pad_inches=0.12)
    return buffer.getvalue()


def _draw_layouts(sheet: Sheet, farm: Farm, panels: Sequence[Panel]) -> tuple[Legend, list[Scale]]:
    markers, underlays = Markers.of(panels, sheet), underlays_of(farm, sheet.frame)
    legend: Legend = {}
    for index, panel in enumerate(panels):
        axes = sheet.maps[index]
        legend |= draw_ground(axes, farm, sheet.frame, is_clear=bool(underlays))
        legend |= draw_underlays(axes, underlays) | draw_houses(axes, farm, sheet.frame)
        legend |= draw_turbines(axes, sheet, farm, panel, markers)
        draw_breaches(axes, farm, panel, markers.size_pt, house_size_pt(farm, sheet.frame))
        sheet.head(index, panel.title, _energy(panel))
    scales = [(each.scale, f"{each.title} ({each.unit})") for each in underlays[:1]]
    if markers.loss is not None:
        scales.insert(0, (markers.loss, "Annual wake loss of each turbine (%)"))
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
        stand_in = "" if field.model == farm.wake.model.name else f", by {field.model}"
        modes = ", normal modes" if panel.layout.is_curtailed else ""
        sheet.head(index, f"{panel.title}{modes}", f"{inflow}{stand_in}")
        draw_arrow(sheet.badge_axes(index), inflow.downwind)
    sheet.colour_bars([*beside, (scale, "Velocity deficit at hub height (%)")])
    return legend


def _energy(panel: Panel) -> str:
    count = len(panel.layout)
    turbines = f"{count:,} turbine{'' if count == 1 else 's'}"
    if panel.aep_mwh is None or not np.isfinite(panel.aep_mwh):
        return turbines
    return f"{turbines}, AEP {panel.aep_mwh:,.0f} MWh" + (f" ({panel.note})" if panel.note else "")
