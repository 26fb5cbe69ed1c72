"""SciPy's SLSQP at its best: the yardstick of every run, and `--method slsqp`."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy.optimize import minimize
from scipy.spatial import KDTree

from windscout.farm.arrays import Floats, Ints
from windscout.search.core.incumbent import Incumbent
from windscout.search.core.objective import Objective
from windscout.search.core.options import Options
from windscout.wakes.simulation import Simulation

STEPS = 20  # that the rose is thinned for
FEWEST_CONDITIONS = 12
_STEP_DIAMETERS = 0.02  # of a finite difference: above the engine's rounding, below a wake's width
_FIRST_MOVE = 0.2  # in mean spacings; SLSQP's first step is the gradient itself
_LIMIT_MARGIN = 1e-4  # in mean spacings, so that neither a last step nor rounding breaks a limit
_NEAREST = 24  # turbines to which each is tied by a spacing constraint
_MOST_BYTES = 1e9
_LAYOUTS_PER_CALL = 32  # between looks at the budget
_ALGEBRA_S = 1.5e-9  # per constraint × variable², and step


class _OutOfBudgetError(Exception):
    pass


def _size(objective: Objective) -> tuple[int, float]:
    """Count the variables, and the rows of constraints: spacing, boundary and bounds."""
    d = 2 * int(objective.rules.movable.sum())
    return d, d / 2 * (min(_NEAREST, d / 4) + 1) + 2 * d


def step_seconds(objective: Objective, conditions: int) -> float:
    """Estimate the seconds of one core for a step: a gradient, a line search and the algebra."""
    d, rows = _size(objective)
    layout_s = objective.energy.seconds(conditions) + objective.surrogate.call_s
    return (d + 4) * layout_s + _ALGEBRA_S * rows * d * d + 0.002


def conditions_for(objective: Objective, amount: float, timed: bool) -> int:
    """Return how many conditions leave room for 20 steps in an amount of budget, or 0 if none do."""
    (d, rows), c = _size(objective), len(objective.sampler.conditions)
    if 8 * (3 * rows * d + 8 * d * d) > _MOST_BYTES:
        return 0
    counts = np.unique(np.geomspace(min(FEWEST_CONDITIONS, c), c, 80).round().astype(int))
    costs = [step_seconds(objective, n) if timed else objective.evaluations((d + 4) * n) for n in counts]
    return int(counts[STEPS * np.array(costs) <= amount].max(initial=0))


class Slsqp:
    """Batched finite differences, and a constraint per pair and turbine with its exact Jacobian."""

    def __init__(self, best: Incumbent, conditions: int, options: Options, fine: bool = False) -> None:
        self._best, self._objective, self._options = best, best.objective, options
        self._rules, self._unit_m = best.objective.rules, best.objective.mean_spacing_m
        self._draw = best.objective.sampler.thinned(conditions)
        step_m = _STEP_DIAMETERS / (4 if fine else 1) * best.objective.farm.catalogue.main.rotor_diameter_m
        self._step = (options.eps * best.objective.side_m if options.eps else step_m) / self._unit_m
        self._movable = np.flatnonzero(self._rules.movable)
        self._x = best.objective.variables(best.xy_m) / self._unit_m
        self._steps, self._first_move = 0, _FIRST_MOVE / 50 if fine else _FIRST_MOVE

    def run(self) -> None:
        """Run until SLSQP has converged or the budget ends. It starts again for as long as that helps."""
        try:
            while self._steps < (self._options.maxiter or np.inf):
                before = self._best.loss
                self._descend()
                self._offer()
                if self._best.loss > before - 1e-7:
                    return
        except _OutOfBudgetError:
            self._offer()

    def _descend(self) -> None:
        first = self._gradient(self._x)
        scale = self._first_move / max(np.abs(first).max(), 1e-12)
        x0, pairs = self._x, self._pairs()
        rules = {
            "type": "ineq",
            "fun": lambda x: self._constraints(x, pairs)[0],
            "jac": lambda x: self._constraints(x, pairs)[1],
        }
        result = minimize(
            lambda x: scale * self._losses(x[None])[0],
            x0,
            jac=lambda x: scale * (first if np.array_equal(x, x0) else self._step_to(x)),
            method="SLSQP",
            bounds=self._objective.bounds / self._unit_m,
            constraints=[rules, *self._limits(x0)],
            options={
                "maxiter": (self._options.maxiter or 10**6) - self._steps,
                "ftol": self._options.ftol or 1e-7,
            },
        )
        if result.success:
            self._x = result.x

    def _step_to(self, x: Floats) -> Floats:
        """Note a step and return its gradient, which SLSQP asks for only at points that it accepts."""
        self._x, self._steps = x.copy(), self._steps + 1
        if self._best.is_due:
            self._offer()
        return self._gradient(x)

    def _offer(self) -> None:
        self._best.offer(self._layout(self._x))
        self._best.log(stage="slsqp", step=self._steps)

    def _layout(self, x: Floats) -> Floats:
        return self._objective.layouts(x[None] * self._unit_m)[0]

    def _simulations(self, x: Floats) -> Iterator[Simulation]:
        objective = self._objective
        for part in np.array_split(x, -(-len(x) // _LAYOUTS_PER_CALL)):
            if self._best.budget.is_over or not np.isfinite(part).all():
                raise _OutOfBudgetError
            yield objective.simulate(objective.layouts(part * self._unit_m), *self._draw)

    def _losses(self, x: Floats) -> Floats:
        """Return the goal's losses without fines, since the limits are constraints here."""
        objective, losses = self._objective, []
        for simulation in self._simulations(x):
            losses.append(objective.goal.loss(simulation))
            self._best.budget.spend(objective.evaluations(len(losses[-1]) * len(self._draw[1])))
        return np.concatenate(losses)

    def _limits(self, x0: Floats) -> list[dict[str, Any]]:
        """Return the objective's limits as constraints in mean spacings, by their slopes at x0."""
        limits = self._objective.all_limits

        def room(x: Floats) -> Floats:
            parts = ([limit.excess(each) for limit in limits] for each in self._simulations(x))
            return -np.vstack([np.hstack(part) for part in parts])

        def slopes(x: Floats) -> Floats:
            rooms = room(np.vstack([x, x + self._step * np.eye(len(x))]))
            return (rooms[1:] - rooms[0]).T / self._step

        if not limits or not len(steepness := np.linalg.norm(slopes(x0), axis=1)):
            return []
        margin, unit = _LIMIT_MARGIN * (steepness > 0), np.where(steepness > 0, steepness, 1.0)
        return [
            {
                "type": "ineq",
                "fun": lambda x: room(x[None])[0] / unit - margin,
                "jac": lambda x: slopes(x) / unit[:, None],
            }
        ]

    def _gradient(self, x: Floats) -> Floats:
        losses = self._losses(np.vstack([x, x + self._step * np.eye(len(x))]))
        return (losses[1:] - losses[0]) / self._step

    def _pairs(self) -> Ints:
        everyone_m = self._rules.with_neighbors(self._layout(self._x))
        nearest = KDTree(everyone_m).query(
            everyone_m[self._movable], range(1, min(_NEAREST + 1, len(everyone_m)) + 1)
        )
        pairs = np.column_stack([np.repeat(self._movable, nearest[1].shape[1]), nearest[1].ravel()])
        return np.unique(np.sort(pairs[pairs[:, 0] != pairs[:, 1]], axis=1), axis=0)

    def _constraints(self, x: Floats, pairs: Ints) -> tuple[Floats, Floats]:
        """Return the room that each pair and turbine has left, in mean spacings, and its Jacobian."""
        rules, xy_m = self._rules, self._layout(x)
        everyone_m = rules.with_neighbors(xy_m)
        radii_m = rules.radii_m[pairs].max(axis=1)
        stretch = radii_m.min(axis=1, keepdims=True) / radii_m  # makes the ellipse a circle
        offset_m = (everyone_m[pairs[:, 1]] - everyone_m[pairs[:, 0]]) @ rules.axes.T * stretch
        distance_m = np.maximum(np.linalg.norm(offset_m, axis=1), 1e-9)
        apart = offset_m / distance_m[:, None] * stretch @ rules.axes
        blocks = [(distance_m - radii_m.min(axis=1), [(pairs[:, 1], apart), (pairs[:, 0], -apart)])]
        for number, area in enumerate(rules.areas):
            which = self._movable[rules.area_of[self._movable] == number]
            edge_m, normal = area.nearest_edge(xy_m[which])
            signed_distance_m = area.signed_distance_m(xy_m[which])[:, None]
            inward = np.divide(
                xy_m[which] - edge_m, signed_distance_m, out=normal, where=np.abs(signed_distance_m) > 1e-6
            )
            blocks.append((signed_distance_m[:, 0], [(which, inward)]))
        tied = self._movable[np.isfinite(rules.max_move_m[self._movable])]
        away_m, max_move_m = xy_m[tied] - rules.initial_m[tied], rules.max_move_m[tied]
        left_m = (max_move_m**2 - (away_m**2).sum(axis=1)) / (2 * max_move_m)
        blocks.append((left_m, [(tied, -away_m / max_move_m[:, None])]))
        jacobians = []
        for room_m, slopes in blocks:
            jacobian = np.zeros((len(room_m), len(everyone_m), 2))
            for turbines, slope in slopes:
                jacobian[np.arange(len(room_m)), turbines] = slope
            jacobians.append(jacobian[:, self._movable].reshape(len(room_m), len(x)))
        return np.concatenate([room_m for room_m, _ in blocks]) / self._unit_m, np.vstack(jacobians)
