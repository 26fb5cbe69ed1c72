"""Shares a step's samples among the levels, and joins their ranks into one set of weights.

The samples are nested: each level in use runs the first of those that the level below it runs. Their
numbers follow Peherstorfer, Willcox and Gunzburger (2016), "Optimal Model Management for Multifidelity
Monte Carlo Estimation", with correlations that are measured as the run goes.
"""

import math
from itertools import combinations

import numpy as np

from windscout.optim._checks import Floats
from windscout.optim.scout._full.distribution import rank_weights

_FEWEST = 4  # top-level samples of a step
_HIGHEST = 0.99  # of a squared correlation, so that the top level always checks the others
_MEMORY = 24  # in samples, over which a correlation is averaged
_WORTHWHILE = 0.85  # lower levels are used where they bring the cost below this share
_TRIAL_SAMPLES = 12
_TRIAL_SHARE = 0.02  # of the top level's cost, spent on trying a level that is not in use


class Shares:
    def __init__(self, costs: Floats) -> None:
        """`costs` are relative to the top level's."""
        self._costs, self._top = costs, len(costs) - 1
        self._correlations = np.zeros(self._top)
        self._evidence = np.zeros(self._top)  # in samples
        self._savings = costs[:-1] * _TRIAL_SAMPLES  # towards each level's next trial

    def plan(self, worth: int) -> tuple[dict[int, int], dict[int, int]]:
        """Return the samples per level in use, for a step as good as `worth` top-level samples.

        The second dict has those of the levels on trial, which are only compared with the top level.
        """
        counts = self._cheapest_counts(worth)
        trials = {}
        for level in range(self._top):
            if level not in counts and self._costs[level] < _WORTHWHILE:
                self._savings[level] += _TRIAL_SHARE * counts[self._top]
                count = min(_TRIAL_SAMPLES, counts[self._top])
                if self._savings[level] >= count * self._costs[level]:
                    self._savings[level], trials[level] = 0.0, count
        return counts, trials

    def observe(self, level: int, low: Floats, top: Floats) -> None:
        """Update a level's rank correlation with the top level, from merits of the same samples."""
        ranks = np.arange(len(top), dtype=np.float64) - (len(top) - 1) / 2
        low, top = _assign(ranks[:, None], low)[:, 0], _assign(ranks[:, None], top)[:, 0]
        if not top.any():
            return
        seen = low @ top / math.sqrt((low @ low) * (top @ top)) if low.any() else 0.0
        self._evidence[level] = min(self._evidence[level], _MEMORY) + len(top)
        self._correlations[level] += (seen - self._correlations[level]) * len(top) / self._evidence[level]

    def _cheapest_counts(self, worth: int) -> dict[int, int]:
        explained = np.append(np.minimum(np.maximum(self._correlations, 0.0) ** 2, _HIGHEST), 1.0)
        best, least = {self._top: worth}, _WORTHWHILE * worth
        for size in range(1, self._top + 1):
            for lower in combinations(range(self._top), size):
                levels = [*lower, self._top]
                gains, costs = np.diff(explained[levels], prepend=0.0), self._costs[levels]
                if gains.min() <= 0:
                    continue
                counts = worth * np.sqrt(gains / costs) * np.sqrt(gains * costs).sum()
                counts[-1] = max(counts[-1], _FEWEST, worth / 8)
                counts = np.rint(np.minimum(counts, 16 * counts[-1]))
                if (np.diff(counts) < 0).all() and counts @ costs < least:
                    best, least = dict(zip(levels, map(int, counts), strict=True)), counts @ costs
        return best


def weigh(merits: list[Floats]) -> Floats:
    """Return the (s, 2) weights of the samples, from each level's merits, lowest first. Less is better.

    The lowest level ranks all samples. Each level above deals the weights of its own samples out again in
    its own order, and the change counts for all samples. So only ranks matter, at every level.
    """
    count = len(merits[0])
    dealt = _assign(rank_weights(count), merits[0])
    total = dealt.copy()
    for merit in merits[1:]:
        below = dealt[: len(merit)]
        dealt = _assign(below[np.argsort(-below[:, 1], kind="stable")], merit)
        total[: len(merit)] += count / len(merit) * (dealt - below)
    return total


def _assign(by_rank: Floats, merits: Floats) -> Floats:
    """Give each sample the row of its rank. Samples that tie share the mean of their rows."""
    order = np.argsort(merits, kind="stable")
    ordered, rows = merits[order], np.empty_like(by_rank)
    differs = ordered[1:] != ordered[:-1]
    if not differs.all():
        starts = np.flatnonzero(np.append(True, differs))
        sizes = np.diff(starts, append=len(merits))
        by_rank = np.repeat(np.add.reduceat(by_rank, starts) / sizes[:, None], sizes, axis=0)
    rows[order] = by_rank
    return rows
