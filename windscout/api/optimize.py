"""The main job: a legal start, the search, and FLORIS's verdict on what it found."""

import math
from contextlib import ExitStack
from dataclasses import replace
from importlib import import_module
from typing import Any

import numpy as np

from windscout.api.conclude import Contenders, conclude
from windscout.api.finalists import Finalists
from windscout.api.limits import start_within_limits, without_limits
from windscout.api.measuring import fit_bins
from windscout.api.preparation import compiled_start, engine_notes, network_notes, search_start, warm_up
from windscout.api.restore import restore_result
from windscout.api.resume import CheckpointWriter, resume_settings, stored_record
from windscout.api.save import missing_names, save, save_missing
from windscout.api.settings import RunSettings
from windscout.api.workers import cluster
from windscout.api.workers.executors import ThreadWorkers, threads, usable_cores
from windscout.assessment.assessed import judge
from windscout.assessment.result import RunResult
from windscout.farm.costs import ENERGY
from windscout.farm.farm import Farm
from windscout.farm.layout import Layout
from windscout.formats.run import checkpoints
from windscout.formats.run.outputs import RunFolder
from windscout.progress import Progress
from windscout.search import run
from windscout.search.annealing.context import SearchContext
from windscout.search.core.budget import Budget
from windscout.search.core.objective import Objective
from windscout.search.core.outcome import SearchResult
from windscout.search.population.dispatch import Workers
from windscout.search.run import Search, Snapshot, has_freedom
from windscout.search.sizing.contexts import Contexts
from windscout.search.sizing.lineups import Lineups, farm_with
from windscout.wakes.energy import Energy, Executor
from windscout.wakes.stand_ins import without_slow_turbines

_UNLIMITED_SHARE, _LONGEST_UNLIMITED_S = 0.1, 6.0  # of the search, for the one that shows what limits cost


def optimize_into(
    farm: Farm, folder: RunFolder, resume: bool = False, drawings: bool = True, **flags: Any
) -> dict[str, Any]:
    """Search, check and save. Return result.json's object. `flags` are the fields of `RunSettings`.

    A stopped run draws no report and no figures. A finished run that is resumed gets the files that it lacks.
    """
    settings = RunSettings.of(**flags)

    def is_wanted(name: str) -> bool:
        is_drawn = name.endswith((".png", ".html"))
        settings.progress(Progress("Drawing the report and figures" if is_drawn else "Writing the files"))
        return not is_drawn or (drawings and not settings.stop.is_set())

    if resume:
        settings, has_more_budget = resume_settings(farm, folder, settings)
        if not has_more_budget and (record := stored_record(farm, folder, settings)):
            folder.adopt()
            if not any(map(is_wanted, missing_names(farm, folder))):
                return record
            if farm.placement.sizing is None:  # variants are concluded anew, from the checkpoint
                save_missing(*restore_result(farm, settings, record), folder, is_wanted)
                return record
        folder.refuse_open_files()
    writer = CheckpointWriter(farm, folder)
    result = optimize_farm(farm, settings, writer)
    return save(result, folder, is_wanted, {checkpoints.NAME: writer.last or ""})


def optimize_farm(farm: Farm, settings: RunSettings, writer: CheckpointWriter | None = None) -> RunResult:
    """Find and verify a layout. Raises InputError before the search, or NoLegalLayoutError."""
    settings = settings.complete(farm)
    with (
        compiled_start(farm, settings) as (initial, start, start_notes),
        threads(settings.workers or usable_cores()) as executor,
    ):
        subject = farm_with(fit_bins(farm, start), start)
        objective, start, limit_notes = start_within_limits(subject, start, settings, executor)
        objective = objective.aiming_at(settings.goal, settings.limits)
        search = run_search(objective, settings, writer, Lineups.if_any(farm))
        notes = [*engine_notes(farm), *settings.notes, *start_notes, *limit_notes, *search.notes]
        notes += network_notes(farm)
        finalists = Finalists(farm, objective, start, search.best, settings)
        if writer:
            notes += writer.failures
            if layout := _first_legal(farm, settings, start, finalists.first, search):
                writer.write_layout(layout)
        contenders = Contenders.of(initial, finalists, search)
        unlimited = _search_without_limits(farm, contenders.ended, settings, executor)
        return conclude(farm, executor, settings, replace(contenders, unlimited=unlimited), search, notes)


