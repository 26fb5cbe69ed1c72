"""SCOUT-Nd and MF-SCOUT-Nd on a layout, with the wind as the random variable."""

from dataclasses import dataclass
from itertools import cycle
from typing import Any

import numpy as np

from windscout.farm.arrays import Floats
from windscout.legality.constraints import ks_spacing, mean_positive_boundary
from windscout.optim import scout
from windscout.search.core.fidelity import LowFidelity
from windscout.search.core.incumbent import Incumbent
from windscout.search.core.objective import Objective
from windscout.search.core.options import Options

# Widths are in mean spacings. Wide descents take turns at these first widths.
_WIDE_SIGMAS, _WIDE_SIGMA_END = (0.3, 0.15, 0.45), 0.01
_FINE_SIGMA, _FINE_SIGMA_END = 0.03, 0.003
_FINE_SHARE = 0.15  # of the budget
_PILOT_STEPS = 20
_STEPS_PER_TURBINE = 60  # more add less than another start does
_RATE = 0.25  # Adam's step, in widths
_CONDITIONS = 48
_SAMPLES = 32
_TUNED: dict[str, Any] = {
    "momentum": (0.8, 0.99),
    "penalty": 0.5,
    "penalty_growth": 1.1,
    "ramp": False,  # the settings above were tuned without it
    "record_path": False,
}
# Where the paper is silent.
_PAPER_SIGMA = 0.3  # in mean spacings
_PAPER_NATURAL = 0.5  # natural gradients begin at this share of the first sigma
_PAPER: dict[str, Any] = {"learning_rate": 0.01, "penalty": 1.0, "penalty_growth": 1.1}


@dataclass(frozen=True)
class Descent:
    """One run of the optimizer. Widths are in mean spacings."""

    stage: str
    from_m: Floats
    steps: int
    sigma: float
    sigma_end: float
    resumed: bool = False  # then its steps and width hold, whatever the options say


