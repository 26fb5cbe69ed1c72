"""`steer`: yaw angles for one condition, or a table of them."""

import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from windscout.api.given_layouts import layout_of
from windscout.api.steerer import Steerer
from windscout.api.workers.executors import threads, usable_cores
from windscout.assessment.assessed import gain_percent
from windscout.farm.arrays import Floats
from windscout.farm.farm import Farm
from windscout.formats.run import results
from windscout.formats.run.default_folders import Destination
from windscout.formats.run.exports import yaw_tables
from windscout.formats.run.outputs import RunFolder
from windscout.optim import mlmc
from windscout.progress import Listener, Progress, silent
from windscout.report.view import Panel
from windscout.steering.objective import YawModel, YawObjective
from windscout.steering.yaw_levels import Levels
from windscout.steering.yaw_table import choose_speeds_ms, gained_mwh, yaw_table

__all__ = ["YawObjective", "steer", "steer_table"]


def steer(
    farm: Farm,
    layout: Path | None,
    objective: YawObjective,
    direction_deg: float | None,
    speed_ms: float | None,
    out: Path | None,
    seed: int = 0,
    progress: Listener = silent,
) -> dict[str, Any]:
    """Find the angles for one wind, the power with and without them, and a figure."""
    from windscout.report import figures, steering  # matplotlib takes a second to import
    from windscout.report.maps import flow

    names = ("steering.json", "steering.png")
    with _prepared(farm, layout, out, names, 1, progress) as (steerer, record, save):
        inflow = flow.Inflow.of(farm, direction_deg, speed_ms)
        nominal = farm.wind.condition(inflow.grid_direction_deg, inflow.speed_ms)
        progress(Progress("Searching"))
        began = time.perf_counter()
        yaw_deg, method = steerer.angles(objective, nominal, seed)
        seconds = time.perf_counter() - began
        progress(Progress("Checking on fresh samples"))
        levels = steerer.verifying_levels(objective, nominal, yaw_deg, seed)
        runs_mw = [run / 1e6 for run in levels.runs_w(np.array([0 * yaw_deg, yaw_deg]))]
        merit_mw = mlmc.from_samples(runs_mw, statistic="mean_plus_sigma", k=-objective.risk).value
        if not merit_mw[1] > merit_mw[0]:
            yaw_deg, runs_mw = 0 * yaw_deg + 0.0, [run[..., [0, 0]] for run in runs_mw]
            record["warnings"].append("No yaw gains anything in this wind, so every turbine faces it.")
        record |= _objective_record(objective, seed) | {
            "direction": inflow.direction_deg,
            "speed": inflow.speed_ms,
        }
        record |= {"yaw_degrees": yaw_deg.tolist(), "method": method, "seconds": seconds}
        record |= _verdict(runs_mw, levels)
        if objective.risk and record["gain_percent"] < 0:
            record["warnings"].append(
                f"--risk {objective.risk:g} costs {-record['gain_percent']:.2f}% of the mean power. Power "
                "follows the speed so steeply that shedding it narrows σ; with an uncertain speed, a large "
                "risk buys little else."
            )
        progress(Progress("Drawing the figure"))
        panels = [Panel("Facing the wind", steerer.layout), Panel("Steered", steerer.layout, yaw_deg=yaw_deg)]
        figure = steering.steering_figure(steerer.own.farm, panels, inflow, runs_mw[0].T, record)
        save(record, {"steering.png": figures.png(figure)})
    return record


