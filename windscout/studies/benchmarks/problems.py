"""The thirty test problems of Agrawal et al. (2024), appendix C, and the ten of 2023, at two fidelities.

Every function takes points (s, d) and returns values (s,). The domains are the customary ones.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from windscout.farm.arrays import Floats
from windscout.optim.scout._options import default_samples

Function = Callable[[Floats], Floats]

NOISE = 0.01  # standard deviation, added to every value
COSTS = (0.25, 1.0)  # low and high fidelity


@dataclass(frozen=True)
class Problem:
    name: str
    function: Callable[..., Floats]  # takes `low`
    domain: tuple[float, float]  # of every variable
    minimizer: tuple[float, ...]
    minimum: float = 0.0
    constraints: Function | None = None  # (s, m), feasible where <= 0; the same at both fidelities
    noise: float = NOISE
    constraint_noise: float = NOISE
    counted_costs: tuple[float, float] = COSTS  # what the study's axis counts for a call of each level
    given_samples: tuple[int, int] | None = None  # low and high, where they do not follow the dimension

    @property
    def d(self) -> int:
        return len(self.minimizer)

    @property
    def label(self) -> str:
        return f"{self.name}, d = {self.d}"

    @property
    def levels(self) -> tuple[Function, Function]:
        """The function at low fidelity, and at high."""
        return partial(self.function, low=True), partial(self.function, low=False)

    @property
    def samples(self) -> int:
        """The samples per step of one fidelity."""
        return self.samples_per_level[0]

    @property
    def samples_per_level(self) -> tuple[int, int]:
        """The low and the high samples per step of two fidelities."""
        return self.given_samples or (default_samples(self.d), default_samples(self.d) // 4)

    def start(self, rng: np.random.Generator) -> Floats:
        """Draw a uniform start that is at least a quarter of the domain's diagonal from the minimizer."""
        low, high = self.domain
        while True:
            x = rng.uniform(low, high, self.d)
            if np.linalg.norm(x - self.minimizer) >= (high - low) * np.sqrt(self.d) / 4:
                return x

    def gaps(self, x: Floats) -> Floats:
        """Return the noise-free values above the minimum at points (s, d); infinite where not feasible."""
        above = np.maximum(self.function(x, low=False) - self.minimum, 0.0)  # minima are given to 4 places
        if self.constraints is None:
            return above
        return np.where(self.constraints(x).max(axis=1) > 0, np.inf, above)


def sphere(x: Floats, low: bool) -> Floats:
    return (1.1 if low else 1.0) * (x**2).sum(axis=1)


def shrunk_sphere(x: Floats, low: bool) -> Floats:
    return ((x / 1.05 if low else x) ** 2).sum(axis=1)


def sum_below_one(x: Floats) -> Floats:
    return x.sum(axis=1, keepdims=True) - 1


def half_plane(x: Floats) -> Floats:
    return 1 - x[:, :1] - x[:, 1:2]


def ackley(x: Floats, low: bool) -> Floats:
    a, b, c = (22, 1.1, 0.9) if low else (20, 1, 1)
    funnel = np.exp(-0.2 * np.sqrt(b * (x**2).mean(axis=1)))
    ripple = np.exp(np.cos(2 * np.pi * x).mean(axis=1))
    return -a * funnel - c * ripple + 20 + np.e


def rastrigin(x: Floats, low: bool) -> Floats:
    """Rastrigin's function serves only in an ablation, and has no low fidelity."""
    return (x**2 + 10 * (1 - np.cos(2 * np.pi * x))).sum(axis=1)


def rosenbrock(x: Floats, low: bool) -> Floats:
    a, b, c = (101, 1.01, 0.2) if low else (100, 1, 0)
    return (a * (x[:, 1:] - x[:, :-1] ** 2) ** 2 + (b - x[:, :-1]) ** 2).sum(axis=1) + c


def zakharov(x: Floats, low: bool) -> Floats:
    square = (x * np.arange(1, x.shape[1] + 1)).sum(axis=1) ** 2
    return (x**2).sum(axis=1) + (0.55 if low else 0.5) ** 2 * square + (0.25 * square) ** 2


def bohachevsky_1(points: Floats, low: bool) -> Floats:
    x, y = points.T
    a, b, c = (2.1, 0.32, 0.41) if low else (2, 0.3, 0.4)
    return x**2 + a * y**2 - b * np.cos(3 * np.pi * x) - c * np.cos(4 * np.pi * y) + 0.7


def bohachevsky_2(points: Floats, low: bool) -> Floats:
    x, y = points.T
    a, b = (2.1, 0.31) if low else (2, 0.3)
    return x**2 + a * y**2 - b * np.cos(3 * np.pi * x) * np.cos(4 * np.pi * y) + 0.3


