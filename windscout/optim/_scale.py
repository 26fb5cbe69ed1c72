"""Corrects a guessed scale that is wrong by orders of magnitude, by probing along each variable.

A start of 0 or 1e-17, or bounds of ±1e20, say nothing about how far a variable has to move.
"""

from collections.abc import Callable

import numpy as np

from windscout.optim._checks import Floats
from windscout.optim._space import Space

_REPEATS = 4  # evaluations at the start, which show the noise
_DECADES = 30  # the longest walk
_FAR = 50  # a guess within this factor stands, since sigma adapts
_WILD = 1e6  # a step is too long if it raises the value by this many times its size
_BLIND_REACH = 1e6  # of steps that change nothing
_CHUNK = 128  # variables per call


class _Probe:
    """Steps from the start along single variables. Less violation is better, and then a lower value."""

    def __init__(self, evaluate: Callable[[Floats], Floats], space: Space) -> None:
        self._evaluate, self._space = evaluate, space
        repeats = self._merits(np.tile(space.start, (_REPEATS, 1)))
        self.at_start = repeats.max(axis=0)  # (2,)
        self._noise = 5 * np.ptp(repeats, axis=0) if np.isfinite(repeats).all() else np.zeros(2)

    def __call__(self, variables: np.ndarray, steps: Floats) -> Floats:
        """Return (k, 2) changes of violation and value, in the better direction; 0 within the noise."""
        changes = []
        for first in range(0, len(variables), _CHUNK):
            which, step = variables[first : first + _CHUNK], steps[first : first + _CHUNK]
            x = np.tile(self._space.start, (2, len(which), 1))
            x[:, np.arange(len(which)), which] += (step, -step)
            inside = self._space.clip(x)
            change = self._merits(inside.reshape(2 * len(which), -1)).reshape(2, -1, 2) - self.at_start
            change[np.abs(change) <= self._noise + 1e-13 * np.abs(self.at_start)] = 0.0
            change[(x != inside).any(axis=2)] = np.inf  # a step that a bound cuts short tells no length
            changes.append(np.where(_better(*change)[:, None], *change))
        return np.concatenate(changes)

    def _merits(self, x: Floats) -> Floats:
        values = self._evaluate(x)
        merits = np.column_stack((values[:, 1:].max(axis=1, initial=0.0), values[:, 0])).clip(-1e300, 1e300)
        return np.where(np.isfinite(values).all(axis=1, keepdims=True), merits, np.inf)


def _better(a: Floats, b: Floats) -> np.ndarray:
    return (a[:, 0] < b[:, 0]) | ((a[:, 0] == b[:, 0]) & (a[:, 1] < b[:, 1]))


def probe_scale(evaluate: Callable[[Floats], Floats], space: Space, sigma: float) -> Floats:
    """Return the scale, with each far-off guess replaced by that at which a step of sigma gains most.

    `evaluate` takes (s, d) and gives (s, 1 + m), with NaN where it fails.
    """
    probe = _Probe(evaluate, space)
    if not np.isfinite(probe.at_start).all():
        return space.scale
    first = sigma * space.scale
    change = probe(np.arange(first.size), first)
    worse = _better(np.zeros_like(change), change)
    wild = worse & np.isfinite(change[:, 1]) & (change[:, 1] / _WILD > abs(probe.at_start[1]))
    unbounded = np.isinf(space.lower) | np.isinf(space.upper)
    best = _lengthen(probe, first, change, np.flatnonzero(~worse & unbounded))
    best = _shorten(probe, best, np.flatnonzero(wild))
    return np.where((best > _FAR * first) | (best < first / _FAR), best / sigma, space.scale)


def _lengthen(probe: _Probe, first: Floats, change: Floats, pending: np.ndarray) -> Floats:
    """Lengthen the pending variables' steps tenfold for as long as that gains more, or has no effect yet."""
    best, gained = first.copy(), change.copy()
    for decade in range(1, _DECADES):
        steps = first * 10.0**decade
        pending = pending[gained[pending].any(axis=1) | (steps[pending] <= _BLIND_REACH)]
        if not pending.size:
            break
        now = probe(pending, steps[pending])
        better = _better(now, gained[pending])
        blind = ~now.any(axis=1) & ~gained[pending].any(axis=1)
        best[pending[better]], gained[pending[better]] = steps[pending[better]], now[better]
        pending = pending[better | blind]
    return best


def _shorten(probe: _Probe, first: Floats, pending: np.ndarray) -> Floats:
    """Shorten the pending variables' steps tenfold until one gains. Where none does, the guess stands."""
    best = first.copy()
    for decade in range(1, _DECADES):
        if not pending.size:
            break
        steps = first[pending] / 10.0**decade
        now = probe(pending, steps)
        better = _better(now, np.zeros_like(now))
        best[pending[better]] = steps[better]
        pending = pending[~better & now.any(axis=1) & np.isfinite(now[:, 1])]
    return best
