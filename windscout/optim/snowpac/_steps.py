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
    two_sided: bool = False  # as published, restoration also pays for going further inside than it aims

    @property
    def restores(self) -> bool:
        return bool(self.broken.any())

    def __call__(self, values: Floats) -> float:
        if self.restores:
            return float((self._violations(values) ** 2).sum())
        return float(values[0] + self.weight * np.maximum(values[self.equalities], 0).sum())

    def slopes(self, values: Floats) -> Floats:
        """Return the merit's derivative by each function's value, (1 + m,)."""
        if self.restores:
            return 2 * self._violations(values)
        return np.append(1.0, (self.weight * (values > 0) * self.equalities)[1:])

    def _violations(self, values: Floats) -> Floats:
        return np.maximum(values + _LAMBDA_G / 2, -np.inf if self.two_sided else 0) * self.broken


def best_step(models: Models, merit: Merit, path: Floats, box: Floats, curved: Any = None) -> Floats:
    """Return the best step in the unit ball and a box (2, d). `path` is the boundary path's steepness.

    With a mask `curved`, the box alone holds the step, and the path bends only along those variables:
    an integer's best value often lies right on a constraint.
    """
    balls, bend = (1, 1.0) if curved is None else (0, curved)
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
        of_rows = (limit + slack_of @ z[d:] - models(s)[rows] - steep * (bend * s @ s)) / size[rows]
        return np.append(of_rows, [1 - s @ s] * balls)

    def room_slopes(z: Floats) -> Floats:
        s = z[:d]
        of_rows = np.hstack([-models.slopes(s)[rows] - 2 * steep[:, None] * bend * s, slack_of])
        return np.vstack([of_rows / size[rows, None], *[np.append(-2 * s, np.zeros(slacks))] * balls])

    low, high = np.clip(box, -1, 1)
    if (low == high).all():
        return low
    start = np.clip(0, low, high)
    found = minimize(
        objective,
        np.append(start, np.maximum(models(start), 0)[soft] / size[soft]),
        jac=True,
        method="SLSQP",
        bounds=Bounds(np.append(low, np.zeros(slacks)), np.append(high, np.full(slacks, np.inf))),
        constraints={"type": "ineq", "fun": room, "jac": room_slopes} if balls or rows.size else (),
        options={"maxiter": 60, "ftol": 1e-12},
    )
    step = np.clip(np.nan_to_num(found.x[:d]), low, high)
    return step / max(balls * float(np.linalg.norm(step)), 1.0)
