"""The settings of a run."""

import math
from bisect import bisect_left
from collections.abc import Mapping
from dataclasses import fields
from functools import wraps
from numbers import Real
from typing import Annotated, Any, Literal, TypeVar

import numpy as np
from pydantic import Field, NonNegativeFloat, PositiveFloat, PositiveInt

from windscout.optim._checks import checked_options

_SampleCount = Annotated[int, Field(ge=2)]
_DecayRate = Annotated[float, Field(ge=0, lt=1)]
_Class = TypeVar("_Class")

_MOST_FULL_VARIABLES = 100  # above this, learning d² correlations takes more steps than a run has
_OF_BOTH_RULES = frozenset(
    ("covariance", "maxfev", "steps", "samples", "sigma", "constraint_tolerance", "eps_sigma", "record_path")
)


def implied_options(given: Mapping[str, Any]) -> dict[str, Any]:
    """Return what follows from naming these options, for those that were not named."""
    implied: dict[str, Any] = {}
    if given.keys() - _OF_BOTH_RULES:
        implied["covariance"] = "diagonal"
    if isinstance(maxfev := given.get("maxfev"), Real) and 1 <= float(maxfev) < math.inf:
        implied["steps"] = math.ceil(maxfev)  # no limit, since each step costs at least 1
    return implied


def _with_implied_options(cls: type[_Class]) -> type[_Class]:
    options: Any = cls
    initialize = options.__init__

    @wraps(initialize)
    def complete(self: Any, **given: Any) -> None:
        initialize(self, **implied_options(given) | given)

    options.__init__ = complete
    return options