def six_hump_camel(points: Floats, low: bool) -> Floats:
    x, y = points.T
    a, b, c, e = (2.2, 3.2, 1.1, 4.1) if low else (2.1, 3, 1, 4)
    return 4 * x**2 - a * x**4 + x**6 / b + c * x * y - e * y**2 + 4 * y**4


def three_hump_camel(points: Floats, low: bool) -> Floats:
    x, y = points.T
    a, b, c = (2.1, 1.06, 1.1) if low else (2, 1.05, 1)
    return a * x**2 - b * x**4 + x**6 / 6 + c * x * y + y**2


def beale(points: Floats, low: bool) -> Floats:
    x, y = points.T
    a, b, c = (1.54, 2.29, 2.675) if low else (1.5, 2.25, 2.625)
    return (a - x + x * y) ** 2 + (b - x + x * y**2) ** 2 + (c - x + x * y**3) ** 2


_HARTMANN_DEPTHS = np.array([1, 1.2, 3, 3.2])
_HARTMANN_WIDTHS = {
    3: np.array([[3, 10, 30], [0.1, 10, 35], [3, 10, 30], [0.1, 10, 35]]),
    4: np.array([[10, 3, 17, 3.5], [0.05, 10, 17, 0.1], [3, 3.5, 1.7, 10], [17, 8, 0.05, 10]]),
}
_HARTMANN_CENTRES = {  # times 10,000
    3: np.array([[3689, 1170, 2673], [4699, 4387, 7470], [1091, 8732, 5547], [381, 5743, 8828]]),
    4: np.array(
        [
            [1312, 1696, 5569, 124],
            [2329, 4135, 8307, 3736],
            [2348, 1451, 3522, 2883],
            [4047, 8828, 8732, 5743],
        ]
    ),
}


def hartmann(x: Floats, low: bool) -> Floats:
    d = x.shape[1]
    distances = (_HARTMANN_WIDTHS[d] * (x[:, None] - _HARTMANN_CENTRES[d] / 1e4) ** 2).sum(axis=2)  # (s, 4)
    high = -(_HARTMANN_DEPTHS * np.exp(-distances)).sum(axis=1)
    return 1.1 * high + 0.1 if low else high


PROBLEMS = (
    *(Problem("sphere", sphere, (-5.12, 5.12), (0,) * d) for d in (2, 4, 8, 16, 32)),
    *(
        Problem("constrained sphere", sphere, (-5.12, 5.12), (0.5, 0.5) + (0,) * (d - 2), 0.5, half_plane)
        for d in (2, 4, 8, 16, 32)
    ),
    *(Problem("Ackley", ackley, (-32.768, 32.768), (0,) * d) for d in (2, 4, 8, 16, 32)),
    *(Problem("Rosenbrock", rosenbrock, (-5, 10), (1,) * d) for d in (2, 4, 8, 16)),
    *(Problem("Zakharov", zakharov, (-5, 10), (0,) * d) for d in (2, 4, 8, 16)),
    Problem("Bohachevsky 1", bohachevsky_1, (-100, 100), (0, 0)),
    Problem("Bohachevsky 2", bohachevsky_2, (-100, 100), (0, 0)),
    Problem("six-hump camel", six_hump_camel, (-3, 3), (0.0898, -0.7126), -1.0316),
    Problem("three-hump camel", three_hump_camel, (-5, 5), (0, 0)),
    Problem("Beale", beale, (-4.5, 4.5), (3, 0.5)),
    Problem("Hartmann", hartmann, (0, 1), (0.1146, 0.5556, 0.8525), -3.8628),
    Problem("Hartmann", hartmann, (0, 1), (0.1874, 0.1942, 0.5579, 0.2648), -3.7298),
)

# The study of 2023 (arXiv 2311.15137) has more noise and exact constraints, and counts high-fidelity calls.
_sphere_2023 = partial(
    Problem,
    function=shrunk_sphere,
    domain=(-5.12, 5.12),
    noise=0.1**0.5,
    constraint_noise=0.0,
    counted_costs=(0.0, 1.0),
    given_samples=(50, 10),
)
PROBLEMS_2023 = (
    *(
        _sphere_2023(
            "x₁ + x₂ ≥ 1", minimizer=(0.5, 0.5) + (0,) * (d - 2), minimum=0.5, constraints=half_plane
        )
        for d in (2, 4, 8, 16, 32)
    ),
    *(_sphere_2023("Σ x ≤ 1", minimizer=(0,) * d, constraints=sum_below_one) for d in (2, 4, 8, 16, 32)),
)
