"""The paper's ablations: the method as published, with one part switched at a time."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from windscout.optim import scout
from windscout.optim.scout._gradient import Term, gradient, score_weights
from windscout.optim.scout._sampling import Sampler
from windscout.studies.benchmarks.problems import COSTS, Problem, ackley, rastrigin, sphere
from windscout.studies.benchmarks.solvers import NATURAL_BELOW
from windscout.studies.benchmarks.trial import Trace, Trial, follow

STEPS = 400
DIMENSIONS = (2, 4, 8, 16, 32)
MOST_SAMPLES = 512  # per level, where their number adapts
REACHED_GAPS = (1, 0.3)
_SAMPLES = 64
_REPEATS = 400  # gradients per variance
_ESTIMATORS = {  # baseline, Sobol points
    "neither": (False, False),
    "Sobol points": (False, True),
    "baseline": (True, False),
    "both": (True, True),
}


@dataclass(frozen=True)
class Variant:
    name: str
    changes: dict[str, Any] = field(default_factory=dict)  # to `Options.paper`
    levels: int = 1
    key: str | None = None  # in the record, where it is not the name


@dataclass(frozen=True)
class Ablation:
    part: str
    problem: Problem
    variants: tuple[Variant, ...]

    @property
    def title(self) -> str:
        return f"{self.part}: {self.problem.label}"

    @property
    def is_of_sample_sizes(self) -> bool:
        return any("eps_kl" in variant.changes for variant in self.variants)


def _ackley(d: int) -> Problem:
    """Return Ackley on a small domain: far out it is flat, and steps of 0.1 would never get in."""
    return Problem("Ackley", ackley, (-5, 5), (0,) * d)


def _fixed(*samples: int, key: str | None = None) -> Variant:
    name = f"{samples[0]} high" if len(samples) == 1 else f"{samples[0]} low, {samples[1]} high"
    return Variant(name, {"samples": samples, "qmc": False}, len(samples), key)


def _adaptive(name: str, levels: int, key: str | None = None, **changes: Any) -> Variant:
    published = {"samples": (8,) * levels, "eps_kl": (1e-2, 1e-3), "effective_rate": False}
    return Variant(f"adaptive, {name}", published | {"max_samples": MOST_SAMPLES} | changes, levels, key)


_ONE_LEVEL = (
    _fixed(8),
    _fixed(32),
    _fixed(64, key="fixed"),
    _fixed(128),
    _adaptive("ε 0.01 to 0.001", 1, key="adaptive"),
    _adaptive("by Adam's step (ours)", 1, effective_rate=True),
)
_TWO_LEVELS = (
    _fixed(256),
    _fixed(256, 64),
    _fixed(64, 16, key="fixed"),
    _adaptive("ε 0.01", 2, eps_kl=1e-2),
    _adaptive("ε 0.001", 2, eps_kl=1e-3),
    _adaptive("ε 0.01 to 0.001", 2, key="adaptive"),
)
_REDUCTIONS = tuple(Variant(name, {"baseline": b, "qmc": q}) for name, (b, q) in _ESTIMATORS.items())
_NATURAL = (Variant("plain"), Variant("natural", {"natural_below": NATURAL_BELOW}))
_FIRST_SIGMA = (Variant("σ² = exp(−10)", {"sigma": np.exp(-5)}), Variant("σ² = 1"))
_FIDELITIES = (
    Variant("64 high"),
    Variant("36 high", {"samples": 36}),  # what the next costs
    Variant("64 low, 16 high", levels=2),
)
ABLATIONS = (
    Ablation("Variance reduction", _ackley(32), _REDUCTIONS),
    Ablation("Fidelities", _ackley(32), _FIDELITIES),
    Ablation("Natural gradient", _ackley(2), _NATURAL),
    Ablation("Natural gradient", _ackley(64), _NATURAL),
    Ablation("First σ", _ackley(2), _FIRST_SIGMA),
    Ablation("First σ", Problem("Rastrigin", rastrigin, (-5.12, 5.12), (0, 0)), _FIRST_SIGMA),
    Ablation("Samples, one fidelity", _ackley(32), _ONE_LEVEL),
    Ablation("Samples, two fidelities", _ackley(32), _TWO_LEVELS),
)


def ablate(problem: Problem, variant: Variant, seed: int, steps: int) -> Trace:
    trial = Trial(problem, seed)
    options = scout.Options.paper(**{"steps": steps, "samples": _SAMPLES} | variant.changes)
    costs = COSTS[-variant.levels :]
    optimizer = scout.Optimizer(trial.start, costs=costs, scale=1, seed=seed, options=options)
    follow(trial, optimizer, variant.levels)
    if options.eps_kl is None:
        return trial.trace()
    capped = (optimizer.result().history["samples"] >= options.max_samples).any(axis=1)
    return replace(trial.trace(), capped_share=float(capped.mean()))


def gradient_variances() -> dict[str, list[float]]:
    """Return the variance per estimator and dimension, on a noisy sphere at μ = 1 and σ = e."""
    return {
        name: [_gradient_variance(d, baseline, qmc) for d in DIMENSIONS]
        for name, (baseline, qmc) in _ESTIMATORS.items()
    }


def _gradient_variance(d: int, baseline: bool, qmc: bool) -> float:
    """Return the variance of the gradient for μ, averaged over its components."""
    rng, sigma = np.random.default_rng(d), np.full(d, np.e)
    sampler = Sampler(d, rng, qmc=qmc, antithetic=False)
    gradients = []
    for _ in range(_REPEATS):
        z = sampler.draw(128)
        values = sphere(1 + sigma * z, low=False) + rng.normal(0, np.sqrt(0.1), len(z))
        term = Term.of(z, values[:, None], None)
        draws = score_weights(term, np.empty((2, 0)), baseline=baseline, antithetic=False)
        gradients.append(gradient(*draws, sigma)[0])
    return float(np.var(gradients, axis=0, ddof=1).mean())
