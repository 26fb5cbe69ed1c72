"""The main job: a legal start, the search, and FLORIS's verdict on what it found."""

from contextlib import ExitStack
from dataclasses import replace
from importlib import import_module
from typing import Any

import numpy as np

from windscout.api.preparation import engine_notes, starting_layouts, warm_up
from windscout.api.provenance import provenance
from windscout.api.result import Result
from windscout.api.resume import CheckpointWriter
from windscout.api.save import Handover
from windscout.api.settings import RunSettings
from windscout.api.workers import cluster
from windscout.api.workers.executors import ThreadWorkers, threads, usable_cores
from windscout.assessment import result as records
from windscout.assessment.estimates import Estimator
from windscout.assessment.sections.pattern import pattern_record
from windscout.assessment.sections.robustness import doubts, robustness
from windscout.assessment.verify import Assessment, assess
from windscout.farm.farm import EVOLVING, Farm
from windscout.farm.layout import Layout
from windscout.farm.pattern import Lattice
from windscout.legality.check import check
from windscout.progress import COMPILING, Progress
from windscout.report.view import Panel
from windscout.search.annealing.context import SearchContext
from windscout.search.core.budget import Budget
from windscout.search.core.objective import Objective
from windscout.search.core.options import read_options
from windscout.search.core.outcome import SearchResult
from windscout.search.kernels import anneal
from windscout.search.kernels.lattice import climb
from windscout.search.patterns.builder import builder_of
from windscout.search.population import performing
from windscout.search.population.dispatch import Workers
from windscout.search.run import Search, has_freedom
from windscout.wakes.energy import Energy

_CLEARLY = 1 + 1e-5  # better, beyond FLORIS's own rounding


def run_job(farm: Farm, job: RunSettings) -> Result:
    """Optimize a farm. Raises InputError or NoLegalLayoutError before the search, not after it."""
    return Result(judged_run(farm, job))


def judged_run(farm: Farm, job: RunSettings, keeper: CheckpointWriter | None = None) -> Handover:
    job = job.settled(farm)
    initial, start, notes = starting_layouts(farm, job.progress)
    with threads(job.workers or usable_cores()) as executor:
        energy = Energy.fastest(farm, executor)
        found = _search(Objective(energy, start.xy_m), job, keeper)
        notes = [*engine_notes(farm), *job.notes, *notes, *found.notes, *(keeper.failures if keeper else [])]
        return _judged(energy, job, initial, start, found, notes)


def _judged(
    energy: Energy, job: RunSettings, initial: Layout, start: Layout, found: SearchResult, notes: list[str]
) -> Handover:
    """Have FLORIS judge the layouts, and keep the best."""
    farm, layouts = (
        energy.farm,
        [initial.xy_m, found.ours.xy_m, (found.slsqp or found.free or found.ours).xy_m],
    )
    distinct, numbers = np.unique(layouts, axis=0, return_inverse=True)
    assessment = assess(energy, distinct, job.verify == "full", job.progress, job.stop)
    before, ours, rival = numbers.ravel().tolist()
    after, aep_mwh = ours, assessment.aep_mwh
    if (
        found.slsqp
        and aep_mwh[rival] > aep_mwh[ours] * _CLEARLY
        and (job.method == "auto" or job.stop.is_set())
    ):
        notes.append("SLSQP's layout was the better one, and is the one given.")
        after = rival
    run = _run_record(farm, job, found, from_slsqp=after != ours)
    if start is initial and not farm.placement.pattern and aep_mwh[after] <= aep_mwh[before]:
        after = before
    layout, own = start.at(distinct[after]), Estimator.of(farm, energy.executor)
    record = records.layout_record(farm, layout, assessment, after, notes, own) | run
    _compare(record, farm, initial, found, assessment, (before, after, rival))
    record["pattern"] = record["robustness"] = None
    if farm.placement.pattern:
        lattice = Lattice(*found.ours.lattice or builder_of(farm).first.lattice)
        record["pattern"] = pattern_record(farm, lattice, layout.xy_m, aep_mwh[[before, after, rival]])
        if record["gain_percent"] < -0.005:
            record["warnings"].append(
                "The initial layout makes more energy, but does not follow layout.pattern."
            )
    if job.cross_check and not job.stop.is_set():
        record["robustness"] = robustness(farm, own, distinct[[before, after]], job.progress)
        record["robustness"]["doubts"] = doubts(record)
        record["warnings"] += record["robustness"]["doubts"]
    losses = 100 * (1 - assessment.by_turbine_mwh / assessment.no_wake_mwh.clip(1e-9))
    panels = [
        Panel(title, placed, float(aep_mwh[k]), losses[k])
        for title, placed, k in (("Initial", initial, before), ("Optimized", layout, after))
    ]
    if record["pattern"]:
        panels[-1] = replace(panels[-1], lines_m=np.array(record["pattern"]["lines"]))
    return Handover(farm, record, panels, found)


