"""`plot`: one layout beside its wakes."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from windscout.api.check import judge_layout
from windscout.api.given_layouts import layout_of, network_of
from windscout.assessment.periods import Period, has_modes, periods_of
from windscout.economics.cables.routing import route
from windscout.farm.cables import Network
from windscout.farm.farm import Farm
from windscout.farm.layout import Layout
from windscout.formats.project.farm_file import read_farm
from windscout.formats.project.flags import read_farm_with
from windscout.formats.run import checkpoints, results
from windscout.formats.run.default_folders import Destination
from windscout.formats.run.figure_files import figure_path, save_figure
from windscout.report.view import Panel
from windscout.wakes.energy import Energy


def plot(
    farm_or_run: Path,
    layout: Path | None,
    direction_deg: float | None,
    speed_ms: float | None,
    out: Path | None,
) -> dict[str, Any]:
    """Draw a layout beside its wakes. `out` is a figure's file, or a folder for `plot.png`."""
    from windscout.report import figures  # matplotlib takes a second to import

    run = results.run_folder_of(farm_or_run)
    farm = (
        read_farm_with(results.farm_file_of(run), checkpoints.read_flags(run))
        if run
        else read_farm(farm_or_run)
    )
    farm, placed, notes = layout_of(farm, layout or run)
    network, remarks = network_of(farm, placed, layout or run)
    if network is None and farm.site.cabling:
        network = route(farm, placed)
    with Destination(farm, out or run) as destination:
        target = figure_path(destination.path, "plot.png")
    figure = figures.overview_figure(farm, _panel_of(farm, placed, network), direction_deg, speed_ms)
    saved = save_figure(target, figures.png(figure, target.suffix[1:].lower()))
    warnings = [*farm.origin.warnings, *notes, *remarks, *destination.notes]
    if saved != target:
        warnings.append(f"{target} could not be replaced, so the figure is saved as {saved}.")
    return {"format": results.FORMAT, "warnings": warnings, "figure": str(saved)}


def _panel_of(farm: Farm, layout: Layout, network: Network | None) -> Panel:
    judged, energy = judge_layout(farm, layout, network), Energy.fastest(farm.starting_from(layout))
    panel = Panel(farm.name, layout, breaches=judged.breaches, waived=judged.waived, network=network)
    if energy.engine.name != "compiled":  # FLORIS could take an hour for what is only a caption here
        return panel
    mwh = energy.by_turbine_mwh(layout.xy_m[None], energy.farm.conditions)[0]
    free_mwh = energy.no_wake_at_mwh(layout.xy_m[None], energy.farm.conditions)[0]
    aep_mwh = float(mwh.sum())
    if has_modes(farm, [layout]):
        aep_mwh = sum(period.share * _energy_in(period) for period in periods_of(farm, layout))
    return replace(panel, aep_mwh=aep_mwh, wake_loss_percent=100 * (1 - mwh / np.maximum(free_mwh, 1e-9)))


def _energy_in(period: Period) -> float:
    """Return the energy in MWh of a whole year like this period."""
    return float(Energy.fastest(period.farm).by_turbine_mwh(period.xy_m[None], period.farm.conditions).sum())
