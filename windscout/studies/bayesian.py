"""Constrained Bayesian optimization (Gardner et al. 2014), an optional peer in the studies.

The acquisition and the constraints' model are those of the package `bayesian-optimization`, which maximizes.
Its own loop knows no noise variance, fails until a point is feasible, and takes seconds for a point.
"""

import warnings
from collections.abc import Callable
from importlib.util import find_spec
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize
from scipy.stats import qmc

from windscout.farm.arrays import Floats

TITLE = "Bayesian optimization"
ABSENT = f"{TITLE} was left out: bayesian-optimization is not installed. The extra windscout[peers] has it."
MOST_EVALUATIONS = 200  # the work of one more is cubic in their number
_REACH = 10.0  # from the start, where a variable has no bound
_REFIT_GROWTH = 1.2  # the kernels are fitted again when the points have grown by this factor
_JITTER = 1e-10  # of the values' variance
_CANDIDATES = 500
_ASCENT_CALLS = 15
_DIFFERENCE = 1e-5  # of the box


def is_installed() -> bool:
    return find_spec("bayes_opt") is not None


def minimize(
    evaluate: Callable[[Floats], tuple[ArrayLike, ArrayLike]],
    start: Floats,
    bounds: ArrayLike | None = None,
    *,
    seed: int,
    evaluations: int = MOST_EVALUATIONS,
    callback: Callable[[Floats], None] | None = None,
) -> Floats:
    """Return the evaluated point of least posterior mean among those whose constraints' means are met.

    Args:
        evaluate: Gives the objective and then the constraints at x, (1 + m,), feasible where <= 0; and the
            standard deviation of their noise, one for all or one for each.
        start: The first point, (d,). Then come 2d Sobol points.
        bounds: One (low, high) for all variables, or one for each. None and infinity mean no bound.
        seed: Of the Sobol points and the search for each next point.
        evaluations: How many to make, up to `MOST_EVALUATIONS`.
        callback: Gets the answer so far after each evaluation.
    """
    rng, d = np.random.default_rng(seed), len(start)
    limits = np.broadcast_to(np.array(np.nan if bounds is None else bounds, dtype=float), (d, 2))
    low, high = np.where(np.isfinite(limits), limits, start[:, None] + (-_REACH, _REACH)).T
    sobol = qmc.Sobol(d, rng=rng).random_base2((2 * d - 1).bit_length())[: 2 * d]
    planned = [np.clip((start - low) / (high - low), 0, 1), *sobol]  # in the unit cube
    surrogate, answer = _Surrogate(), start
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of kernels at their bounds, and variances rounded below 0
        for count in range(min(evaluations, MOST_EVALUATIONS)):
            point = planned[count] if count < len(planned) else surrogate.propose(rng)
            surrogate.add(point, *evaluate(low + point * (high - low)))
            answer = low + surrogate.best_point() * (high - low)
            if callback:
                callback(answer)
    return answer


class _Surrogate:
    """A Gaussian process per function, with the Matérn 5/2 kernel and the known noise."""

    def __init__(self) -> None:
        from bayes_opt.acquisition import ExpectedImprovement

        self._improvement = ExpectedImprovement(xi=0.0)
        self._points: list[Floats] = []
        self._values: list[Floats] = []  # each (1 + m,), with the objective negated
        self._deviations: list[Floats] = []
        self._processes: list[Any] = []
        self._feasibility: Any = None
        self._refitted_at = 0

    def add(self, point: Floats, values: ArrayLike, deviations: ArrayLike) -> None:
        row = np.array(values, dtype=float, ndmin=1)
        row[0] *= -1
        if not self._points:
            self._build(len(row) - 1)
        self._points.append(point)
        self._values.append(row)
        self._deviations.append(np.broadcast_to(np.asarray(deviations, dtype=float), row.shape))
        self._fit()

    def best_point(self) -> Floats:
        means = np.array([process.predict(np.array(self._points)) for process in self._processes])
        violation = np.maximum(means[1:], 0).sum(axis=0)
        return self._points[np.lexsort((-means[0], violation))[0]]

    def propose(self, rng: np.random.Generator) -> Floats:
        """Return the point of greatest acquisition: the best of random ones, improved by L-BFGS-B."""
        values, best = np.array(self._values), self.best_point()
        feasible = (values[:, 1:] <= 0).all(axis=1)
        self._improvement.y_max = values[feasible, 0].max() if feasible.any() else None
        shape = (_CANDIDATES // 2, len(best))
        # In many variables uniform points all lie far from the best one, so half are drawn around it.
        near = best + 10 ** rng.uniform(-3, -0.5, (shape[0], 1)) * rng.standard_normal(shape)
        candidates = np.vstack((rng.random(shape), np.clip(near, 0, 1)))
        shifts = _DIFFERENCE * np.eye(len(best) + 1, len(best), k=-1)

        def loss_and_slope(point: Floats) -> tuple[float, Floats]:
            losses = self._losses(point + shifts)
            return losses[0], (losses[1:] - losses[0]) / _DIFFERENCE

        first = candidates[self._losses(candidates).argmin()]
        cube, options = [(0, 1)] * len(best), {"maxfun": _ASCENT_CALLS}
        return optimize.minimize(loss_and_slope, first, jac=True, bounds=cube, options=options).x

    def _losses(self, points: Floats) -> Floats:
        """Return −ln of the acquisition, which itself is too small for L-BFGS-B's tolerances."""
        worth = np.ones(len(points))
        if self._improvement.y_max is not None:
            worth *= self._improvement.base_acq(*self._processes[0].predict(points, return_std=True))
        if self._feasibility is not None:
            worth *= self._feasibility.predict(points)
        return -np.log(np.fmax(worth, np.finfo(float).tiny))

    def _build(self, m: int) -> None:
        from bayes_opt.constraint import ConstraintModel
        from sklearn.gaussian_process import GaussianProcessRegressor

        self._processes = [GaussianProcessRegressor(normalize_y=True)]
        if m:
            self._feasibility = ConstraintModel(None, np.full(m, -np.inf), np.zeros(m))
            self._processes += self._feasibility.model

    def _fit(self) -> None:
        from sklearn.gaussian_process.kernels import ConstantKernel, Matern

        refit = len(self._points) >= _REFIT_GROWTH * self._refitted_at
        if refit:
            self._refitted_at = len(self._points)
        first_kernel = ConstantKernel(1.0, (1e-2, 1e2)) * Matern(0.5, (1e-2, 1e2), nu=2.5)
        columns = np.transpose(self._values), np.transpose(self._deviations)
        for process, values, deviations in zip(self._processes, *columns, strict=True):
            process.set_params(
                kernel=first_kernel if refit else process.kernel_,
                optimizer="fmin_l_bfgs_b" if refit else None,
                n_restarts_optimizer=0,
                alpha=deviations**2 / (values.var() or 1.0) + _JITTER,  # it sees the values standardized
            )
            process.fit(np.array(self._points), values)
