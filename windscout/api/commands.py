"""What the commands do, without their arguments and messages."""

from pathlib import Path
from threading import Event
from typing import Any

import numpy as np

from windscout.api import records
from windscout.api.checkpoints import Keeper, resumed
from windscout.api.executors import threads, usable_cores
from windscout.api.job import run_job
from windscout.api.preparation import engine_notes, warm_up
from windscout.api.progress import Listener, Progress, silent
from windscout.api.result import PartlySavedError
from windscout.api.settings import Job
from windscout.api.verify import assess
from windscout.farm.errors import InputError
from windscout.farm.farm import Farm
from windscout.farm.layout import Layout
from windscout.farm.start import legal_start
from windscout.formats import checkpoints, results
from windscout.formats.farm_file import read_farm
from windscout.formats.layouts import read_layout
from windscout.formats.outputs import RunFolder, write_atomically
from windscout.report.view import Panel
from windscout.wakes.energy import Energy

__all__ = ["PartlySavedError", "evaluate", "optimize_into", "plot"]


def optimize_into(farm: Farm, folder: RunFolder, resume: bool = False, **settings: Any) -> dict[str, Any]:
    """Search, check and save; returns result.json's object. `settings` are the fields of `Job`.

    A stopped run draws no figures.
    """
    job = Job(**settings)
    if resume:
        earlier = resumed(farm, folder, job)
        if earlier.record is not None:
            return earlier.record
        job = earlier.job
    keeper = Keeper(farm, folder)
    result = run_job(farm, job, keeper)

    def wanted(name: str) -> bool:
        job.progress(Progress("Writing the figures" if name.endswith(".png") else "Writing the files"))
        return not (job.stop.is_set() and name.endswith(".png"))

    result._save(folder, wanted, {checkpoints.NAME: keeper.last or ""})
    return result.to_dict()


def evaluate(
    farm: Farm,
    layout: Path | None,
    verify: str = "auto",
    workers: int | None = None,
    progress: Listener = silent,
) -> dict[str, Any]:
    """The energy and legality of the farm's initial layout, or of the one in a file."""
    placed, notes = _layout_of(farm, layout)
    subject = farm.starting_from(placed)
    with threads(workers or usable_cores()) as executor:
        energy = Energy.fastest(subject, executor)
        warm_up(energy, progress)
        assessment = assess(energy, placed.xy_m[None], verify == "full", progress, Event())
    return records.layout_record(farm, placed, assessment, 0, [*engine_notes(subject), *notes])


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
    placed, notes = _layout_of(farm, layout or (run and run / "layout.csv"))
    target = _figure_path(out or run or Path("out") / farm_or_run.stem)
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
    return {"format": results.FORMAT, "warnings": [*farm.warnings, *notes], "figure": str(target)}


def _layout_of(farm: Farm, path: Path | None) -> tuple[Layout, list[str]]:
    if path is not None:
        layout, warnings = read_layout(path, farm)
        if missing := sorted(farm.locked - set(layout.names)):
            warnings += (f"{path} lacks the locked turbines {', '.join(missing)}.",)
        return layout, list(warnings)
    if farm.initial is not None:
        return farm.initial, []
    return legal_start(farm), [
        "The farm has no initial layout, so this is the one from which a search starts."
    ]


def _figure_path(out: Path) -> Path:
    if out.is_dir() or not out.suffix:
        out = out / "plot.png"
    elif out.suffix.lower() not in (".png", ".pdf", ".svg"):
        raise InputError(
            out, cause="is neither a folder nor a figure's name", remedy="End it in .png, .pdf or .svg."
        )
    try:
        out.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        cause = f"cannot be used as the output folder ({error.strerror})"
        raise InputError(out.parent, cause=cause, remedy="Choose another with --out.") from None
    return out