def steer_table(
    farm: Farm,
    layout: Path | None,
    objective: YawObjective,
    step_deg: float,
    speeds_ms: Sequence[float],
    out: Path | None,
    seed: int = 0,
    workers: int | None = None,
    progress: Listener = silent,
) -> dict[str, Any]:
    """Write angles for every direction and some speeds as a CSV, with the AEP that they gain."""
    from windscout.report import figures, steering

    names = ("yaw_table.json", "yaw_table.csv", "yaw_table.png")
    with _prepared(farm, layout, out, names, workers, progress, with_aep=True) as (steerer, record, save):
        began, xy_m, own = time.perf_counter(), steerer.layout.xy_m, steerer.own
        table = yaw_table(
            steerer.cheap,
            own,
            YawModel.of(own, xy_m),
            objective,
            round(360 / step_deg),
            np.unique(speeds_ms) if speeds_ms else choose_speeds_ms(steerer.layout.turbines),
            seed,
            lambda done: progress(Progress("Searching", done)),
        )
        seconds = time.perf_counter() - began
        progress(Progress("Computing the energy"))
        aep_mwh, gain_mwh = gained_mwh(table, own, xy_m, objective, seed)
        record |= _objective_record(objective, seed) | {
            "directions": table.direction_deg.tolist(),
            "speeds": table.speed_ms.tolist(),
            "speed_range": list(table.speed_range_ms),
            "baseline_aep_mwh": aep_mwh,
            "aep_mwh": aep_mwh + gain_mwh,
            "gain_mwh": gain_mwh,
            "gain_percent": gain_percent(aep_mwh + gain_mwh, aep_mwh),
            "entries": yaw_tables.entries(table),
            "engine": own.engine.name,
            "seconds": seconds,
        }
        figure = steering.table_figure(farm.name, table.direction_deg, table.speed_ms, table.power_w)
        text = yaw_tables.table_csv(record["names"], record["entries"])
        save(record, {"yaw_table.csv": text, "yaw_table.png": figures.png(figure)})
    return record


@dataclass(frozen=True)
class _Saver:
    """Writes the files of one kind of steering, under their own names or under the stem of a named file."""

    folder: RunFolder
    names: dict[str, str]  # the record's first

    def __call__(self, record: dict[str, Any], files: dict[str, str | bytes]) -> None:
        """Save the files and the record, which gains their paths."""
        warnings = record["warnings"]

        def make_files() -> dict[str, str | bytes]:
            record["warnings"] = [*warnings, *self.folder.notes]
            for name in files:
                key = "figure" if name.endswith(".png") else "table"
                record[key] = str(self.folder.path / self.names[name])
            every = {next(iter(self.names)): results.json_text(record)} | files
            return {self.names[name]: data for name, data in every.items()}

        self.folder.publish(make_files)


@contextmanager
def _prepared(
    farm: Farm,
    layout: Path | None,
    out: Path | None,
    names: Sequence[str],
    workers: int | None,
    progress: Listener,
    with_aep: bool = False,
) -> Iterator[tuple[Steerer, dict[str, Any], _Saver]]:
    farm, placed, notes = layout_of(farm, layout)
    files = {name: name for name in names}
    if out and out.suffix in {Path(name).suffix for name in names} and not out.is_dir():
        files, out = {name: out.with_suffix(Path(name).suffix).name for name in names}, out.parent
    with (
        Destination(farm, out, "steering") as to,
        RunFolder(to.path, farm.origin.sources, [*files.values()], command="steer", notes=to.notes) as folder,
        threads(workers or usable_cores()) as executor,
    ):
        steerer = Steerer.of(farm, placed, executor, progress, with_aep)
        record = {
            "format": results.FORMAT,
            "name": farm.name,
            "warnings": [*farm.origin.warnings, *notes, *steerer.notes],
            "turbines": len(placed),
            "names": list(placed.names),
        }
        yield steerer, record, _Saver(folder, files)


def _objective_record(objective: YawObjective, seed: int) -> dict[str, float]:
    spread = {"direction_std": objective.direction_std_deg, "speed_std": objective.speed_std_ms}
    return spread | {"max_yaw": objective.max_yaw_deg, "risk": objective.risk, "seed": seed}


def _verdict(runs_mw: list[Floats], levels: Levels) -> dict[str, Any]:
    mean, sigma = (mlmc.from_samples(runs_mw, statistic=name).value for name in ("mean", "std"))
    gain = mlmc.from_samples([run[..., 1] - run[..., 0] for run in runs_mw])
    return {
        "baseline": {"mean_mw": float(mean[0]), "std_mw": float(sigma[0])},
        "steered": {"mean_mw": float(mean[1]), "std_mw": float(sigma[1])},
        "gain_percent": gain_percent(mean[1], mean[0]),
        "gain_error_percent": float(100 * gain.error / mean[0]) if mean[0] > 0 else 0.0,
        "levels": [
            {
                "model": level.model,
                "engine": level.engine.name,
                "seconds_per_sample": cost_s,
                "samples": len(sample),
            }
            for level, sample, cost_s in zip(levels.models, levels.samples, levels.costs_s, strict=True)
        ],
    }
