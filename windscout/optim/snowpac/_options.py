"""The settings of a run."""

from typing import Annotated, Literal

from pydantic import Field, NonNegativeFloat, PositiveInt

from windscout.optim._checks import Share, checked_options


@checked_options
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

    evaluations: PositiveInt | None = None
    steps: PositiveInt | None = None
    radius: float = 0.5
    min_radius: NonNegativeFloat = 1e-6
    max_radius: float | None = None
    thresholds: tuple[Share, Share] = (0.2, 0.7)
    factors: tuple[Share, Annotated[float, Field(ge=1)]] = (0.6, 1.5)
    noise_floor: NonNegativeFloat = 1.0
    path: NonNegativeFloat = 1.0
    poisedness: Annotated[float, Field(gt=1)] = 50.0
    smoothing: Literal["analytic", "heuristic", "none"] = "analytic"
    constraint_tolerance: NonNegativeFloat = 1e-4

    def __post_init__(self) -> None:
        for name, radius in (("radius", self.radius), ("max_radius", self.max_radius)):
            if radius is not None and radius <= self.min_radius:
                raise ValueError(f"{name} must be above min_radius, {self.min_radius:g}, not {radius:g}.")
        if self.thresholds[0] > self.thresholds[1]:
            raise ValueError(f"thresholds must rise, not {self.thresholds!r}.")
