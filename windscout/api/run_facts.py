"""How a search ran, and the flags that repeat it."""

from windscout.api.settings import RunSettings
from windscout.assessment.result import RunFacts
from windscout.farm.farm import Farm
from windscout.search.core.outcome import SearchResult


def describe_run(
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
