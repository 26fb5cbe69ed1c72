"""One row of a layout study: the ordinary search on its farm file, then FLORIS on the 1° rose."""

import shutil
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from windscout.api.library import load
from windscout.api.optimize import optimize_farm
from windscout.api.settings import RunSettings
from windscout.assessment.result import RunResult
from windscout.farm.arrays import Floats
from windscout.farm.farm import Farm, Origin
from windscout.formats.project.examples import example
from windscout.formats.run import results
from windscout.formats.run.exports.layout_files import layout_csv
from windscout.formats.run.records import record_of
from windscout.report.view import panels_of
from windscout.studies.layouts.published import BINS, ROSE, Row, Study
from windscout.wakes.energy import MWH_PER_W, Energy


@dataclass(frozen=True, eq=False)
class Run:
    """What one seed of one row gave."""

    row: Row
    seed: int
    record: dict[str, Any]  # as in result.json; energy is on the 18 bins
    initial_loss_percent: Floats  # (n,)
    history: list[dict[str, Any]]
    power_w: Floats  # (360,), the farm's, by direction
    fine_aep_mwh: float

    @property
    def xy_m(self) -> Floats:
        return np.array([(turbine["x"], turbine["y"]) for turbine in self.record["layout"]])

    @property
    def gain_percent(self) -> float:
        return float(self.record["gain_percent"])

    @property
    def steps(self) -> int:
        return sum({row["stage"]: row["step"] for row in self.history if "step" in row}.values())

    @property
    def cost(self) -> int:
        """Every wake run of the search, in GCH runs of one condition."""
        return round(BINS * self.history[-1]["evaluations"])


def optimize_row(study: Study, row: Row, seed: int) -> RunResult:
    settings = RunSettings(
        evaluations=row.evaluations, workers=1, baseline=False, verify="full", cross_check=False
    )
    return optimize_farm(farm_of(study, row, seed), settings)


def run_row(task: tuple[Study, Row, int]) -> Run:
    study, row, seed = task
    run = optimize_row(study, row, seed)
    losses = panels_of(run)[0].wake_loss_percent
    assert losses is not None
    fine = on_fine_rose(study, run.best.layout.xy_m)
    return Run(row, seed, record_of(run), losses, run.search.best.history, *fine)


def farm_of(study: Study, row: Row, seed: int) -> Farm:
    """Read a farm from the very text that is saved, so that the file repeats the run."""
    with TemporaryDirectory() as folder:
        shutil.copyfile(example(f"wind_roses/{ROSE}"), Path(folder, ROSE))
        path = Path(folder, f"{row.name}.yaml")
        path.write_text(study.farm_file(row, seed), encoding="utf-8")
        return replace(load(path), origin=Origin())


def on_fine_rose(study: Study, xy_m: Floats) -> tuple[Floats, float]:
    """Return FLORIS's farm power (360,) and AEP."""
    farm = fine_farm(study.farm)
    mwh = Energy.by_floris(farm).by_condition_mwh(xy_m[None], farm.conditions)[0]
    return mwh / (farm.conditions.weight * MWH_PER_W), float(mwh.sum())


@cache
def fine_farm(name: str) -> Farm:
    return load(example(f"farms/{name}.yaml"))


def row_files(study: Study, run: Run) -> dict[str, str]:
    """Return a run's settings, layout and steps, in the order of `file_names`."""
    contents = (
        study.farm_file(run.row, run.seed),
        layout_csv(fine_farm(study.farm), run.record["layout"]),
        results.history_csv(run.history),
    )
    return dict(zip(file_names(run.row), contents, strict=True))


def file_names(row: Row) -> tuple[str, ...]:
    return f"{row.name}.yaml", f"{row.name}-layout.csv", f"{row.name}-history.csv"
