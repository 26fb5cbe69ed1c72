"""SciPy's SLSQP as Agrawal et al. (2024) ran it: `--method slsqp` with `paper: true`."""

from collections.abc import Callable
from contextlib import suppress

import numpy as np
from scipy.optimize import minimize
from scipy.stats import qmc

from windscout.farm.arrays import Floats
from windscout.legality.constraints import ks_spacing, mean_positive_boundary
from windscout.search.core.incumbent import Incumbent
from windscout.search.core.options import Options

_FTOL, _MAXITER, _EPS = 1e-10, 400, 0.01
_LAYOUTS_PER_CALL = 32  # between looks at the budget


class _StoppedError(Exception):
    pass


class PublishedSlsqp:
    """Two aggregated constraints, the whole rose, and forward differences for all. Lengths are in sides."""

    def __init__(self, best: Incumbent, options: Options, seed: int) -> None:
        self._best, self._objective, self._options, self._seed = best, best.objective, options, seed
        self._side_m = best.objective.side_m
        self._rho = options.rho(best.objective.rules, self._side_m)
        self._draw = best.objective.sampler.draw(len(best.objective.sampler.conditions))
        self._start_loss = best.loss
        self._x = best.objective.variables(best.objective.start_m) / self._side_m
        self._steps, self._budget = 0, best.budget

    def run(self) -> None:
        """Descend once from the start, or once from each point of a Latin hypercube, on even shares."""
        if self._options.latin_starts is None:
            self._descend("slsqp", self._x, 1.0)
            return
        low, high = self._objective.bounds.T / self._side_m
        cube = qmc.LatinHypercube(len(low), seed=self._seed).random(self._options.latin_starts)
        for number, x0 in enumerate(low + cube * (high - low), start=1):
            if not self._best.budget.is_over:
                self._descend(f"latin {number}", x0, 1 / (len(cube) - number + 1))

    def _descend(self, stage: str, x0: Floats, share: float) -> None:
        best, options = self._best, self._options
        self._x, self._steps, self._budget = x0, 0, best.budget.part(share * best.budget.left)
        with suppress(_StoppedError):
            self._x = minimize(
                lambda x: -self._gains(x[None])[0],
                x0,
                jac=lambda x: self._step_from(stage, x),
                method="SLSQP",
                bounds=self._objective.bounds / self._side_m,  # the boundary constraint is flat inside
                constraints={
                    "type": "ineq",
                    "fun": lambda x: -self._constraints(x[None])[0],
                    "jac": lambda x: -self._slopes(self._constraints, x)[1].T,
                },
                options={"maxiter": options.maxiter or _MAXITER, "ftol": options.ftol or _FTOL},
            ).x
        loss = best.offer(self._layouts(self._x[None])[0])
        repaired = {"repaired_gain_percent": 100 * self._gain_of(loss)} if np.isfinite(loss) else {}
        best.log(stage=stage, **repaired)

    def _step_from(self, stage: str, x: Floats) -> Floats:
        """Log a step and return its gradient. Only here is a point known to be accepted."""
        self._x = x.copy()
        gain, slopes = self._slopes(self._gains, x)
        self._steps += 1
        spacing, boundary = self._constraints(x[None])[0]
        self._best.log(
            stage=stage,
            step=self._steps,
            objective=self._start_loss - float(gain) * (1 - self._start_loss),
            spacing_constraint=spacing,
            boundary_constraint=boundary,
        )
        return -slopes

    def _gain_of(self, loss: float) -> float:
        return (self._start_loss - loss) / (1 - self._start_loss)

    def _gains(self, x: Floats) -> Floats:
        """Return each layout's AEP over the start's, less one, (k,)."""
        objective, budget = self._objective, self._budget
        gains: list[float] = []
        for part in np.array_split(x, -(-len(x) // _LAYOUTS_PER_CALL)):
            if budget.is_over:
                raise _StoppedError
            gains += map(self._gain_of, objective.loss(self._layouts(part), *self._draw))
            budget.spend(len(part))
        return np.array(gains)

    def _constraints(self, x: Floats) -> Floats:
        """Return the spacing and boundary constraints (k, 2), which are met where ≤ 0."""
        rules, xy_m = self._objective.rules, self._layouts(x)
        boundary = mean_positive_boundary(xy_m, rules.project(xy_m), self._side_m)
        return np.column_stack([ks_spacing(xy_m, rules, self._rho, self._side_m), boundary])

    def _slopes(self, function: Callable[[Floats], Floats], x: Floats) -> tuple[Floats, Floats]:
        """Return the value at x, and its forward differences."""
        eps = self._options.eps or _EPS
        values = function(np.vstack([x, x + eps * np.eye(len(x))]))
        return values[0], (values[1:] - values[0]) / eps

    def _layouts(self, x: Floats) -> Floats:
        if not np.isfinite(x).all():  # a singular subproblem
            raise _StoppedError
        return self._objective.layouts(x * self._side_m)
