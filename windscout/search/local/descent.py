"""One descent of SCOUT-Nd on a layout, and the optimizer's settings for it."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from windscout.farm.arrays import Floats
from windscout.optim import scout
from windscout.search.core.objective import Objective
from windscout.search.core.options import Options

_RATE = 0.25  # Adam's step, in widths
_MULTI_FIDELITY_RATE, _SHORT_STEPS = 0.7, 400  # a descent of more steps takes smaller ones
_TUNED: dict[str, Any] = {
    "momentum": (0.8, 0.99),
    "penalty": 0.5,
    "penalty_growth": 1.1,
    "ramp": False,  # the settings above were tuned without it
    "record_path": False,
}
# Where the paper is silent.
_PAPER_SIGMA = 0.3  # in mean spacings
_PAPER_NATURAL = 0.5  # natural gradients begin at this share of the first sigma
_PAPER: dict[str, Any] = {"learning_rate": 0.01, "penalty": 1.0, "penalty_growth": 1.1}


@dataclass(frozen=True)
class Descent:
    """One run of the optimizer. Widths are in mean spacings."""

    stage: str
    from_m: Floats
    steps: int
    sigma: float
    sigma_end: float
    resumed: bool = False  # then its steps and width hold, whatever the options say

    def make_settings(
        self, objective: Objective, options: Options, samples: int, multi_fidelity: bool
    ) -> scout.Options:
        """Return the tuned settings or the paper's, in either case with those that the user has given."""
        given = options.optimizer
        sides = objective.mean_spacing_m / objective.side_m
        if self.resumed:
            given = {**given, "steps": self.steps, "sigma": self.sigma * sides}
        if options.paper:
            sigma = given.get("sigma", _PAPER_SIGMA * sides)
            natural_below = (_PAPER_NATURAL * sigma) ** 2 * np.sqrt(len(objective.bounds))
            first = {"sigma": sigma, "natural_below": float(natural_below)}
            return scout.Options.paper(**_PAPER | first | dict(given))
        sigma, rate = given.get("sigma", self.sigma * sides), _RATE
        if multi_fidelity:
            rate = _MULTI_FIDELITY_RATE * min(1.0, math.cbrt(_SHORT_STEPS / given.get("steps", self.steps)))
        planned = {"steps": self.steps, "samples": (samples,), "sigma": sigma, "learning_rate": rate * sigma}
        if "eps_sigma" not in given:  # only a learned width can collapse
            planned["sigma_end"] = sigma * self.sigma_end / self.sigma
        return scout.Options(**_TUNED | planned | dict(given))


def carry_settings_on(
    settings: scout.Options, optimizer: scout.Optimizer, side_m: float, samples: tuple[int, ...]
) -> scout.Options:
    """Return the settings that take an optimizer's remaining steps with other sample sizes."""
    sigma = float(optimizer.sigma.mean()) / side_m
    narrowed = sigma / settings.sigma if settings.relative_step else 1.0
    rate = (settings.learning_rate or settings.sigma) * narrowed
    steps = settings.steps - optimizer.step
    return replace(settings, steps=steps, sigma=sigma, learning_rate=rate, samples=samples)
