"""The search under a simulator, which has few calls to spend.

In each round the simulator sees some layouts, the engine is corrected by what it said, the method searches
on the corrected engine, and the simulator confirms what was found. Only a confirmed layout can be the result.
"""

from contextlib import ExitStack
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from windscout.api.custom.correction import fit_correction
from windscout.api.custom.functions import Functions
from windscout.api.optimize import prepare, run_search
from windscout.api.settings import RunSettings
from windscout.economics.money_goal import MoneyGoal
from windscout.economics.net_energy import EstimatedNetEnergy, NetEnergy
from windscout.economics.place_map import PlaceMap
from windscout.farm.arrays import Floats
from windscout.legality.repair import repair
from windscout.limits.user_limits import FiniteCost, UserConstraint
from windscout.search.core.budget import Budget
from windscout.search.core.objective import Objective
from windscout.search.core.outcome import Outcome, SearchResult
from windscout.search.run import has_freedom

# For each round: the share of the calls that is spent by its search, the share of the remaining budget that
# the search gets, and how far the sampled layouts stray from the best one, in mean spacings.
_ROUNDS = ((0.5, 0.3, 1.0), (0.75, 0.4, 0.3), (1.0, 0.85, 0.1))
_SAMPLING_SHARE = 0.35  # of the remaining time, at most, in each round
_TRIES_PER_CALL = 5


@dataclass(frozen=True, eq=False)
class _Seen:
    xy_m: Floats
    engine_mwh: float
    simulator_mwh: float


