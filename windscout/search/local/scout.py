"""SCOUT-Nd and MF-SCOUT-Nd on a layout, with the wind as the random variable."""

from dataclasses import replace
from itertools import cycle
from typing import Any

import numpy as np

from windscout.farm.arrays import Floats, Ints
from windscout.farm.climate.wind import Conditions
from windscout.legality.constraints import ks_spacing, mean_positive_boundary
from windscout.optim import scout
from windscout.search.core.axes import AxisSampler
from windscout.search.core.fidelity import LowFidelity
from windscout.search.core.incumbent import Incumbent
from windscout.search.core.options import Options
from windscout.search.local.descent import Descent, carry_settings_on
from windscout.search.local.scout_history import describe_steps

# Widths are in mean spacings. Wide descents take turns at these first widths.
_WIDE_SIGMAS, _WIDE_SIGMA_END = (0.3, 0.15, 0.45), 0.01
_FINE_SIGMA, _FINE_SIGMA_END = 0.03, 0.003
_FINE_SHARE = 0.15  # of the budget
_PILOT_STEPS = 20
_STEPS_PER_TURBINE = 60  # more add less than another start does
_CONDITIONS = 48
_SAMPLES = 32
_SLOW_SAMPLES = 4  # where FLORIS itself is the engine
_LEAST_WORK, _MOST_WORK = 16, 48  # of a step of MF-SCOUT-Nd, in runs of the high level
_PROBE_PAIRS = 16  # on which the levels' correlation is measured before a descent
_PLAN_STEPS = 20  # after so many, the samples are shared out again


