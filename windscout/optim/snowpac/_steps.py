"""The merit of a point, and the step that lowers it most on the models (8.9, §14.4)."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.optimize import Bounds, minimize

from windscout.optim._checks import Floats
from windscout.optim.snowpac._models import Models

_LAMBDA_G = 1e-4  # restoration aims this far inside


@dataclass(frozen=True)
class Merit:
    """What a step should lower: the objective or, at a centre that breaks inequalities, their violation.

    SNOWPAC has no equalities. Here they add their size, times `weight`, to the objective.
    """

    broken: Any  # (1 + m,) bool
    equalities: Any  # (1 + m,) bool
    weight: float

    @property
    def restores(self) -> bool:
        return bool(self.broken.any())

    def __call__(self, values: Floats) -> float:
        if self.restores:
            return float((np.maximum(values[self.broken] + _LAMBDA_G / 2, 0) ** 2).sum())
        return float(values[0] + self.weight * np.maximum(values[self.equalities], 0).sum())

    def slopes(self, values: Floats) -> Floats:
        """Return the merit's derivative by each function's value, (1 + m,)."""
        if self.restores:
            return 2 * np.maximum(values + _LAMBDA_G / 2, 0) * self.broken
        return np.append(1.0, (self.weight * (values > 0) * self.equalities)[1:])


def best_step(models: Models, merit: Merit, path: Floats, box: Floats) -> Floats:
    """Return the best step in the unit ball and a box (2, d). `path` is the boundary path's steepness."""
    d, size = models.g.shape[1], np.abs(models.g).max(axis=1) + np.abs(models.h).max(axis=(1, 2)) + 1e-300
    hard, soft = ~merit.equalities, np.zeros_like(merit.equalities) if merit.restores else merit.equalities
    hard[0] = False
    rows, slacks = np.flatnonzero(hard | soft), int(soft.sum())
    limit, steep = (np.maximum(models.c, 0) * hard)[rows], (path * hard)[rows]
    slack_of = np.eye(len(soft))[np.ix_(rows, soft)] * size[soft]  # slacks are in their constraints' sizes
    price = merit.weight * size[soft]
    unit = max(merit(models.c), 1e-300) if merit.restores else size[0] + price.sum()

    def objective(z: Floats) -> tuple[float, Floats]:
        values, slopes = models(z[:d]), models.slopes(z[:d])
        if merit.restores:
            return merit(values) / unit, merit.slopes(values) @ slopes / unit
        return (values[0] - models.c[0] + price @ z[d:]) / unit, np.append(slopes[0], price) / unit

    def room(z: Floats) -> Floats:
        s = z[:d]
        of_rows = (limit + slack_of @ z[d:] - models(s)[rows] - steep * (s @ s)) / size[rows]
        return np.append(of_rows, 1 - s @ s)

    def room_slopes(z: Floats) -> Floats:
        s = z[:d]
        of_rows = np.hstack([-models.slopes(s)[rows] - 2 * steep[:, None] * s, slack_of]) / size[rows, None]
        return np.vstack([of_rows, np.append(-2 * s, np.zeros(slacks))])

    low, high = np.clip(box, -1, 1)
    found = minimize(
        objective,
        np.append(np.zeros(d), np.maximum(models.c, 0)[soft] / size[soft]),
        jac=True,
        method="SLSQP",
        bounds=Bounds(np.append(low, np.zeros(slacks)), np.append(high, np.full(slacks, np.inf))),
        constraints={"type": "ineq", "fun": room, "jac": room_slopes},
        options={"maxiter": 60, "ftol": 1e-12},
    )
    step = np.clip(np.nan_to_num(found.x[:d]), low, high)
    return step / max(float(np.linalg.norm(step)), 1.0)
