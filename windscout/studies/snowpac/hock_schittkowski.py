"""Eight Hock–Schittkowski problems, in the three noisy forms of Menhorn (2024), chapter 16."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from windscout.farm.arrays import Floats
from windscout.optim import snowpac

FORMS = ("means", "quantile constraints", "CVaR objective")
THRESHOLD_FORM = "CVaR objective, threshold as a variable"
SAMPLE_SIZES = (200, 1000, 2000)
BETA = 0.95
_QUANTILE, _CVAR = 0.9, 0.95  # of U(−1, 1), at that level


def _table(text: str) -> Floats:
    return np.array([row.split() for row in text.split(";")], float)


_V = _table("""
    -74 80 18 -11 -4 51; 14 -69 21 28 0 -61; 66 -72 -5 7 1 -56; -12 66 -30 -23 3 69;
    3 8 -7 -4 1 10; 4 -12 4 4 0 -12
""")
_B = _table("1 1 1 1 1 5; -10 -10 3 -5 -4 -20; 8 -1 2 5 -3 40; -8 1 -2 -5 3 -11; 4 2 -3 5 -1 30")
_PRICES = _table("486 640 758 776 477 707 175 619 627 614 475 377 524 468 529")[0]
_A = _table("""
    100 100 10 5 10 0 0 25 0 10 55 5 45 20 0; 90 100 10 35 20 5 0 35 55 25 20 0 40 25 10;
    70 50 0 55 25 100 40 50 0 30 60 10 30 0 40; 50 0 0 65 35 100 35 60 0 15 0 75 35 30 65;
    50 10 70 60 45 45 0 35 65 5 75 100 75 10 0; 40 0 50 95 50 35 10 60 0 45 15 20 0 5 5;
    30 60 30 90 0 30 5 25 0 70 20 25 70 15 15; 20 30 40 25 40 25 15 10 80 20 30 30 5 65 20;
    10 70 10 35 25 65 0 30 0 0 25 0 15 50 55; 5 10 100 5 20 5 10 35 95 70 20 10 35 10 30