def _run_record(farm: Farm, job: RunSettings, found: SearchResult, from_slsqp: bool) -> dict[str, Any]:
    """How the search ran, and the flags that give its layout again where there are any."""
    stopped = job.stop.is_set()
    evaluations = job.evaluations if job.evaluations and not stopped else found.evaluations
    unbroken = job.evaluations and not stopped and not job.earlier.seconds
    replays = evaluations and (unbroken or (job.method in EVOLVING and not from_slsqp))
    work = f"--evaluations {evaluations}" if replays or job.evaluations else f"--time {job.time_s:g}s"
    flags = f"--method {job.method} --seed {job.seed} {work}" + " --no-baseline" * (
        not job.baseline and not farm.placement.pattern
    )
    return {
        "method": job.method,
        "seed": job.seed,
        "evaluations": evaluations,
        "seconds": found.seconds,
        "interrupted": stopped,
        "replay": flags if replays else None,
    } | provenance(farm, "optimize", *flags.split(), *["--verify", "full"] * (job.verify == "full"))


def _search(objective: Objective, job: RunSettings, keeper: CheckpointWriter | None) -> SearchResult:
    assert job.method is not None and job.seed is not None
    options = read_options(objective.farm, job.method)
    with ExitStack() as resources:
        workers = _prepared(objective, job, resources)
        budget = Budget(
            job.limit, not job.evaluations, job.stop, job.earlier.seconds, job.earlier.evaluations
        )

        def report(gain_percent: float | None) -> None:
            phase = "Running SLSQP to compare" if gain_percent is None else "Searching"
            job.progress(Progress(phase, min(budget.spent / budget.limit, 1.0), gain_percent))
            if keeper:
                keeper.keep(search, job)

        search = Search(
            objective, job.method, options, job.seed, budget, job.baseline, workers, report, job.earlier
        )
        found = search.run()
    if keeper:
        keeper.close(search, job)
    return found


def _prepared(objective: Objective, job: RunSettings, resources: ExitStack) -> Workers | None:
    """Do all that must not count as search time. Returns the workers of `auto`."""
    farm, energy = objective.farm, objective.energy
    client = resources.enter_context(cluster.connect(job.scheduler)) if job.scheduler else None
    warm_up(energy, job.progress)
    if job.method == "mf-scout":
        warm_up(Energy.fastest(farm, energy.executor, farm.wake.low_fidelity), job.progress)
    if not has_freedom(objective) or (job.stop.is_set() and job.earlier.ours is None):
        return None
    if job.method not in EVOLVING:
        if job.method != "slsqp":
            import_module("torch")
        return None
    is_ready = anneal.anneal.is_ready and (farm.placement.pattern is None or climb.is_ready)
    job.progress(Progress("Tabulating the wakes" if is_ready else COMPILING))
    context = SearchContext.of(objective)
    performing.warm_up(context)
    return (
        cluster.ClusterWorkers(context, client)
        if client
        else ThreadWorkers(context, job.workers or usable_cores())
    )


def _compare(
    record: dict[str, Any],
    farm: Farm,
    initial: Layout,
    found: SearchResult,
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
        "by_turbine_mwh": energy.by_turbine_mwh[before].tolist(),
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
