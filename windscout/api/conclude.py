"""The end of a search: FLORIS's verdict on what it found, and the choice among the legal layouts."""

from contextlib import suppress
from dataclasses import replace

from windscout.api.preparation import estimator_of
from windscout.api.provenance import provenance
from windscout.api.settings import RunSettings
from windscout.assessment.assessed import Assessed, assess, distinct, index_of
from windscout.assessment.choose import choose
from windscout.assessment.result import RunFacts, RunResult
from windscout.assessment.screening import screen
from windscout.assessment.sections.limits import describe_limits
from windscout.assessment.sections.pattern import describe_pattern
from windscout.assessment.sections.project import describe_project
from windscout.assessment.sections.robustness import NO_GAIN_PERCENT, try_other_assumptions
from windscout.assessment.stopping import StoppedError
from windscout.assessment.verify import EFFORTS
from windscout.assessment.verify_modes import verify_in_modes
from windscout.economics.goals import gain_percent_of
from windscout.farm.arrays import Floats
from windscout.farm.farm import Farm
from windscout.farm.layout import Layout, Modes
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
    farm, ended = energy.farm, moved(begun, search.best.xy_m, search.best.modes)
    others = [
        begun.at(search.baseline.xy_m) if search.baseline else None,
        None if search.free_m is None else moved(begun, search.free_m, search.free_modes),
        None if search.unlimited_m is None else replace(begun, xy_m=search.unlimited_m, modes=()),
    ]
    layouts = distinct([given, begun, ended, *others])
    effort = EFFORTS[settings.verify]
    verification = verify_in_modes(energy, layouts, effort, settings.progress, settings.stop)
    assessed = assess(farm, layouts, verification, settings.goal, settings.limits)
    initial, start, found = (assessed[index_of(layouts, layout)] for layout in (given, begun, ended))
    baseline, free, unlimited = (assessed[index_of(layouts, each)] if each else None for each in others)
    # Whoever names a local method wants that method's layout, unless it had no time to finish.
    baseline_competes = settings.method_for(farm).runs_as_tasks or settings.stop.is_set()
    best = choose(start, found, baseline if baseline_competes else None)
    is_from_baseline = best not in (start, found)
    if is_from_baseline:
        notes.append("SLSQP's layout was the better one, and is the one given.")
    notes += _explain_loss(best, initial)
    own = estimator_of(farm, energy.executor).reporting_to(settings.progress, settings.stop)
    try:
        sections = describe_project(own, best)
    except StoppedError:
        sections = describe_project(own.hurried(), best)
        if own.hurried().is_thinned:
            notes.append("The neighbours' share and P90 rest on few conditions, since the run was stopped.")
    screening = screen(farm, best.layout)
    sections += describe_limits(farm.site.houses, screening, best, unlimited)
    if farm.placement.pattern:
        lattice = builder_of(farm).first.lattice
        if best is found and search.best.lattice:
            lattice = Lattice(*search.best.lattice)
        sections.append(describe_pattern(farm, lattice, best, free or start, initial))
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
        screening=screening,
        engine=verification.engine,
        sections=tuple(sections),
        notes=(*notes, *verification.warnings),
        search=search,
        facts=facts,
        provenance=provenance(farm, "optimize", command, settings.verify),
    )


def moved(begun: Layout, xy_m: Floats, modes: Modes) -> Layout:
    """Return the start at the places that a search found, and in the modes that it chose, if any."""
    return replace(begun, xy_m=xy_m, modes=modes or begun.modes)


def _explain_loss(best: Assessed, initial: Assessed) -> list[str]:
    """Say why the gain is negative, where the initial layout owes its energy to a broken limit."""
    broken = [finding for finding in initial.findings if not finding.is_waived]
    if not broken or best.gain_percent_over(initial) > -NO_GAIN_PERCENT:
        return []
    return [f"The gain is negative, since it is against an initial layout that breaks a limit: {broken[0]}."]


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
    flags += [word for flag in farm.origin.flags.items() for word in flag]
    replay = " ".join(flags) if replays else None
    ended = _why_ended(settings, search)
    return RunFacts(method.name, settings.seed, evaluations, search.seconds, is_stopped, replay, ended), flags


def _why_ended(settings: RunSettings, search: SearchResult) -> str | None:
    """Say what ended a search that was given no time."""
    if search.best.has_stalled:
        return "stalled"
    return "time_limit" if settings.may_end_early and search.seconds >= settings.limit else None
