"""`evaluate` and `compare`: layouts that the user brings."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from threading import Event
from typing import Any

import numpy as np

from windscout.api.preparation import engine_notes, search_start, warm_up
from windscout.api.provenance import provenance
from windscout.api.save import Handover
from windscout.api.workers.executors import threads, usable_cores
from windscout.assessment import result as records
from windscout.assessment.estimates import Estimator
from windscout.assessment.sections.robustness import robustness
from windscout.assessment.verify import assess
from windscout.farm.errors import InputError
from windscout.farm.farm import Farm
from windscout.farm.layout import Layout
from windscout.formats.files.wording import printable
from windscout.formats.layout.layouts import read_layout
from windscout.formats.run import checkpoints, results
from windscout.formats.run.outputs import RunFolder, figure_path, write_atomically
from windscout.progress import Listener, Progress, silent
from windscout.report.view import Panel
from windscout.wakes.energy import Energy

_MOST_COMPARED = 12
_COMPARED = ("turbines", "aep_mwh", "no_wake_aep_mwh", "wake_loss_percent", "legal", "violations", "tightest")


def evaluate(
    farm: Farm,
    layout: Path | None,
    verify: str = "auto",
    workers: int | None = None,
    progress: Listener = silent,
    out: Path | None = None,
) -> dict[str, Any]:
    """The energy and legality of the farm's initial layout, or of the one in a file.

    With `out`, the report, figures and exports go to that folder.
    """
    farm, placed, notes = layout_of(farm, layout)
    if out is None:
        return _record(farm, placed, notes, verify, workers, progress)
    with RunFolder(out, farm.origin.sources) as folder:
        if (out / checkpoints.NAME).exists() or (out / "history.csv").exists():
            cause = "holds the result of a search, which this would replace"
            raise InputError(out, cause=cause, remedy="Choose another folder with --out.")
        record = _record(farm, placed, notes, verify, workers, progress, cross_check=True)
        flags: list[str | Path] = ["--layout", layout] if layout else []
        record |= provenance(
            farm, "evaluate", *flags, *["--verify", "full"] * (verify == "full"), "--out", out
        )
        progress(Progress("Writing the files"))
        Handover(farm, record, [_panel("Layout", placed, record)]).save(folder, lambda _: True, {})
    return record


def compare(
    farm: Farm,
    layouts: Sequence[Path],
    out: Path,
    verify: str = "auto",
    workers: int | None = None,
    progress: Listener = silent,
) -> dict[str, Any]:
    """Several layouts in one table and one figure. One alone is set against the farm's own."""
    from windscout.report import figures  # matplotlib takes a second to import

    if len(layouts) > _MOST_COMPARED:
        cause = f"{len(layouts)} layouts do not fit one figure"
        raise InputError(cause=cause, remedy=f"Compare at most {_MOST_COMPARED}.")
    paths: list[Path | None] = [*[None] * (len(layouts) == 1), *layouts]
    read = [layout_of(farm, path)[1:] for path in paths]
    target, warnings = figure_path(out, "compare.png"), []
    rows: list[dict[str, Any]] = []
    panels: list[Panel] = []
    for path, name, (placed, notes) in zip(paths, _names(paths), read, strict=True):
        record = _record(farm, placed, notes, verify, workers, progress)
        gain = records.gain_percent(record["aep_mwh"], (rows[0] if rows else record)["aep_mwh"])
        row = {"name": name, "file": path and str(path), "gain_percent": gain}
        rows.append(row | {key: record[key] for key in (*_COMPARED, "energy", "engine")})
        note = ", ".join(
            [f"{gain:+z.2f}%".replace("-", "−")] * bool(panels) + ["not legal"] * (not record["legal"])
        )
        panels.append(replace(_panel(name, placed, record), note=note))
        warnings += record["warnings"]
    if len({row["turbines"] for row in rows}) > 1:
        warnings.append("The layouts differ in their number of turbines, and so does their energy.")
    progress(Progress("Writing the figure"))
    write_atomically(target, figures.png(figures.layout_figure(farm, panels), target.suffix[1:].lower()))
    return {
        "format": results.FORMAT,
        "name": farm.name,
        "warnings": list(dict.fromkeys(warnings)),
        "layouts": rows,
        "figure": str(target),
    }


def layout_of(farm: Farm, path: Path | None) -> tuple[Farm, Layout, list[str]]:
    """The layout of a file, of a run's folder, or else of the farm, which gains the file as an input."""
    if path is None:
        notes = ["The farm has no initial layout, so this is the one from which a search starts."]
        return (farm, search_start(farm), notes) if farm.initial is None else (farm, farm.initial, [])
    if run := results.run_folder_of(path):
        path = run / "layout.csv"
    layout, reading = read_layout(path, farm)
    if missing := sorted(farm.placement.locked - set(layout.names)):
        reading.warnings.append(f"{path} lacks the locked turbines {', '.join(missing)}.")
    origin = replace(
        farm.origin,
        sources=(*farm.origin.sources, *reading.sources),
        checksums=(*farm.origin.checksums, *reading.checksums()),
        readings=(*(entry for entry in farm.origin.readings if entry["role"] != "layout"), *reading.readings),
    )
    return replace(farm, origin=origin), layout, reading.warnings


def _record(
    farm: Farm,
    layout: Layout,
    notes: list[str],
    verify: str,
    workers: int | None,
    progress: Listener,
    cross_check: bool = False,
) -> dict[str, Any]:
    subject, xy_m = farm.starting_from(layout), layout.xy_m[None]
    with threads(workers or usable_cores()) as executor:
        energy, own = Energy.fastest(subject, executor), Estimator.of(subject, executor)
        warm_up(energy, progress)
        assessment = assess(energy, xy_m, verify == "full", progress, Event())
        record = records.layout_record(farm, layout, assessment, 0, [*engine_notes(subject), *notes], own)
        if cross_check:
            record["robustness"] = robustness(subject, own, xy_m, progress)
    return record


def _panel(title: str, layout: Layout, record: dict[str, Any]) -> Panel:
    return Panel(
        title, layout, record["aep_mwh"], np.array([t["wake_loss_percent"] for t in record["layout"]])
    )


def _names(paths: Sequence[Path | None]) -> list[str]:
    """The shortest ends of the paths that tell them apart."""
    for depth in range(1, 9):
        names = [printable(Path(*path.parts[-depth:]).as_posix()) if path else "Initial" for path in paths]
        if len(set(names)) == len(set(paths)):
            break
    return names
