"""The settings of a run."""

from typing import Annotated, Any

from pydantic import Field, NonNegativeFloat, NonNegativeInt, PositiveFloat, PositiveInt

from windscout.optim._checks import checked_options


@checked_options
class Options:
    """Settings of α-DOGS. The defaults are tuned; `Options.paper` gives the published ones.

    Attributes:
        evaluations: The most samples, over all points. None takes 500 d.
        steps: The most iterations. None is no limit.
        spread_points: For each variable, so many points inside the box join its corners at the start.
        first_samples: N₀, of a new point. It is at least 2 where the noise has to be estimated.
        more_samples: N_δ, the least that a supplement adds.
        growth: A supplement adds at least this share of the point's samples, which saves iterations.
        noise: σ₀, the standard deviation of one sample. None estimates it, unless `fun` gives errors.
        level: ℓ₀: the first grid has 2^level cells along each axis.
        max_level: The finest grid.
        k: K₀, the first weight of remoteness in the continuous search. Larger explores more.
        alpha: α₀, the first weight of a point's uncertainty in the discrete search.
        alpha_step: α_δ, added with each finer grid.
        gamma: γ: a point takes at most γ·2^ℓ supplements' worth of samples on grid ℓ.
        smoothing: The fit's mean square misfit, in σ. At 0 the sum is 1, as published, which follows the
            noise closely. Above 0 the fit also has a say in the answer.
        equal_sampling: Δ-DOGS instead: every point gets `first_samples`, and the fit interpolates them.
    """

    evaluations: PositiveInt | None = None
    steps: PositiveInt | None = None
    spread_points: NonNegativeInt = 7
    first_samples: PositiveInt = 3
    more_samples: PositiveInt = 3
    growth: NonNegativeFloat = 0.5
    noise: NonNegativeFloat | None = None
    level: NonNegativeInt = 3
    max_level: Annotated[int, Field(le=20)] = 12
    k: PositiveFloat = 5.0
    alpha: NonNegativeFloat = 0.5
    alpha_step: NonNegativeFloat = 0.5
    gamma: PositiveFloat = 0.5
    smoothing: NonNegativeFloat = 0.8
    equal_sampling: bool = False

    def __post_init__(self) -> None:
        if self.max_level < self.level:
            raise ValueError(f"max_level must be at least level, {self.level}, not {self.max_level}.")

    @classmethod
    def paper(cls, **changes: Any) -> "Options":
        """Return the published settings, with the given changes."""
        published: dict[str, Any] = {
            "spread_points": 0,
            "first_samples": 1,
            "more_samples": 1,
            "k": 0.5,
            "gamma": 100.0,
            "growth": 0.0,
            "smoothing": 0.0,
        }
        return cls(**published | changes)