def run_search(
    objective: Objective,
    settings: RunSettings,
    writer: CheckpointWriter | None,
    lineups: Lineups | None = None,
) -> SearchResult:
    """Spend the budget of settings that are complete. With lineups, the objective is the start's."""
    assert settings.seed is not None
    method, earlier = settings.method_for(objective.farm), settings.earlier
    options = method.read_options(objective.farm)
    with ExitStack() as resources:
        workers = prepare(objective, settings, resources, lineups)
        is_timed = settings.evaluations is None
        budget = Budget(settings.limit, is_timed, settings.stop, earlier.seconds, earlier.evaluations)

        def report(gain_percent: float | None) -> None:
            phase = "Running SLSQP to compare" if gain_percent is None else "Searching"
            settings.progress(Progress(phase, min(budget.spent / budget.limit, 1.0), gain_percent))
            if writer:
                writer.write_if_due(search, settings)

        search = Search(
            objective,
            method,
            options,
            settings.seed,
            budget,
            settings.baseline,
            workers,
            report,
            earlier,
            settings.may_end_early,
        )
        result = search.run()
        if isinstance(workers, cluster.ClusterWorkers):
            result = replace(result, notes=(*result.notes, *workers.list_unused()))
    if writer:
        writer.write(search, settings)
    return result


def prepare(
    objective: Objective, settings: RunSettings, resources: ExitStack, lineups: Lineups | None = None
) -> Workers | None:
    """Do all that must not count as search time. Return the workers of a method that runs as tasks."""
    farm, energy, method = objective.farm, objective.energy, settings.method_for(objective.farm)
    client = resources.enter_context(cluster.connect(settings.scheduler)) if settings.scheduler else None
    warm_up(energy, settings.progress)
    if method.fidelities > 1:
        warm_up(Energy.fastest(farm, energy.executor, farm.wake.low_fidelity), settings.progress)
    if not (lineups or has_freedom(objective)) or (
        settings.stop.is_set() and settings.earlier.method is None
    ):
        return None
    if method.fidelities:
        import_module("torch")
    if not method.runs_as_tasks:
        return None
    settings.progress(Progress("Tabulating the wakes"))
    context = Contexts.of(lineups) if lineups else SearchContext.of(objective)
    run.warm_up(context)
    if client:
        return cluster.ClusterWorkers(context, client)
    return ThreadWorkers(context, settings.workers or usable_cores())


def _first_legal(
    farm: Farm, settings: RunSettings, start: Layout, found: Layout, search: SearchResult
) -> Layout | None:
    """Return the search's best layout that passes the exact check and every limit, before FLORIS sees it."""
    layouts = [found, start]
    if search.baseline:  # it comes first where the method was stopped before it moved anything
        layouts.insert(0 if np.array_equal(found.xy_m, start.xy_m) else 1, start.at(search.baseline.xy_m))
    for layout in layouts:
        own = without_slow_turbines(farm_with(farm, layout))
        objective = Objective.of(Energy.fastest(own), layout, chooses_modes=False)
        whole_rose = objective.sampler.draw(len(objective.sampler.conditions))
        simulation = objective.simulate(layout.xy_m[None], *whole_rose)  # solved only if a limit asks
        if judge(farm, layout, simulation, settings.limits).legal:
            return layout
    return None


def _search_without_limits(
    farm: Farm, found: Layout, settings: RunSettings, executor: Executor
) -> Layout | None:
    """Return what the same method finds for the same turbines in a little more time, without the limits."""
    lifted = without_limits(without_slow_turbines(farm_with(fit_bins(farm, found), found)))
    # Under a money objective, the energies of two searches say nothing of what the limits cost.
    if (
        lifted is None
        or farm.finance.objective != ENERGY
        or not settings.cross_check
        or settings.stop.is_set()
    ):
        return None
    phase = Progress("Searching without the limits, to see what they cost")
    brief = replace(
        settings,
        time_s=settings.time_s and min(_UNLIMITED_SHARE * settings.time_s, _LONGEST_UNLIMITED_S),
        evaluations=settings.evaluations and math.ceil(_UNLIMITED_SHARE * settings.evaluations),
        baseline=False,
        scheduler=None,
        earlier=Snapshot(),
        progress=lambda _: settings.progress(phase),
    )
    start_m = search_start(lifted).xy_m if lifted.placement.pattern else found.xy_m
    objective = Objective(Energy.fastest(lifted, executor), start_m).aiming_at(settings.goal, settings.limits)
    return replace(found, xy_m=run_search(objective, brief, None).best.xy_m, modes=())
