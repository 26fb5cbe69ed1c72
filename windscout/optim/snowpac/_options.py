"""The settings of a run."""

from dataclasses import dataclass

from windscout.optim._checks import choice, number, whole


@dataclass(frozen=True, kw_only=True)
class Options:
    """Settings of SNOWPAC. Lengths are in units of each variable's scale.

    Attributes:
        evaluations: The most evaluations. None takes 100 (d + 1).
        steps: The most trial steps. None is no limit.
        radius: The first radius of the trust region.
        min_radius: The run ends below this radius.
        max_radius: None takes 1 where all variables are bounded, and 1,000 otherwise.
        thresholds: A step that gains less than the first share of what the model promised shrinks the
            region, and one that gains more than the second grows it.
        factors: By how much it shrinks, and grows.
        noise_floor: λ_t: the radius stays above this times the root of the error at the centre.
        path: The first steepness of the inner boundary path, which keeps steps off the constraints.
        poisedness: Λ: nodes are moved where a Lagrange polynomial exceeds this.
        smoothing: How a Gaussian process and the raw value are mixed: "analytic", "heuristic" or "none".
        constraint_tolerance: The largest constraint value that counts as met, beyond its error.
    """

    evaluations: int | None = None
    steps: int | None = None
    radius: float = 0.5
    min_radius: float = 1e-6
    max_radius: float | None = None
    thresholds: tuple[float, float] = (0.2, 0.7)
    factors: tuple[float, float] = (0.6, 1.5)
    noise_floor: float = 1.0
    path: float = 1.0
    poisedness: float = 50.0
    smoothing: str = "analytic"
    constraint_tolerance: float = 1e-4

    def __post_init__(self) -> None:
        for name in ("evaluations", "steps"):
            if getattr(self, name) is not None:
                whole(name, getattr(self, name), 1)
        for name in ("min_radius", "noise_floor", "path", "constraint_tolerance"):
            number(name, getattr(self, name), least=0)
        number("radius", self.radius, above=self.min_radius)
        number("poisedness", self.poisedness, above=1)
        if self.max_radius is not None:
            number("max_radius", self.max_radius, above=self.min_radius)
        choice("smoothing", self.smoothing, ("analytic", "heuristic", "none"))
        low, high = self._pair("thresholds")
        if not low <= high < 1:
            raise ValueError(f"thresholds must rise and stay below 1, not {self.thresholds!r}.")
        shrink, grow = self._pair("factors")
        if not shrink < 1 <= grow:
            raise ValueError(f"factors must be one below 1 and one of at least 1, not {self.factors!r}.")

    def _pair(self, name: str) -> tuple[float, float]:
        pair = getattr(self, name)
        if not hasattr(pair, "__len__") or len(pair) != 2:
            raise ValueError(f"{name} must be two numbers, not {pair!r}.")
        return number(name, pair[0], above=0), number(name, pair[1], above=0)