""")


def _hs29(x: Floats) -> list[float]:
    return [-x.prod(), float(x**2 @ [1, 2, 4]) - 48]


def _hs43(x: Floats) -> Floats:
    squares = [[1, 1, 2, 1], [1, 1, 1, 1], [1, 2, 1, 2], [2, 1, 1, 0]] @ x**2
    return squares + [[-5, -5, -21, 7], [1, -1, 1, -1], [-1, 0, 0, -1], [2, -1, 0, -1]] @ x - [0, 8, 10, 5]


def _hs100(x: Floats) -> list[float]:
    a, b, c, d, e, f, g = x
    first = (a - 10) ** 2 + 5 * (b - 12) ** 2 + c**4 + 3 * (d - 11) ** 2 + 10 * e**6
    return [
        first + 7 * f**2 + g**4 - 4 * f * g - 10 * f - 8 * g,
        2 * a**2 + 3 * b**4 + c + 4 * d**2 + 5 * e - 127,
        7 * a + 3 * b + 10 * c**2 + d - e - 282,
        23 * a + b**2 + 6 * f**2 - 8 * g - 196,
        4 * a**2 + b**2 - 3 * a * b + 2 * c**2 + 5 * f - 11 * g,
    ]


def _hs113(x: Floats) -> list[float]:
    a, b, c, d, e, f, g, h, i, j = x
    rest = (x[2:] - [10, 5, 3, 1, 0, 11, 10, 7]) ** 2 @ [1, 4, 1, 2, 5, 7, 2, 1]
    return [
        a**2 + b**2 + a * b - 14 * a - 16 * b + rest + 45,
        4 * a + 5 * b - 3 * g + 9 * h - 105,
        10 * a - 8 * b - 17 * g + 2 * h,
        -8 * a + 2 * b + 5 * i - 2 * j - 12,
        3 * (a - 2) ** 2 + 4 * (b - 3) ** 2 + 2 * c**2 - 7 * d - 120,
        5 * a**2 + 8 * b + (c - 6) ** 2 - 2 * d - 40,
        (a - 8) ** 2 / 2 + 2 * (b - 4) ** 2 + 3 * e**2 - f - 30,
        a**2 + 2 * (b - 2) ** 2 - 2 * a * b + 14 * e - 6 * f,
        -3 * a + 6 * b + 12 * (i - 8) ** 2 - 7 * j,
    ]


def _hs227(x: Floats) -> list[float]:
    return [(x[0] - 2) ** 2 + (x[1] - 1) ** 2, x[0] ** 2 - x[1], x[1] ** 2 - x[0]]


def _hs228(x: Floats) -> list[float]:
    return [x[0] ** 2 + x[1], x.sum() - 1, float(x @ x) - 9]


def _hs268(x: Floats) -> Floats:
    return np.append(((_V @ np.append(x, -1)) ** 2).sum(), _B @ np.append(x, -1))


def _hs285(x: Floats) -> Floats:
    return np.append(-_PRICES @ x, _A @ (x**2 - 1))


@dataclass(frozen=True)
class Problem:
    """A test problem. `values` gives the objective, then the constraints, which are met where <= 0."""

    number: int
    values: Callable[[Floats], Floats | list[float]]
    start: tuple[float, ...]
    minimum: float
    tight_minimum: float | None  # with every constraint 0.9 tighter; None where that leaves no point


PROBLEMS = (
    Problem(29, _hs29, (1, 1, 1), -22.627417, -21.994013),
    Problem(43, _hs43, (0,) * 4, -44, -41.047936),
    Problem(100, _hs100, (1, 2, 0, 4, 0, 1, 1), 680.630057, 682.006450),
    Problem(113, _hs113, (2, 3, 5, 5, 1, 2, 7, 3, 6, 10), 24.306209, 28.167795),
    Problem(227, _hs227, (0.5, 0.5), 1, None),
    Problem(228, _hs228, (0, 0), -3, -2.846050),
    Problem(268, _hs268, (1,) * 5, 0, 0.000985),
    Problem(285, _hs285, (0,) * 15, -8252, -8243.982805),
)


@dataclass(frozen=True)
class Case:
    """A problem in one form. An evaluation draws `samples` of U(−1, 1) noise on every function."""

    problem: Problem
    form: str
    samples: int

    def sample(self, x: Floats, rng: np.random.Generator) -> Floats:
        exact = np.asarray(self.problem.values(x))
        return exact + rng.uniform(-1, 1, (self.samples, len(exact)))

    def measured(self, x: Floats, rng: np.random.Generator) -> snowpac.Estimate:
        """Return (1 + m,) values and errors. CVaR's threshold is the samples' quantile, not a variable."""
        noisy = self.sample(x, rng)
        value, error = snowpac.mean(noisy)
        if self.form == FORMS[1]:
            value[1:], error[1:] = snowpac.quantile(noisy[:, 1:], BETA)
        elif self.form == FORMS[2]:
            value[0], error[0] = snowpac.cvar(noisy[:, 0], BETA)
        return snowpac.Estimate(value, error)

    def misses(self, x: Floats) -> tuple[float, float]:
        """Return the exact objective's relative error, and the worst exact violation (16.5)."""
        exact, best = np.asarray(self.problem.values(x)), self.problem.minimum
        if self.form == FORMS[1] and self.problem.tight_minimum is not None:
            exact[1:], best = exact[1:] + _QUANTILE, self.problem.tight_minimum
        scale = max(1, abs(best + _CVAR if self.form == FORMS[2] else best))
        return abs(exact[0] - best) / scale, max(exact[1:].max(), 0)


CASES = tuple(
    Case(problem, form, samples)
    for form in FORMS
    for problem in PROBLEMS
    for samples in SAMPLE_SIZES
    if form != FORMS[1] or problem.tight_minimum is not None
)


@dataclass(frozen=True)
class ThresholdCase(Case):
    """The CVaR objective as published (16.4): its threshold t is one more variable, the last."""

    def measured(self, x: Floats, rng: np.random.Generator) -> snowpac.Estimate:
        noisy = self.sample(x[:-1], rng)
        value, error = snowpac.mean(noisy)
        value[0], error[0] = snowpac.cvar(noisy[:, 0], BETA, threshold=x[-1])
        return snowpac.Estimate(value, error)

    def misses(self, x: Floats) -> tuple[float, float]:
        exact, best = np.asarray(self.problem.values(x[:-1])), self.problem.minimum + _CVAR
        a = x[-1] - exact[0]
        excess = -a if a <= -1 else max(1 - a, 0) ** 2 / 4  # the mean of max(θ − a, 0)
        return abs(x[-1] + excess / (1 - BETA) - best) / max(1, abs(best)), max(exact[1:].max(), 0)


THRESHOLD_CASES = tuple(
    ThresholdCase(problem, THRESHOLD_FORM, samples) for problem in PROBLEMS for samples in SAMPLE_SIZES
)
