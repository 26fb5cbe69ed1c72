"""Three problems whose objective or constraint is a statistic of several levels.

Problem 18 and Rosenbrock are from Menhorn (2024), §19.2 and §19.3. The noisy constraint is from Menhorn et
al. (2019).
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from windscout.farm.arrays import Floats
from windscout.studies.multilevel.sampling import Levels

COSTS = (0.001, 0.01, 0.1, 1.0)  # of Problem 18
PUBLISHED_PILOT = (10_000, 1000, 100, 50)  # Listing C.1
MEAN: dict[str, Any] = {"statistic": "mean"}
MEAN_PLUS_3_SIGMA: dict[str, Any] = {"statistic": "mean_plus_sigma", "k": 3}
# The variances of 1,000 plain samples, for the mean and for mean + 3σ.
CUBE_TARGETS, ISHIGAMI_TARGETS = (2.2321e-6, 1.6175e-5), (1.0849e-5, 8.8951e-5)
_BETA = math.sqrt(1e-3)  # the text has β² = 1e-4, but its targets fit this


@dataclass(frozen=True)
class Problem:
    """A problem on a statistic of `levels`.

    With `room`, the statistic is the objective, and `room` must be at least 0. With `exact`, that is the
    objective, and it must be at least the statistic.
    """

    title: str
    levels: Callable[[Floats], Levels]
    start: tuple[float, ...]
    bounds: tuple[tuple[float, float], ...]
    optimum: tuple[float, ...]
    evaluations: int
    targets: tuple[float, float]
    pilot: tuple[int, ...]
    statistic: dict[str, Any]
    room: Callable[[Floats], Any] | None = None
    exact: Callable[[Floats], float] | None = None


def _f(x: Floats) -> float:
    return float((x[0] - 2) ** 2 if x[0] <= 3 else 2 * math.log(x[0] - 2) + 1)


def _line(x: Floats) -> float:
    return float(0.8 * math.log(1.5) * (x[0] - 1))


def _add_cube(base: float, a: float, theta: Floats) -> Floats:
    return base + a * theta * theta * theta


def _draw_theta(rng: np.random.Generator, count: int) -> Floats:
    return rng.uniform(-0.5, 0.5, count)


def levels_of_18(x: Floats) -> Levels:
    return Levels([partial(_add_cube, _f(x), a) for a in (1.5, 1.2 + x[0] / 60, 1.1, 1)], _draw_theta, COSTS)


def _room_of_18(x: Floats) -> float:
    return _f(x) - _line(x)


def _levels_of_constraint(x: Floats) -> Levels:
    return Levels([partial(_add_cube, _line(x) + 1, a) for a in (1.5, 1)], _draw_theta, (0.1, 1))


def ishigami(level: int, theta: Floats) -> Floats:
    """Return I of a level from 0 to 2, for θ (s, 3). The source prints the last without one sin θ₁."""
    square = theta[:, 2] ** 2
    factor = 0.1 * square**2 if level else 0.9 * square
    return np.sin(theta[:, 0]) * (1 + factor) + (3, 4.25, 5)[level] * np.sin(theta[:, 1]) ** 2


def _levels_of_rosenbrock(x: Floats) -> Levels:
    def model(level: int, theta: Floats) -> Floats:
        return 100 * (x[1] - x[0] ** 2) ** 2 + (x[0] - 1) ** 2 + _BETA * ishigami(level, theta)

    def draw(rng: np.random.Generator, count: int) -> Floats:
        return rng.uniform(-math.pi, math.pi, (count, 3))

    return Levels([partial(model, level) for level in range(3)], draw, (0.01, 0.1, 1))


def _room_of_rosenbrock(x: Floats) -> Floats:
    return np.array([x[1] - (x[0] - 1) ** 3 - 1, 2 - x[0] - x[1]])


_ONE_VARIABLE: dict[str, Any] = {
    "start": (0.25,),
    "bounds": ((0, 6),),
    "evaluations": 100,
    "targets": CUBE_TARGETS,
}
_OF_18: dict[str, Any] = _ONE_VARIABLE | {
    "optimum": (1.57000668,),
    "pilot": PUBLISHED_PILOT,
    "room": _room_of_18,
}
_OF_CONSTRAINT: dict[str, Any] = _ONE_VARIABLE | {"pilot": (100, 20), "exact": _f}
PROBLEMS = {
    "problem_18_mean": Problem("Problem 18, mean", levels_of_18, statistic=MEAN, **_OF_18),
    "problem_18": Problem("Problem 18", levels_of_18, statistic=MEAN_PLUS_3_SIGMA, **_OF_18),
    "rosenbrock": Problem(
        "Rosenbrock",
        _levels_of_rosenbrock,
        start=(0.25, 1.5),
        bounds=((-1.5, 1.5), (-0.5, 2.5)),
        optimum=(1, 1),
        evaluations=250,
        targets=ISHIGAMI_TARGETS,
        pilot=(1000, 100, 20),
        statistic=MEAN_PLUS_3_SIGMA,
        room=_room_of_rosenbrock,
    ),
    "constraint_mean": Problem(
        "Constraint, mean", _levels_of_constraint, optimum=(1,), statistic=MEAN, **_OF_CONSTRAINT
    ),
    "constraint": Problem(
        "Constraint", _levels_of_constraint, optimum=(0.94054,), statistic=MEAN_PLUS_3_SIGMA, **_OF_CONSTRAINT
    ),
}
