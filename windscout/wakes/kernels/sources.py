"""Lists, lane by lane, the sources of one rotor: the upwind turbines whose wakes or vortices reach it.

Where lanes hold unlike cases, nearly every source matters to some lane. Each lane's own sources are then
gathered into a spare row of the work array, so that the costly terms run once per round, not per source.
"""

from typing import Any, NamedTuple

import numpy as np

from windscout.wakes.jit import helper
from windscout.wakes.kernels import frame as f
from windscout.wakes.kernels.lanes import WIDTH, Lanes, bits, load, magnitude

_U = np.uint64  # unsigned indices spare numba its check for negative ones
_ASIDE_M = 1e6


class Sources(NamedTuple):
    """The arrays in which the sources of one rotor are listed."""

    ranks: Any  # (n + 1,): the sources that matter to any lane
    lanes: Any  # (n + 1,): for each, a bit per lane
    by_lane: Any  # (n + 1, WIDTH): each lane's own, in order
    counts: Any  # (WIDTH,)


@helper
def new_sources(n: int) -> Sources:
    return Sources(
        np.zeros(n + 1, np.uint32),
        np.zeros(n + 1, np.uint32),
        np.zeros((n + 1, WIDTH), np.uint32),
        np.zeros(WIDTH, np.uint32),
    )


@helper
def add_source(sources: Sources, count: int, i: int, matters: Any) -> int:
    """Add source i if it matters to any lane, and return the new count. A branch would be mispredicted."""
    lanes = bits(matters)
    sources.ranks[_U(count)], sources.lanes[_U(count)] = i, lanes
    return count + (lanes != 0)


@helper
def reaches(work: Any, i: int, field: int, dx: Lanes, dy: Lanes, half_width: Lanes) -> Any:
    """Tell where wake i reaches a rotor. `field` holds its reach at the source, and the next its slope."""
    return (magnitude(dy) - half_width < load(work, i, field) + load(work, i, field + 1) * dx) & (dx > 0.1)


@helper
def list_wakes(work: Any, sources: Sources, j: int, field: int, half_width: Lanes) -> int:
    """List the wakes that reach rotor j, and return their count."""
    x, y, count = load(work, j, f.X), load(work, j, f.Y), 0
    for i in range(j):
        hit = reaches(work, i, field, x - load(work, i, f.X), y - load(work, i, f.Y), half_width)
        count = add_source(sources, count, i, hit)
    return count


@helper
def rounds_for(sources: Sources, count: int) -> int:
    """Return how many rounds of `gather` serve all lanes, or 0 if taking sources one by one is as quick."""
    if count < 3 or (sources.lanes[0] & sources.lanes[count >> 1] & sources.lanes[count - 1]):
        return 0
    most = _U(0)
    for lane in range(WIDTH):
        own = _U(0)
        for place in range(count):
            sources.by_lane[own, lane] = sources.ranks[place]
            own += _U((sources.lanes[place] >> lane) & 1)
        sources.counts[lane], most = own, max(most, own)
    return int(np.int64(most)) if 4 * most <= 3 * count else 0


@helper
def gather(work: Any, sources: Sources, number: int, first: int, stop: int) -> int:
    """Copy each lane's source of round `number` to the spare row, and return that row's index.

    Its place, size and fields `first` to `stop` are copied. A lane that has no more gets one far to the side.
    """
    spare = len(work) - 1
    for lane in range(WIDTH):
        has_one = number < sources.counts[lane]
        i = _U(sources.by_lane[_U(number), lane] if has_one else 0)
        work[_U(spare), f.X, lane] = work[i, f.X, lane]
        work[_U(spare), f.Y, lane] = work[i, f.Y, lane] + np.float32(0 if has_one else _ASIDE_M)
        work[_U(spare), f.DIAMETER, lane] = work[i, f.DIAMETER, lane]
        work[_U(spare), f.HUB, lane] = work[i, f.HUB, lane]
        for field in range(first, stop):
            work[_U(spare), field, lane] = work[i, field, lane]
    return spare
