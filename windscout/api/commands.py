"""What the commands do, without their arguments and messages."""

from pathlib import Path
from typing import Any

import numpy as np

from windscout.api.evaluate import compare, evaluate, layout_of
from windscout.api.optimize import judged_run
from windscout.api.resume import CheckpointWriter, resumed
from windscout.api.save import PartlySavedError
from windscout.api.settings import RunSettings
from windscout.farm.farm import Farm
from windscout.formats.project.farm_file import read_farm
from windscout.formats.run import checkpoints, results
from windscout.formats.run.outputs import RunFolder, figure_path, write_atomically
from windscout.progress import Progress
from windscout.report.view import Panel
from windscout.wakes.energy import Energy

__all__ = ["PartlySavedError", "compare", "evaluate", "optimize_into", "plot"]


def optimize_into(farm: Farm, folder: RunFolder, resume: bool = False, **settings: Any) -> dict[str, Any]:
    """Search, check and save; returns result.json's object. `settings` are the fields of `RunSettings`.

    A stopped run draws no report and no figures.
    """
    job = RunSettings(**settings)
    if resume:
        earlier = resumed(farm, folder, job)
        if earlier.record is not None:
            return earlier.record
        job = earlier.job
    keeper = CheckpointWriter(farm, folder)
    run = judged_run(farm, job, keeper)

    def wanted(name: str) -> bool:
        is_drawn = name.endswith((".png", ".html"))
        job.progress(Progress("Drawing the report and figures" if is_drawn else "Writing the files"))
        return not (job.stop.is_set() and is_drawn)

    run.save(folder, wanted, {checkpoints.NAME: keeper.last or ""})
    return run.record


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
    farm = read_farm(results.farm_file_of(run) if run else farm_or_run)
    _, placed, notes = layout_of(farm, layout or run)
    target = figure_path(out or run or Path("out") / farm_or_run.stem, "plot.png")
    energy, conditions = Energy.fastest(farm.starting_from(placed)), farm.conditions
    panel = Panel(farm.name, placed)
    if energy.engine.name == "compiled":  # FLORIS could take an hour for what is only a caption here
        mwh, free_mwh = (
            energy.by_turbine_mwh(placed.xy_m[None], conditions)[0],
            energy.no_wake_at_mwh(placed.xy_m[None], conditions)[0],
        )
        panel = Panel(farm.name, placed, float(mwh.sum()), 100 * (1 - mwh / np.maximum(free_mwh, 1e-9)))
    figure = figures.overview_figure(farm, panel, direction_deg, speed_ms)
    write_atomically(target, figures.png(figure, target.suffix[1:].lower()))
    return {"format": results.FORMAT, "warnings": [*farm.origin.warnings, *notes], "figure": str(target)}
