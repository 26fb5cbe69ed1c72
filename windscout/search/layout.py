"""The stages of a layout search, and their shares of the budget."""

from collections.abc import Callable

from windscout.farm.errors import InputError
from windscout.search.baseline import STEPS, Slsqp, conditions_for
from windscout.search.budget import Budget
from windscout.search.incumbent import Incumbent
from windscout.search.objective import Objective
from windscout.search.options import Options
from windscout.search.published_slsqp import PublishedSlsqp
from windscout.search.result import Found, Outcome
from windscout.search.scouting import Scouting

_BASELINE_SHARE = 1 / 3

Report = Callable[[str, float | None], None]  # the method at work, and our best gain in percent


def search(
    objective: Objective,
    method: str,
    options: Options,
    seed: int,
    budget: Budget,
    baseline: bool,
    report: Report,
) -> Found:
    """Improve the objective's legal start. The result is legal, and by the search's engine no worse."""
    notes, slsqp = [], None
    alone = objective.farm.count == 1 and not len(objective.farm.neighbors) and not objective.farm.wind.grid
    if alone or not objective.rules.movable.any():
        notes.append(
            "There is nothing to optimize: " + ("one turbine has no wakes." if alone else "all are locked.")
        )
        return Found(Outcome(objective.start_m, 0.0, 0.0, []), None, 0.0, 0.0, tuple(notes))
    if baseline and method != "slsqp":
        if conditions := conditions_for(objective, _BASELINE_SHARE * budget.left, budget.timed):
            rival = Incumbent(
                "slsqp", objective, budget.part(_BASELINE_SHARE), lambda _: report("slsqp", None)
            )
            Slsqp(rival, conditions, Options()).run()
            slsqp = _outcome(rival)
        else:
            notes.append(
                f"SLSQP was skipped: {STEPS} of its steps do not fit a third of the budget, or in memory."
            )
    best = Incumbent(method, objective, budget.part(1), lambda gain_percent: report(method, gain_percent))
    if method == "slsqp":
        _slsqp_alone(best, options, seed)
    else:
        Scouting(best, method != "scout", options, seed).run()
    ours = _outcome(best)
    if slsqp and budget.stop.is_set() and rival.loss < best.loss:
        notes.append("The search was stopped while SLSQP's layout was the best, so that one is saved.")
        ours = Outcome(slsqp.xy_m, ours.seconds, ours.evaluations, ours.history)
    return Found(ours, ours if method == "slsqp" else slsqp, budget.seconds, budget.evaluations, tuple(notes))


def _slsqp_alone(best: Incumbent, options: Options, seed: int) -> None:
    objective, budget = best.objective, best.budget
    if not conditions_for(objective, float("inf"), budget.timed):
        cause = f"SLSQP's matrices for {objective.farm.count} turbines would take more than 1 GB"
        raise InputError(objective.farm.path, cause=cause, remedy="Use --method auto.")
    if options.paper:
        PublishedSlsqp(best, options, seed).run()
    else:
        Slsqp(best, conditions_for(objective, budget.left, budget.timed) or 12, options).run()


def _outcome(best: Incumbent) -> Outcome:
    return Outcome(best.xy_m, best.budget.seconds, best.budget.evaluations, best.history)