@dataclass(eq=False)
class SimulatedSearch:
    objective: Objective
    goal: EstimatedNetEnergy
    exact: NetEnergy
    limits: tuple[FiniteCost | UserConstraint, ...]
    functions: Functions
    settings: RunSettings

    def __post_init__(self) -> None:
        assert self.functions.simulator is not None
        self._simulator, settings = self.functions.simulator, self.settings
        with ExitStack() as resources:  # so that no budget pays for compiling
            prepare(self.objective, settings, resources)
        self._budget = Budget(settings.limit, settings.evaluations is None, settings.stop)
        self._rng = np.random.default_rng(settings.seed)
        self._seen: list[_Seen] = []
        self._history: list[dict[str, Any]] = []
        self._best, self._best_mwh = Outcome(self.objective.start_m), -np.inf
        self._with_farm_limits = replace(self.objective, limits=())  # the user's are asked apart
        self._start_mwh = self._worth_mwh(self.objective.start_m)

    def run(self) -> SearchResult:
        if not has_freedom(self.objective):
            return run_search(self.objective, self.settings, None)
        self._confirm(self._best, "start")
        last, from_m = SearchResult(self._best, None, 0.0, 0, ()), self.objective.start_m
        for number, (calls_share, budget_share, stray) in enumerate(_ROUNDS):
            kept = len(_ROUNDS) - number  # one call for what each search finds
            calls = min(round(calls_share * self.functions.simulator_calls), self._calls_cap - kept)
            self._sample(from_m, calls, stray)
            if self._budget.is_over or self._simulator.calls >= self._calls_cap:
                break
            last = self._search(from_m, number, budget_share)
            self._confirm(last.best, "search")
            from_m = (self._best if np.isfinite(self._best_mwh) else last.best).xy_m
        self._note("end")
        budget, best = self._budget, self._best if np.isfinite(self._best_mwh) else last.best
        if self._simulator.recall(best.xy_m) is None:
            best = Outcome(self.objective.start_m)
        best = replace(best, runners_up=(), free_m=last.best.free_m)  # the simulator has seen no runner-up
        best = replace(best, seconds=budget.seconds, evaluations=budget.evaluations, history=self._history)
        best = replace(best.with_stages_of_history(), has_stalled=last.best.has_stalled)
        return replace(
            last, best=best, baseline=None, seconds=best.seconds, evaluations=round(best.evaluations)
        )

    @property
    def _calls_cap(self) -> int:
        return self.functions.simulator_calls

    def _sample(self, around_m: Floats, calls: int, stray: float) -> None:
        """Show the simulator legal layouts about one, until it has had so many calls."""
        objective, budget, rng = self.objective, self._budget, self._rng
        rules, until = objective.rules, budget.spent + _SAMPLING_SHARE * budget.left
        for _ in range(_TRIES_PER_CALL * calls):
            if self._simulator.calls >= calls or budget.is_over or (budget.timed and budget.spent > until):
                return
            moves = rules.movable & (rng.random(len(around_m)) < rng.uniform(0.2, 1.2))
            moves_m = stray * objective.mean_spacing_m * rng.standard_normal(around_m.shape) * moves[:, None]
            xy_m = repair(_reflect(around_m + moves_m, rules.bounds_m), rules, relocate=False)
            if xy_m is not None and self._simulator.recall(xy_m) is None:
                self._confirm(Outcome(xy_m), "sample", competes=not objective.farm.placement.pattern)

    def _search(self, from_m: Floats, number: int, share: float) -> SearchResult:
        """Run the method on the corrected engine."""
        places = self.goal.surrogate.places or PlaceMap.level(self.objective.rules)
        correction = fit_correction(
            places.raster,
            np.array([seen.xy_m for seen in self._seen]),
            np.array([seen.engine_mwh for seen in self._seen]),
            np.array([seen.simulator_mwh for seen in self._seen]),
        )
        field_mwh = correction.field_mwh - np.median(correction.field_mwh)
        fine_mwh = places.fine_mwh + float(np.ptp(field_mwh))
        places = replace(places, cost_mwh=places.cost_mwh - field_mwh, fine_mwh=fine_mwh)
        surrogate = replace(self.goal.surrogate, places=places, energy_weight=correction.energy_weight)
        objective = self.objective.aiming_at(replace(self.goal, surrogate=surrogate), self.limits)
        if not objective.farm.placement.pattern:  # whose search starts from its own first lattice
            objective = replace(objective, start_m=from_m)
        amount, budget = share * self._budget.left, self._budget
        settings = replace(
            self.settings,
            time_s=max(amount, 1e-3) if budget.timed else None,
            evaluations=None if budget.timed else max(int(amount), 1),
            seed=(self.settings.seed or 0) * len(_ROUNDS) + number,
            baseline=False,
        )
        search = run_search(objective, settings, None)
        budget.spend(search.evaluations)
        return search

    def _confirm(self, outcome: Outcome, stage: str, competes: bool = True) -> None:
        """Ask the simulator, unless it has seen the layout, and keep the best that meets every limit."""
        xy_m = outcome.xy_m
        if self._seen and self._simulator.recall(xy_m) is not None:
            return
        if (values := self._simulator.ask(xy_m, keep=True)) is None:
            return
        engine_mwh = self.objective.energy.aep_mwh(xy_m[None], self.objective.farm.conditions)[0]
        self._seen.append(_Seen(xy_m, float(engine_mwh), float(values[0])))
        if not competes or any(limit.find(xy_m) for limit in self.limits):
            return
        own = self._with_farm_limits
        if own.summed_limits and own.breaks_limits(own.simulate(xy_m[None], *own.sampler.draw(1))):
            return
        if (objective_mwh := self._worth_mwh(xy_m)) > self._best_mwh:
            self._best, self._best_mwh = outcome, objective_mwh
            self._note(stage)

    def _worth_mwh(self, xy_m: Floats) -> float:
        """Return the simulator's energy less the user's costs, weighed against money if that counts."""
        mwh, goal = self.exact.objective_mwh(xy_m, np.nan), self.objective.goal
        return float(goal.weigh_mwh(np.array([mwh]), xy_m[None])[0]) if isinstance(goal, MoneyGoal) else mwh

    def _note(self, stage: str) -> None:
        """Add a row to the history. Its gain is the simulator's."""
        gain_percent = 100 * (self._best_mwh - self._start_mwh) / max(abs(self._start_mwh), 1e-9)
        row = {"method": self.settings.method, **self._budget.columns(), "stage": stage}
        row["best_gain_percent"] = gain_percent if np.isfinite(gain_percent) else 0.0
        self._history.append(row | {"simulator_calls": self._simulator.calls})


def _reflect(xy_m: Floats, bounds_m: Floats) -> Floats:
    """Fold places back into a box, so that they do not gather on its edge."""
    size_m = np.maximum(np.ptp(bounds_m, axis=0), 1e-9)
    return bounds_m[1] - np.abs((xy_m - bounds_m[0]) % (2 * size_m) - size_m)
