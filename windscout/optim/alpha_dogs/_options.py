"""The settings of a run."""

from dataclasses import dataclass
from typing import Any

from windscout.optim._checks import number, switch, whole


@dataclass(frozen=True, kw_only=True)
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

    evaluations: int | None = None
    steps: int | None = None
    spread_points: int = 7
    first_samples: int = 3
    more_samples: int = 3
    growth: float = 0.5
    noise: float | None = None
    level: int = 3
    max_level: int = 12
    k: float = 5.0
    alpha: float = 0.5
    alpha_step: float = 0.5
    gamma: float = 0.5
    smoothing: float = 0.8
    equal_sampling: bool = False

    def __post_init__(self) -> None:
        for name in ("evaluations", "steps"):
            if getattr(self, name) is not None:
                whole(name, getattr(self, name), 1)
        whole("spread_points", self.spread_points, 0)
        whole("first_samples", self.first_samples, 1)
        whole("more_samples", self.more_samples, 1)
        if whole("max_level", self.max_level, whole("level", self.level, 0)) > 20:
            raise ValueError(f"max_level must be at most 20, not {self.max_level!r}.")
        for name in ("growth", "smoothing", "alpha", "alpha_step", *["noise"] * (self.noise is not None)):
            number(name, getattr(self, name), least=0)
        for name in ("k", "gamma"):
            number(name, getattr(self, name), above=0)
        switch("equal_sampling", self.equal_sampling)

    @classmethod
    def paper(cls, **changes: Any) -> "Options":
        """The published settings."""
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
