"""The main job: a legal start, the search, and FLORIS's verdict on what it found."""

import math
from dataclasses import dataclass, field
from importlib import import_module
from numbers import Integral, Real
from threading import Event
from typing import Any

import numpy as np

from windscout.api import records
from windscout.api.executors import threads, usable_cores
from windscout.api.preparation import engine_notes, starting_layouts, warm_up
from windscout.api.progress import Listener, Progress, silent
from windscout.api.result import Result
from windscout.api.verify import Assessment, assess
from windscout.farm.errors import InputError
from windscout.farm.farm import METHODS, Farm
from windscout.farm.layout import Layout
from windscout.farm.legality import check
from windscout.search.budget import Budget
from windscout.search.layout import search
from windscout.search.objective import Objective
from windscout.search.options import read_options
from windscout.search.result import Found
from windscout.wakes.energy import Energy


@dataclass(frozen=True)
class Job:
    """How to run. None leaves a setting to the farm file."""

    method: str | None = None
    time_s: float | None = None
    evaluations: int | None = None
    seed: int | None = None
    workers: int | None = None
    baseline: bool = True
    verify: str = "auto"
    progress: Listener = silent
    stop: Event = field(default_factory=Event)

    def __post_init__(self) -> None:
        if self.time_s is not None and self.evaluations is not None:
            raise InputError(
                cause="Both a time and a number of evaluations are given", remedy="Give one of them."
            )
        for name, value, known in (
            ("method", self.method, METHODS),
            ("verify", self.verify, ("auto", "full")),
        ):
            if value is not None and value not in known:
                raise InputError(
                    cause=f"{name} cannot be {value!r}", remedy=f"Choose from {', '.join(known)}."
                )
        for name, least in (("evaluations", 1), ("seed", 0), ("workers", 1)):
            if (number := getattr(self, name)) is not None and not (
                isinstance(number, Integral) and int(number) >= least
            ):
                raise InputError(
                    cause=f"{name} cannot be {number!r}", remedy=f"Give a whole number from {least}."
                )
        if self.time_s is not None and not (isinstance(self.time_s, Real) and 0 < self.time_s < math.inf):
            raise InputError(
                cause=f"time cannot be {self.time_s!r}", remedy="Give a number of seconds above 0."
            )


def run_job(farm: Farm, job: Job) -> Result:
    """Optimize a farm. Raises InputError or NoLegalLayoutError before the search, not after it."""
    method = job.method or farm.search.method
    method = "mf-scout" if method == "auto" else method
    seed = int(farm.search.seed if job.seed is None else job.seed)
    options = read_options(farm, method)
    initial, start, notes = starting_layouts(farm)
    with threads(job.workers or usable_cores()) as executor:
        energy = Energy.fastest(farm, executor)
        warm_up(energy, job.progress)
        if method == "mf-scout":
            warm_up(Energy.fastest(farm, executor, farm.low_fidelity), job.progress)
        if method != "slsqp" and not job.stop.is_set():
            import_module("torch")  # seconds of start-up that are not the search's
        timed = job.evaluations is None
        budget = Budget(job.evaluations or job.time_s or farm.search.time_s, timed, job.stop)

        def report(working: str, gain_percent: float | None) -> None:
            phase = "Running SLSQP to compare" if gain_percent is None else "Searching"
            job.progress(Progress(phase, min(budget.spent / budget.limit, 1.0), gain_percent))

        found = search(Objective(energy, start.xy_m), method, options, seed, budget, job.baseline, report)
        layouts = [initial.xy_m, found.ours.xy_m, (found.slsqp or found.ours).xy_m]
        distinct, numbers = np.unique(layouts, axis=0, return_inverse=True)
        assessment = assess(energy, distinct, job.verify == "full", job.progress, job.stop)
    before, after, rival = numbers.ravel().tolist()
    if start is initial and assessment.aep_mwh[after] <= assessment.aep_mwh[before]:
        after = before
    layout = start.at(distinct[after])
    record = records.layout_record(
        farm, layout, assessment, after, [*engine_notes(farm), *notes, *found.notes]
    )
    record |= {"method": method, "seed": seed, "evaluations": job.evaluations or round(found.evaluations)}
    record |= {"seconds": found.seconds, "interrupted": job.stop.is_set()}
    _compare(record, farm, initial, found, assessment, (before, after, rival))
    return Result(
        farm,
        initial,
        layout,
        record,
        assessment.by_turbine_mwh[before] / assessment.no_wake_mwh[before].clip(1e-9),
        found,
    )


def _compare(
    record: dict[str, Any],
    farm: Farm,
    initial: Layout,
    found: Found,
    energy: Assessment,
    numbers: tuple[int, ...],
) -> None:
    """Add the initial layout's figures and SLSQP's to a record."""
    before, after, rival = numbers
    record["initial"] = {
        "source": "generated" if farm.initial is None else "given",
        "legal": check(farm, initial).legal,
        "wake_loss_percent": records.wake_loss_percent(energy, before),
        "layout": initial.xy_m.tolist(),
    }
    record["initial_aep_mwh"] = float(energy.aep_mwh[before])
    record["gain_percent"] = records.gain_percent(energy.aep_mwh[after], energy.aep_mwh[before])
    record["given_bins"] |= {
        "initial_aep_mwh": float(energy.given_bins_mwh[before]),
        "gain_percent": records.gain_percent(energy.given_bins_mwh[after], energy.given_bins_mwh[before]),
    }
    record["slsqp"] = found.slsqp and {
        "aep_mwh": float(energy.aep_mwh[rival]),
        "gain_percent": records.gain_percent(energy.aep_mwh[rival], energy.aep_mwh[before]),
        "wake_loss_percent": records.wake_loss_percent(energy, rival),
        "seconds": found.slsqp.seconds,
        "legal": check(farm, initial.at(found.slsqp.xy_m)).legal,
    }
    record["versions"] = records.versions()
