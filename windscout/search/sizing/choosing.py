"""Chooses the variant that a search of number and types works on next, and the counts that it tries.

Variants are always listed with the best first.
"""

import math
from collections.abc import Callable

import numpy as np

from windscout.farm.arrays import Ints
from windscout.search.sizing.lineups import Counts, Lineups
from windscout.search.sizing.variant import Variant

_NEAR_BEST_SHARE = 0.6  # of the steps between lineups; the others serve the whole curve of counts


def draw_rival(rivals: list[Variant], best: Variant, rng: np.random.Generator) -> Variant:
    """Draw one of the rivals, by how likely each is to end as the best."""
    return rivals[_draw(_weigh_hopes(rivals, best), rng)]


def choose_opening(
    lineups: Lineups, variants: list[Variant], tried: set[Counts], untried: list[Counts]
) -> tuple[Variant, Counts]:
    """Return counts to try for the first time, after the variant that is nearest to them.

    Those that are furthest from all that were tried take turns with those that are nearest to the best.
    """
    wanted, known = np.array(untried), np.array(sorted(tried))
    reached = np.array([lineups.counts_of(variant.lineup) for variant in variants])
    if len(known) % 3 or len(known) < 4 * len(lineups.types):
        counts = wanted[_count_steps(wanted, known).min(axis=1).argmax()]
    else:
        counts = wanted[_count_steps(wanted, reached[:1]).argmin()]
    return variants[int(_count_steps(counts[None], reached).argmin())], tuple(counts.tolist())


def draw_step(
    lineups: Lineups, variants: list[Variant], count_misses: Callable[[Counts], int], rng: np.random.Generator
) -> tuple[Variant, Counts]:
    """Draw a variant, and counts that are one step from it. Some variant must have such a step."""
    is_near_best = rng.random() < _NEAR_BEST_SHARE
    weights = _weigh_hopes(variants, variants[0]) if is_near_best else [1.0] * len(variants)
    while True:
        index = _draw(weights, rng)
        counts = lineups.counts_of(variants[index].lineup)
        if steps := lineups.steps_from(counts):
            break
        weights[index] = 0.0
    apart = _count_steps(np.array(steps), np.array([counts]))[:, 0]
    chances = [
        1 / math.sqrt(far) / (1 + count_misses(step)) ** 2 for step, far in zip(steps, apart, strict=True)
    ]
    return variants[index], steps[_draw(chances, rng)]


def _weigh_hopes(variants: list[Variant], best: Variant) -> list[float]:
    return [
        1 / (1 + (max(best.worth - variant.worth, 0) / max(variant.doubt, 1e-300)) ** 2) / (1 + rank)
        for rank, variant in enumerate(variants)
    ]


def _count_steps(some: Ints, others: Ints) -> Ints:
    """Return how many turbines (some, others) would have to be dropped or added between sets of counts."""
    return np.abs(some[:, None] - others).sum(axis=2)


def _draw(weights: list[float], rng: np.random.Generator) -> int:
    return int(rng.choice(len(weights), p=np.divide(weights, sum(weights))))