class ScoutSearch:
    """Runs descents, and offers what they find to an incumbent."""

    def __init__(self, best: Incumbent, multi_fidelity: bool, options: Options, seed: int) -> None:
        self._best, self._objective, self._options = best, best.objective, options
        self._low = LowFidelity(best.objective, fitted=not options.paper) if multi_fidelity else None
        self._rng = np.random.default_rng(seed)
        slow = best.objective.energy.engine.name == "floris"
        everything = len(best.objective.sampler.conditions)
        self._conditions = options.conditions or (everything if options.paper else _CONDITIONS)
        top = _SAMPLES // 8 if slow else _SAMPLES
        self._samples = (2 * _SAMPLES, top) if multi_fidelity else (top,)
        self.last: Any = None  # the optimizer's result for the latest descent
        self._under_way: tuple[Descent, scout.Optimizer] | None = None

    def remainder(self) -> Descent | None:
        """Return the descent that would finish the one under way."""
        if self._under_way is None or self._under_way[1].done:
            return None
        (descent, optimizer), objective = self._under_way, self._objective
        steps = max(self._settings(descent).steps - optimizer.step, 1)
        sigma = max(float(optimizer.sigma.mean()) / objective.mean_spacing_m, descent.sigma_end)
        return Descent(
            descent.stage, objective.layouts(optimizer.mu[None])[0], steps, sigma, descent.sigma_end, True
        )

    def run(self, unfinished: Descent | None = None) -> None:
        """Make one descent where the options fix its length, else several wide ones and a fine one."""
        best, budget, start_m = self._best, self._best.budget, self._objective.start_m
        if self._options.paper or "steps" in self._options.optimizer:
            only = Descent("descent", start_m, scout.Options().steps, _WIDE_SIGMAS[0], _WIDE_SIGMA_END)
            self.descend(unfinished or only)
            return
        pilot = Descent("pilot", start_m, _PILOT_STEPS, _FINE_SIGMA, _FINE_SIGMA)
        per_step = self.descend(unfinished or pilot)
        wanted = _STEPS_PER_TURBINE * int(self._objective.rules.movable.sum())
        kept = _FINE_SHARE * budget.left
        for sigma in cycle(_WIDE_SIGMAS):
            steps = int((budget.left - kept) / per_step)
            if budget.is_over or steps < wanted / 10:
                break
            steps //= max(1, steps // wanted)
            per_step = self.descend(Descent("wide", start_m, steps, sigma, _WIDE_SIGMA_END))
        while not budget.is_over:
            steps = max(_PILOT_STEPS, int(budget.left / per_step))
            per_step = self.descend(Descent("fine", best.xy_m, steps, _FINE_SIGMA, _FINE_SIGMA_END))

    def descend(self, descent: Descent) -> float:
        """Run one descent, and return how much of the budget a step took."""
        objective, best = self._objective, self._best
        optimizer = scout.Optimizer(
            objective.variables(descent.from_m),
            None if self._options.paper else objective.bounds,
            costs=(self._low.cost, 1.0) if self._low else (1.0,),
            scale=objective.side_m,
            seed=self._rng,
            options=self._settings(descent),
        )
        before, self._under_way = best.budget.spent, (descent, optimizer)
        rows: list[dict[str, Any]] = []
        while not (optimizer.done or best.budget.is_over):
            self._ask_and_tell(optimizer)
            if best.is_due and not self._options.paper:
                best.offer(objective.layouts(optimizer.mu[None])[0])
            if optimizer.step > len(rows):
                rows.append(
                    best.log(stage=descent.stage, step=optimizer.step, sigma_m=optimizer.sigma.mean())
                )
        per_step = (best.budget.spent - before) / max(optimizer.step, 1)
        if rows:
            self.last = optimizer.result()
            _describe(rows, self.last.history)
            if "mu" in self.last.history:
                _describe_path(rows, self.last.history, objective)
            best.offer(objective.layouts(self.last.x[None])[0])
            best.log(stage=descent.stage)
        return max(per_step, 1e-9)

    def _settings(self, descent: Descent) -> scout.Options:
        given = self._options.optimizer
        sides = self._objective.mean_spacing_m / self._objective.side_m
        if descent.resumed:
            given = {**given, "steps": descent.steps, "sigma": descent.sigma * sides}
        if self._options.paper:
            sigma = given.get("sigma", _PAPER_SIGMA * sides)
            natural_below = (_PAPER_NATURAL * sigma) ** 2 * np.sqrt(len(self._objective.bounds))
            first = {"sigma": sigma, "natural_below": float(natural_below)}
            return scout.Options.paper(**_PAPER | first | dict(given))
        sigma = given.get("sigma", descent.sigma * sides)
        planned = {
            "steps": descent.steps,
            "samples": self._samples,
            "sigma": sigma,
            "learning_rate": _RATE * sigma,
        }
        if "eps_sigma" not in given:  # only a learned width can collapse
            planned["sigma_end"] = sigma * descent.sigma_end / descent.sigma
        return scout.Options(**_TUNED | planned | dict(given))

    def _ask_and_tell(self, optimizer: scout.Optimizer) -> None:
        objective, batches = self._objective, optimizer.ask()
        draw = objective.sampler.draw(self._conditions, np.random.default_rng(batches[0].seed).random())
        losses, constraints = [], []
        for batch in batches:
            xy_m, limits = self._constrained(objective.layouts(batch.x), float(optimizer.sigma.max()))
            if self._low and batch.level == 0:
                loss, cost = self._low.loss(xy_m, *draw)
            else:
                loss, cost = objective.loss(xy_m, *draw), objective.evaluations(len(xy_m) * len(draw[1]))
            self._best.budget.spend(cost)
            losses.append(loss)
            constraints.append(limits)
        if self._low:
            losses[0] = self._low.scaled(losses[0], *self._shared(batches, losses))
        optimizer.tell(losses, constraints)

    def _constrained(self, xy_m: Floats, sigma_m: float) -> tuple[Floats, Floats]:
        """Return the layouts whose energy counts, and their two constraints (k, 2)."""
        rules, side_m = self._objective.rules, self._objective.side_m
        inside_m = rules.project(xy_m)
        boundary = mean_positive_boundary(xy_m, inside_m, side_m)
        if not self._options.paper:
            # Scored on the site, samples gain nothing by leaving it, and need only be kept within its reach.
            xy_m, boundary = inside_m, boundary - 2 * sigma_m / side_m
        rho = self._options.rho(rules, side_m)
        return xy_m, np.column_stack([ks_spacing(xy_m, rules, rho, side_m), boundary])

    @staticmethod
    def _shared(batches: list[scout.Batch], losses: list[Floats]) -> tuple[Floats, Floats]:
        """Return the losses of the points that end the low batch and start the high one."""
        if len(batches) < 2:
            return np.zeros(0), np.zeros(0)
        count = len(losses[1])
        if not np.array_equal(batches[0].x[-1], batches[1].x[-1]):  # the high batch ends in μ alone
            count -= 1
        return losses[0][len(losses[0]) - count :], losses[1][:count]


def _describe(rows: list[dict[str, Any]], history: Any) -> None:
    """Add to each step's row what the optimizer saw in it."""
    for step, row in enumerate(rows):
        row["objective"], row["augmented_objective"] = history["objective"][step], history["augmented"][step]
        row["spacing_constraint"], row["boundary_constraint"] = history["constraints"][step]
        row["spacing_penalty"], row["boundary_penalty"] = history["penalties"][step]
        row["samples"] = int(history["samples"][step].sum())


def _describe_path(rows: list[dict[str, Any]], history: Any, objective: Objective) -> None:
    """Add each coordinate's mean and standard deviation. Turbines are numbered as in the layout, from 1."""
    names = [f"{axis}{turbine + 1}_m" for turbine in np.flatnonzero(objective.rules.movable) for axis in "xy"]
    columns = [f"{kind}_{name}" for kind in ("mu", "sigma") for name in names]
    mu_m = history["mu"] + np.resize(objective.origin_m, len(names))
    for row, values in zip(rows, np.hstack([mu_m, history["sigma"]]).tolist(), strict=False):
        row.update(zip(columns, values, strict=True))
