"""One pure step of the search distribution N(mu, diag sigma²)."""

import math
from dataclasses import dataclass, replace

import numpy as np

from windscout.optim._checks import Floats
from windscout.optim._space import Space
from windscout.optim.scout._adam import Adam
from windscout.optim.scout._gradient import Term, natural
from windscout.optim.scout._options import Options

_SIGMA_RANGE = (1e-30, 1e30)  # keeps every product finite, whatever the function does
_UNIT_MEMORY = 0.8
_STEADY = 0.35  # Adam's squared move is near 1 on a steady slope, and near 0.1 in pure noise


@dataclass(frozen=True)
class State:
    mu: Floats  # (d,), in the caller's units
    sigma: Floats  # (d,), in units of the scale
    adam: Adam
    natural: bool = False

    @classmethod
    def first(cls, mu: Floats, options: Options) -> "State":
        return cls(mu, np.full(mu.size, options.sigma), Adam.cleared((2, mu.size)))


def geometric(first: float, last: float, step: int, steps: int) -> float:
    return first * (last / first) ** min(step / max(steps - 1, 1), 1.0)


def variance_norm(state: State, space: Space) -> float:
    """Return ‖sigma²‖ over the variables that the bounds leave free."""
    return math.sqrt(np.square(np.square(state.sigma[space.free])).sum())


def distance(before: State, after: State, space: Space) -> float:
    """Return the length of a step in (mu, log sigma), with mu in units of the scale."""
    return math.hypot(*(after.mu - before.mu) / space.scale, *np.log(after.sigma / before.sigma))


def running_units(units: Floats, terms: list[Term]) -> Floats:
    """Update the running geometric mean of each value's spread, (1 + m,). It is NaN until there is one."""
    spread = sum(term.values.max(axis=0) - term.values.min(axis=0) for term in terms)
    blended = np.where(np.isnan(units), spread, units**_UNIT_MEMORY * spread ** (1 - _UNIT_MEMORY))
    # The floor keeps one wild value from swamping Adam's averages for hundreds of steps.
    return np.where(spread > 0, np.maximum(blended, spread / 100), units)


def advance(
    state: State, gradient: Floats, unit: float, step: int, space: Space, options: Options
) -> tuple[State, Floats]:
    """Return the next state, and how far mu moves per unit of gradient before Adam's own gain, (d,)."""
    if options.natural_below and not state.natural and variance_norm(state, space) < options.natural_below:
        # Adam's averages are of the plain gradient, which has another size.
        state = replace(state, natural=True, adam=Adam.cleared(gradient.shape))
    factor = natural(state.sigma, step) if state.natural else np.ones_like(gradient)
    if options.normalize:
        factor /= unit
        if not state.natural:
            factor[0] *= state.sigma
    move, adam = state.adam.step(gradient * factor, options.momentum)

    decay = (1 + math.cos(math.pi * step / options.steps)) / 2 if options.cosine_decay else 1.0
    relative = state.sigma / options.sigma if options.relative_step else 1.0
    rate = _mu_rate(options) * decay * relative
    wanted = state.mu + rate * move[0] * space.scale
    mu = space.clip(wanted)
    if options.sigma_end is None:
        move[0, mu != wanted] = 0  # a slope into a bound is no reason to stretch
        sigma = _learned_sigma(state.sigma, move, decay, space, options)
    else:
        sigma = np.full(mu.size, geometric(options.sigma, options.sigma_end, step + 1, options.steps))
    return State(mu, sigma, adam, state.natural), rate * factor[0]


def _mu_rate(options: Options) -> float:
    return options.learning_rate or options.sigma


def _learned_sigma(sigma: Floats, move: Floats, decay: float, space: Space, options: Options) -> Floats:
    rate = _mu_rate(options) if options.sigma_learning_rate is None else options.sigma_learning_rate
    # On a convex function the gradient only ever shrinks sigma, however far the optimum still is.
    steady = np.maximum(np.minimum(move[0] ** 2, 1.0) - _STEADY, 0.0)
    learned = sigma * np.exp(np.minimum(rate * decay * (move[1] + options.stretch * steady), 10.0))
    with np.errstate(over="ignore"):
        widest = np.maximum((space.upper - space.lower) / (2 * space.scale), options.sigma)
    return np.maximum(np.minimum(learned, np.minimum(widest, _SIGMA_RANGE[1])), _SIGMA_RANGE[0])