@_with_implied_options
@checked_options
class Options:
    """Settings of SCOUT-Nd. Lengths are in units of each variable's scale.

    The defaults are tuned for use without tuning; `Options.paper` gives the method as published.
    Both rules read `covariance`, `maxfev`, `steps`, `samples`, `sigma`, `constraint_tolerance`, `eps_sigma`
    and `record_path`. The others belong to the diagonal rule: naming one chooses it, unless `covariance`
    is given, and the full rule does not read them.

    Attributes:
        covariance: "full" learns correlations from ranks, and "diagonal" is the paper's rule. With None,
            `minimize` takes "full" for up to 100 free variables, and `Optimizer` takes "diagonal".
        maxfev: The most that the run may cost, in top-level evaluations. The full rule spends it on restarts.
        steps: The most steps to take; the schedules run over this many. `maxfev` lifts the default.
        samples: Samples per step, one number per level, lowest first. A single number is the lowest
            level's, and each level above takes a quarter. None picks 32 to 256 by the dimension.
            One number per level chooses the diagonal rule. The full rule reads the first number as what a
            step is worth in top-level samples; under `maxfev` its default is 4 + 3 ln d.
        learning_rate: Adam's first step for mu. None takes `sigma`.
        sigma: The first standard deviation of the samples.
        sigma_end: If given, sigma is not learned but goes geometrically to this value.
        sigma_learning_rate: Adam's first step for log sigma. None takes `learning_rate`.
        momentum: Adam's decay rates for the mean and the mean square of the gradient.
        cosine_decay: Let both learning rates fall to zero over `steps`.
        relative_step: Multiply the step for mu by sigma over its first value.
        stretch: How strongly a learned sigma grows while its mu keeps moving one way; 0 is not at all.
        normalize: Measure objective and constraints by their spread over recent samples.
        natural_below: Use natural gradients once the norm of sigma² is below this; None is never.
        baseline: Take from each value the mean of the other samples.
        qmc: Draw scrambled Sobol points rather than independent ones.
        antithetic: Draw samples in mirrored pairs.
        eps_kl: If given, add samples until the step's expected KL error is below it. A pair goes
            geometrically from the first to the second.
        max_samples: The most samples per level that `eps_kl` may ask for.
        effective_rate: `eps_kl` judges a step by how far Adam really moves per unit of gradient. If false it
            takes the learning rate itself, as equation 28 does, which asks for far fewer samples.
        penalty: The first weight of every constraint.
        penalty_growth: The factor on the weight of a constraint that an inner loop left broken.
        inner_steps: The most steps of an inner loop.
        correction: A constraint that mu meets adds nothing to the gradient for mu.
        ramp: The correction fades a constraint in across its boundary, instead of switching it on.
        constraint_tolerance: The largest constraint value that counts as met. For a constraint whose
            first values are all below 1e-3 in size, it is at most 1e-4 of that size.
        eps_mu: An inner loop ends when a step moves (mu, log sigma) less than this.
        eps_sigma: A learned sigma has collapsed when the norm of sigma² is below this.
        record_path: Keep mu and sigma of every step in the history.
    """

    covariance: Literal["full", "diagonal"] | None = None
    maxfev: Annotated[float, Field(ge=1)] | None = None
    steps: PositiveInt = 1000
    samples: _SampleCount | Annotated[tuple[_SampleCount, ...], Field(min_length=1)] | None = None
    learning_rate: PositiveFloat | None = None
    sigma: PositiveFloat = 0.3
    sigma_end: PositiveFloat | None = None
    sigma_learning_rate: NonNegativeFloat | None = 0.04
    momentum: tuple[_DecayRate, _DecayRate] = (0.8, 0.9)
    cosine_decay: bool = True
    relative_step: bool = True
    stretch: NonNegativeFloat = 4.0
    normalize: bool = True
    natural_below: PositiveFloat | None = None
    baseline: bool = True
    qmc: bool = True
    antithetic: bool = True
    eps_kl: PositiveFloat | tuple[PositiveFloat, PositiveFloat] | None = None
    max_samples: Annotated[int, Field(ge=4)] = 1024
    effective_rate: bool = True
    penalty: PositiveFloat = 0.5
    penalty_growth: Annotated[float, Field(ge=1)] = 1.5
    inner_steps: PositiveInt = 15
    correction: bool = True
    ramp: bool = True
    constraint_tolerance: NonNegativeFloat = 1e-4
    eps_mu: NonNegativeFloat = 0.0
    eps_sigma: NonNegativeFloat = 1e-20
    record_path: bool = True

    def __post_init__(self) -> None:
        if self.covariance == "full":
            if np.min(self.samples or 4) < 4:
                raise ValueError(f"samples must be at least 4 under a full covariance, not {self.samples}.")
            return
        for count in np.atleast_1d(self.samples or ()):
            if self.antithetic and count % 2:
                raise ValueError(f"samples must be even, not {count}, unless antithetic is false.")
            if self.antithetic and count < 4 and (self.sigma_end is None or self.eps_kl is not None):
                raise ValueError("samples must be at least 4: a single antithetic pair shows no spread.")

    @classmethod
    def paper(cls, **changes: Any) -> "Options":
        """Return the published settings: plain Adam on (mu, log sigma) at one rate, nothing rescaled."""
        published: dict[str, Any] = {
            "learning_rate": 0.1,
            "sigma": 1.0,
            "sigma_learning_rate": None,
            "momentum": (0.9, 0.999),
            "cosine_decay": False,
            "relative_step": False,
            "stretch": 0.0,
            "normalize": False,
            "antithetic": False,
            "ramp": False,
            "qmc": changes.get("eps_kl") is None,
        }
        return cls(**published | changes)


def choose_covariance(options: Options, free_variables: int) -> Literal["full", "diagonal"]:
    """Return the rule that `minimize` follows."""
    if options.covariance is not None:
        return options.covariance
    changed = {field.name for field in fields(options) if getattr(options, field.name) != field.default}
    if changed - _OF_BOTH_RULES or isinstance(options.samples, tuple):
        return "diagonal"
    return "full" if free_variables <= _MOST_FULL_VARIABLES else "diagonal"


def default_samples(d: int) -> int:
    """Return the paper's samples per step: 32 up to 2 variables, 64 up to 4, 128 up to 8, and then 256."""
    return 32 * 2 ** bisect_left((2, 4, 8), d)


def sample_counts(options: Options, levels: int, d: int) -> list[int]:
    """Return the number of samples for each level's term of the gradient, lowest level first."""
    if isinstance(options.samples, tuple):
        if len(options.samples) != levels:
            raise ValueError(
                f"samples has {len(options.samples)} values and costs has {levels}; give one per level."
            )
        return list(options.samples)
    lowest = options.samples or default_samples(d)
    return [lowest] + [max(4, 2 * (lowest // 4**level // 2)) for level in range(1, levels)]