def conditions_per_step(axes: int) -> int:
    """Return how many conditions a step of MF-SCOUT-Nd draws. Each stands for its opposite too."""
    return min(_CONDITIONS // 2, axes)


def work_per_step(movable: int) -> int:
    """Return what the samples of a step of MF-SCOUT-Nd may cost, in runs of the high level."""
    return min(max(2 * movable, _LEAST_WORK), _MOST_WORK)


class ScoutSearch:
    """Runs descents, and offers what they find to an incumbent."""

    def __init__(self, best: Incumbent, multi_fidelity: bool, options: Options, seed: int) -> None:
        self._best, self._objective, self._options = best, best.objective, options
        self._low = LowFidelity(best.objective, options.paper) if multi_fidelity else None
        self._rng = np.random.default_rng(seed)
        self._slow = best.objective.energy.engine.name == "floris"
        self._axes = AxisSampler(best.objective.sampler) if multi_fidelity and not options.paper else None
        if options.paper:
            conditions = len(best.objective.sampler.conditions)
        else:
            conditions = conditions_per_step(len(self._axes)) if self._axes else _CONDITIONS
        self._conditions = options.conditions or conditions
        movable = int(best.objective.rules.movable.sum())
        self._work = _SLOW_SAMPLES + 1 if self._slow else work_per_step(movable)
        self.last: Any = None  # the optimizer's result for the latest descent
        self._under_way: tuple[Descent, scout.Optimizer, scout.Options] | None = None

    def remainder(self) -> Descent | None:
        """Return the descent that would finish the one under way."""
        if self._under_way is None or self._under_way[1].done:
            return None
        (descent, optimizer, settings), objective = self._under_way, self._objective
        steps = max(settings.steps - optimizer.step, 1)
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
        """Run one descent, and return how much of the budget a step took.

        The levels agree less as the samples narrow. An optimizer keeps its sample sizes, so when the high
        level needs more, a new optimizer takes over from where the last one is.
        """
        objective, best = self._objective, self._best
        before, steps = best.budget.spent, 0
        x, first_samples = objective.variables(descent.from_m), _SLOW_SAMPLES if self._slow else _SAMPLES
        settings = descent.make_settings(objective, self._options, first_samples, self._low is not None)
        if self._low and self._plans_samples and not best.budget.is_over:
            self._probe(self._low, x, settings.sigma * objective.side_m)
            settings = replace(settings, samples=self._low.plan(self._work))
        while True:
            optimizer = self._optimizer(x, settings)
            self._under_way = (descent, optimizer, settings)
            samples = self._advance(optimizer, settings, descent.stage, steps)
            steps += optimizer.step
            if samples is None:
                break
            x, settings = optimizer.mu, carry_settings_on(settings, optimizer, objective.side_m, samples)
        per_step = (best.budget.spent - before) / max(steps, 1)
        if steps:
            best.offer(objective.layouts(self.last.x[None])[0])
            best.log(stage=descent.stage)
        return max(per_step, 1e-9)

    @property
    def _plans_samples(self) -> bool:
        return not self._options.paper and "samples" not in self._options.optimizer

    def _low_of(self, settings: scout.Options) -> LowFidelity | None:
        """Return the low level, unless the settings have no samples for it."""
        alone = isinstance(settings.samples, tuple) and len(settings.samples) == 1
        return None if alone else self._low

    def _optimizer(self, x: Floats, settings: scout.Options) -> scout.Optimizer:
        low = self._low_of(settings)
        return scout.Optimizer(
            x,
            None if self._options.paper else self._objective.bounds,
            costs=(low.cost, 1.0) if low else (1.0,),
            scale=self._objective.side_m,
            seed=self._rng,
            options=settings,
        )

    def _advance(
        self, optimizer: scout.Optimizer, settings: scout.Options, stage: str, earlier_steps: int
    ) -> tuple[int, ...] | None:
        """Step until the descent ends; or until other sample sizes suit it better, and return those."""
        objective, best = self._objective, self._best
        rows: list[dict[str, Any]] = []
        samples = None
        while not (optimizer.done or best.budget.is_over):
            if samples := self._better_samples(settings, optimizer.step):
                break
            self._ask_and_tell(optimizer, settings)
            if best.is_due and not self._options.paper:
                best.offer(objective.layouts(optimizer.mu[None])[0])
            if optimizer.step > len(rows):
                step = earlier_steps + optimizer.step
                rows.append(best.log(stage=stage, step=step, sigma_m=optimizer.sigma.mean()))
        if rows:
            self.last = optimizer.result()
            describe_steps(rows, self.last.history, objective)
        return samples

    def _better_samples(self, settings: scout.Options, step: int) -> tuple[int, ...] | None:
        """Return sample sizes with more for the high level, if the correlation has fallen so far."""
        low = self._low_of(settings)
        if not (low and self._plans_samples and isinstance(settings.samples, tuple)):
            return None
        if settings.sigma_end is None or settings.eps_kl:  # a new optimizer would lose what these learned
            return None
        if not step or step % _PLAN_STEPS:
            return None
        samples = low.plan(self._work)
        return samples if samples[-1] > settings.samples[-1] else None

    def _probe(self, low: LowFidelity, x: Floats, sigma_m: float) -> None:
        """Fit the levels to each other anew, on mirrored pairs about `x`."""
        objective = self._objective
        pairs = _PROBE_PAIRS // 4 if self._slow else _PROBE_PAIRS
        moves_m = sigma_m * self._rng.standard_normal((pairs, len(x)))
        points = x + np.stack([moves_m, -moves_m], axis=1).reshape(2 * pairs, len(x))
        xy_m, draw = objective.rules.project(objective.layouts(points)), self._draw(self._rng)
        (cheap, low_cost), (exact, high_cost) = low.loss(xy_m, draw[1]), self._high_loss(xy_m, *draw)
        self._best.budget.spend(low_cost + high_cost)
        low.forget()
        low.learn(_deviations(cheap, mirrored=True), _deviations(exact, mirrored=True))

    def _ask_and_tell(self, optimizer: scout.Optimizer, settings: scout.Options) -> None:
        objective, batches = self._objective, optimizer.ask()
        low = self._low_of(settings)
        which, sample = self._draw(np.random.default_rng(batches[0].seed))
        losses, constraints = [], []
        for batch in batches:
            xy_m, limits = self._constrained(objective.layouts(batch.x), float(optimizer.sigma.max()))
            if low and batch.level == 0:
                loss, cost = low.loss(xy_m, sample)
            else:
                loss, cost = self._high_loss(xy_m, which, sample)
            self._best.budget.spend(cost)
            losses.append(loss)
            constraints.append(limits)
        if low and not self._options.paper and batches[0].level == 0:
            # The high samples are low ones too, and at this weight the gradient counts them as such.
            scale = low.scale * _low_share(settings.samples)
            if len(batches) == 2:
                low.learn(*(_deviations(each, settings.antithetic) for each in _shared(batches, losses)))
            losses[0] = scale * losses[0]
        optimizer.tell(losses, constraints)

    def _draw(self, rng: np.random.Generator) -> tuple[Ints, Conditions]:
        """Draw the conditions that all samples of a step share, at both levels."""
        if self._axes:
            return self._axes.draw(self._conditions, rng)
        return self._objective.sampler.draw(self._conditions, rng.random())

    def _high_loss(self, xy_m: Floats, which: Ints, sample: Conditions) -> tuple[Floats, float]:
        """Return the losses (k,) by the user's model and goal, and the evaluations that they cost."""
        objective = self._objective
        return objective.loss(xy_m, which, sample), objective.evaluations(len(xy_m) * len(sample))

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


def _shared(batches: list[scout.Batch], losses: list[Floats]) -> tuple[Floats, Floats]:
    """Return the losses of the points that end the low batch and start the high one."""
    count = len(losses[1])
    if not np.array_equal(batches[0].x[-1], batches[1].x[-1]):  # the high batch ends in μ alone
        count -= 1
    return losses[0][len(losses[0]) - count :], losses[1][:count]


def _deviations(losses: Floats, mirrored: bool) -> Floats:
    """Return the part of the losses that moves μ: of mirrored pairs, only their differences do."""
    if mirrored:
        return losses[0::2] - losses[1::2]
    return losses - losses.sum() / max(len(losses), 1)


def _low_share(samples: int | tuple[int, ...] | None) -> float:
    """Return the low level's share of the samples. Given one number, the high level takes a quarter of it."""
    return samples[0] / sum(samples) if isinstance(samples, tuple) else 0.8
