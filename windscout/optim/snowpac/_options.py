"""The settings of a run."""

import math
from typing import Annotated, Any, Literal

from pydantic import Field, NonNegativeFloat, PositiveInt

from windscout.optim._checks import Share, checked_options
from windscout.optim.snowpac._covariances import Approximation
from windscout.optim.snowpac._kernels import KernelName


@checked_options
class Options:
    """Settings of SNOWPAC. Lengths are in units of each variable's scale.

    The defaults are tuned; `Options.paper` gives the method as published.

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
        rules: "published" follows the source's iteration, in the functions' own units. "tuned" rescales
            the functions, and does not shrink the region for a shortfall that noise explains.
        kernel: "squared_exponential", "matern_1/2", "matern_3/2", "matern_5/2", "rational_quadratic" or
            "periodic", with one length per variable. "auto" takes each function's likeliest, every 50
            evaluations. None is a squared exponential with one length for all, which is much quicker.
        trend: The richest polynomial under the kernel: "constant", "linear" or "quadratic".
        approximation: "sor", "dtc" or "fitc" smooths through 4 (d + 1) inducing points, in time linear
            in the number of points, with one length per variable. None is the exact process.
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
    rules: Literal["tuned", "published"] = "tuned"
    kernel: Literal[KernelName, "auto"] | None = None
    trend: Literal["constant", "linear", "quadratic"] = "quadratic"
    approximation: Approximation | None = None

    def __post_init__(self) -> None:
        for name, radius in (("radius", self.radius), ("max_radius", self.max_radius)):
            if radius is not None and radius <= self.min_radius:
                raise ValueError(f"{name} must be above min_radius, {self.min_radius:g}, not {radius:g}.")
        if self.thresholds[0] > self.thresholds[1]:
            raise ValueError(f"thresholds must rise, not {self.thresholds!r}.")

    @classmethod
    def paper(cls, **changes: Any) -> "Options":
        """Return the published settings, with the given changes. The authors' program fills the gaps."""
        published: dict[str, Any] = {
            "rules": "published",
            "radius": 1.0,
            "min_radius": 1e-3,
            "max_radius": 1.0,
            "factors": (0.8, 1.4),
            "noise_floor": math.sqrt(2),
            "path": 10.0,
            "poisedness": 100.0,
            "smoothing": "heuristic",
            "kernel": "squared_exponential",
            "trend": "constant",
        }
        return cls(**published | changes)
