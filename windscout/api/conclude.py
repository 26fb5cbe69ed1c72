"""The end of a search: FLORIS's verdict on what it found, and the choice among the legal layouts."""

from contextlib import suppress

import numpy as np

from windscout.api.preparation import estimator_of
from windscout.api.provenance import provenance
from windscout.api.settings import RunSettings
from windscout.assessment.assessed import Assessed, assess
from windscout.assessment.choose import choose
from windscout.assessment.result import RunFacts, RunResult
from windscout.assessment.sections.energy import tabulate_energy
from windscout.assessment.sections.pattern import describe_pattern
from windscout.assessment.sections.robustness import NO_GAIN_PERCENT, try_other_assumptions
from windscout.assessment.sections.section import Section
from windscout.assessment.stopping import StoppedError
from windscout.assessment.verify import EFFORTS, verify
from windscout.economics.goals import gain_percent_of
from windscout.farm.arrays import Floats
from windscout.farm.farm import Farm
from windscout.farm.layout import Layout
from windscout.farm.pattern import Lattice
from windscout.search.core.outcome import SearchResult
from windscout.search.patterns.builder import builder_of
from windscout.wakes.energy import Energy


def conclude(
    energy: Energy,
    settings: RunSettings,
    given: Layout,
    begun: Layout,
    search: SearchResult,
    notes: list[str],
) -> RunResult:
    """Verify every layout that will be named, choose among the legal ones, and describe the choice."""
    farm, others_m = energy.farm, [search.baseline.xy_m if search.baseline else None, search.free_m]
    places_m = [given.xy_m, begun.xy_m, search.best.xy_m, *(xy_m for xy_m in others_m if xy_m is not None)]
    distinct_m = np.unique(places_m, axis=0)
    verification = verify(energy, distinct_m, EFFORTS[settings.verify], settings.progress, settings.stop)
    assessed = assess(farm, begun, verification, settings.goal, settings.limits)

    def assessed_at(xy_m: Floats) -> Assessed:
        return next(each for each in assessed if np.array_equal(each.layout.xy_m, xy_m))

    initial, start, found = map(assessed_at, places_m[:3])
    baseline = assessed_at(search.baseline.xy_m) if search.baseline else None
    # Whoever names a local method wants that method's layout, unless it had no time to finish.
    baseline_competes = settings.method_for(farm).runs_as_tasks or settings.stop.is_set()
    best = choose(start, found, baseline if baseline_competes else None)
    is_from_baseline = best not in (start, found)
    if is_from_baseline:
        notes.append("SLSQP's layout was the better one, and is the one given.")
    own = estimator_of(farm, energy.executor).reporting_to(settings.progress, settings.stop)
    try:
        sections: list[Section] = [tabulate_energy(own, best)]
    except StoppedError:
        sections = [tabulate_energy(own.hurried(), best)]
        if own.hurried().is_thinned:
            notes.append("The neighbours' share and P90 rest on few conditions, since the run was stopped.")
    if farm.placement.pattern:
        lattice = builder_of(farm).first.lattice
        if best is found and search.best.lattice:
            lattice = Lattice(*search.best.lattice)
        free = start if search.free_m is None else assessed_at(search.free_m)
        sections.append(describe_pattern(farm, lattice, best, free, initial))
        if gain_percent_of(best.loss, initial.loss) < -NO_GAIN_PERCENT:
            notes.append("The initial layout makes more energy, but does not follow layout.pattern.")
    before, after = assessed.index(initial), assessed.index(best)
    if settings.cross_check and not settings.stop.is_set():
        solved = verification.solved and verification.solved.only([before, after])
        with suppress(StoppedError):
            sections.append(try_other_assumptions(farm, own, best, initial, settings.progress, solved))
    facts, command = _describe_run(farm, settings, search, is_from_baseline)
    verification = verification.with_gain(after, before)
    return RunResult(
        farm=farm,
        initial=initial,
        start=start,
        found=found,
        baseline=baseline,
        best=best,
        engine=verification.engine,
        sections=tuple(sections),
        notes=(*notes, *verification.warnings),
        search=search,
        facts=facts,
        provenance=provenance(farm, "optimize", command, settings.verify),
    )


def _describe_run(
    farm: Farm, settings: RunSettings, search: SearchResult, is_from_baseline: bool
) -> tuple[RunFacts, list[str]]:
    """Return how the search ran, and the flags that repeat it as nearly as can be."""
    assert settings.seed is not None
    method, is_stopped = settings.method_for(farm), settings.stop.is_set()
    evaluations, replays = search.evaluations, method.runs_as_tasks and not is_from_baseline
    if settings.evaluations and not is_stopped:
        evaluations = settings.evaluations
        replays = replays or not settings.earlier.seconds  # any method repeats an unbroken run
    replays = replays and evaluations > 0 and not settings.earlier.has_old_schedule
    flags = ["--method", method.name, "--seed", str(settings.seed)]
    if replays or settings.evaluations:
        flags += ["--evaluations", str(evaluations)]
    elif not settings.may_end_early:
        flags += ["--time", f"{settings.time_s:g}s"]
    if not settings.baseline and farm.placement.pattern is None:
        flags.append("--no-baseline")
    replay = " ".join(flags) if replays else None
    ended = _why_ended(settings, search)
    return RunFacts(method.name, settings.seed, evaluations, search.seconds, is_stopped, replay, ended), flags


def _why_ended(settings: RunSettings, search: SearchResult) -> str | None:
    """Say what ended a search that was given no time."""
    if search.best.has_stalled:
        return "stalled"
    return "time_limit" if settings.may_end_early and search.seconds >= settings.limit else None
