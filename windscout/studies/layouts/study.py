"""Runs a published layout study, and saves its settings, results and figures."""

import json
import operator
from collections.abc import Mapping
from pathlib import Path

from windscout.api.preparation import warm_up
from windscout.formats.project.examples import example
from windscout.formats.run.outputs import RunFolder
from windscout.formats.run.results import FORMAT
from windscout.legality.start import legal_start
from windscout.progress import Listener, Progress
from windscout.studies.layouts import pictures, summary, variations
from windscout.studies.layouts.published import EIGHT, ROSE, TWENTY_FOUR, Study
from windscout.studies.layouts.runs import Run, file_names, fine_farm, on_fine_rose, row_files, run_row
from windscout.studies.parallel import ordered_map, watched_map
from windscout.studies.report import Report
from windscout.wakes.energy import Energy

_RECORD = "study.json"


def eight(out: Path, seeds: int | None, workers: int, progress: Listener) -> Report:
    return run(EIGHT, out, seeds or 1, workers, progress)


def twenty_four(out: Path, seeds: int | None, workers: int, progress: Listener) -> Report:
    return run(TWENTY_FOUR, out, seeds or 1, workers, progress)


def run(study: Study, out: Path, seeds: int, workers: int, progress: Listener) -> Report:
    """Run every row with seeds 0, 1, ..., and save the files and figures of each row's median run."""
    farm = fine_farm(study.farm)
    names = [_RECORD, ROSE, *(name for row in study.rows for name in file_names(row)), *pictures.NAMES]
    with RunFolder(out, farm.origin.sources, names) as folder:
        for model in (farm.wake.model, farm.wake.low_fidelity):  # compiled once, not by every process
            warm_up(Energy.fastest(farm, model=model), progress)
        runs = _search(study, seeds, workers, progress)
        initial_w, initial_mwh = on_fine_rose(study, legal_start(farm).xy_m)
        record = summary.record_of(study, runs, initial_mwh)
        record["variations"] = _vary(study, seeds, workers, progress)
        middle = {name: summary.median_run(each) for name, each in runs.items()}
        folder.publish(_texts(study, record, middle))
        try:
            drawn = ordered_map(operator.call, pictures.painters(study, middle, initial_w), workers)
            progress(Progress("Drawing", 0.0))
            for done, (name, png) in enumerate(zip(pictures.NAMES, drawn, strict=True), start=1):
                folder.add(name, png)
                progress(Progress("Drawing", done / len(pictures.NAMES)))
        except Exception as error:
            error.add_note(f"The results are saved in {folder.path / _RECORD}.")
            raise
        files = tuple(folder.path / name for name in folder.saved)
    return Report(record, summary.tables(record), summary.notes(record), files)


def _search(study: Study, seeds: int, workers: int, progress: Listener) -> dict[str, list[Run]]:
    rows = sorted(study.rows, key=lambda row: row.kind != "latin")  # the longest first, so that no core waits
    tasks = [(study, row, seed) for row in rows for seed in range(seeds)]
    runs = watched_map(run_row, tasks, workers, progress, "Searching")
    return {row.name: [each for each in runs if each.row.name == row.name] for row in study.rows}


def _vary(study: Study, seeds: int, workers: int, progress: Listener) -> dict[str, list[float]]:
    """Return each variation's gain in percent, per seed."""
    rows = variations.rows(study)
    if not rows:
        return {}
    tasks = [(study, row, seed) for row in rows.values() for seed in range(seeds)]
    gains = iter(watched_map(variations.gain_percent, tasks, workers, progress, "Varying"))
    return {label: [next(gains) for _ in range(seeds)] for label in rows}


def _texts(study: Study, record: summary.Record, runs: Mapping[str, Run]) -> dict[str, str | bytes]:
    texts: dict[str, str | bytes] = {
        _RECORD: json.dumps({"format": FORMAT, **record}, indent=1, allow_nan=False) + "\n",
        ROSE: example(f"wind_roses/{ROSE}").read_bytes(),
    }
    for each in runs.values():
        texts |= row_files(study, each)
    return texts
