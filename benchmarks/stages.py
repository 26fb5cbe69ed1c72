"""What each stage of `auto` adds on the user's model, and what MF-SCOUT-Nd or SLSQP would add after it.

    python benchmarks/stages.py FARM [--time 60]

A stage is credited with the steps by which it raised the best layout. The two local methods then each get a
quarter of the time again, from the result.
"""

import argparse
from collections import Counter
from itertools import pairwise
from threading import Event

import windscout
from windscout.api.preparation import warm_up
from windscout.api.workers.executors import threads, usable_cores
from windscout.progress import silent
from windscout.search.core.budget import Budget
from windscout.search.core.incumbent import Incumbent
from windscout.search.core.objective import Objective
from windscout.search.core.options import Options
from windscout.search.local.scout import Descent, ScoutSearch
from windscout.search.local.slsqp import Slsqp, conditions_for
from windscout.wakes.energy import Energy


def mf_scout(best: Incumbent) -> None:
    search = ScoutSearch(best, True, Options(), seed=0)
    per_step = search.descend(Descent("pilot", best.xy_m, 10, 0.02, 0.02))
    search.descend(Descent("fine", best.xy_m, max(1, int(best.budget.left / per_step)), 0.02, 0.003))


def slsqp(best: Incumbent) -> None:
    Slsqp(
        best, conditions_for(best.objective, best.budget.limit, timed=True) or 360, Options(), fine=True
    ).run()


if __name__ == "__main__":
    import torch  # noqa: F401 - its import is not MF-SCOUT-Nd's time

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("farm")
    parser.add_argument("--time", type=float, default=60)
    given = parser.parse_args()
    farm = windscout.load(given.farm)
    result = windscout.optimize(farm, time=given.time, baseline=False)
    early, late = Counter[str](), Counter[str]()
    for before, row in pairwise(result._run.search.best.history):
        part = early if row["seconds"] < given.time / 10 else late
        part[row["stage"]] += row["best_gain_percent"] - before["best_gain_percent"]
    print(f"{farm.name}: {result.gain_percent:.4f}%\n| stage | first tenth | afterwards |\n|---|---|---|")
    for stage in sorted({*early, *late} - {"end"}):
        print(f"| {stage} | {early[stage]:.4f} | {late[stage]:.4f} |")
    with threads(usable_cores()) as executor:
        warm_up(Energy.fastest(farm, model=farm.wake.low_fidelity), silent)
        objective = Objective(Energy.fastest(farm, executor), result.xy)
        for method in (mf_scout, slsqp):
            best = Incumbent("after", objective, Budget(given.time / 4, True, Event()), lambda _: None)
            method(best)
            after_mwh, before_mwh = (windscout.aep(farm, xy_m) for xy_m in (best.xy_m, result.xy))
            print(f"| then {method.__name__} | | {100 * (after_mwh / before_mwh - 1):.4f} |")
