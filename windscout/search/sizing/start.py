"""The legal layout from which a search of the number and the types starts."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from windscout.farm.errors import NoLegalLayoutError
from windscout.farm.farm import Farm
from windscout.farm.layout import Layout
from windscout.search.sizing.lineups import Counts, Lineups, farm_with
from windscout.search.sizing.names import rename
from windscout.search.sizing.spreading import Spreader


def sized_start(farm: Farm, make_legal: Callable[[Farm], Layout]) -> Layout:
    """Return a legal layout as near to the initial one as range, cap and types allow, or else a smaller one.

    `make_legal` gives the start of a farm whose turbines are settled. Raises NoLegalLayoutError.
    """
    lineups, failure = Lineups(farm), None
    for counts in _counts_to_try(lineups):
        try:
            return _start_with(lineups, counts, make_legal)
        except NoLegalLayoutError as error:
            failure = error
    remedy = "Raise layout.max_capacity_mw or what the substations take, or ask for fewer turbines."
    raise failure or NoLegalLayoutError(0, lineups.sizing.least, remedy)


def _counts_to_try(lineups: Lineups) -> Iterator[Counts]:
    """Yield the initial counts or the nearest, and then the fewest turbines of each type."""
    given, targets = lineups.counts_of(lineups.given[0]), lineups.targets
    nearest = sorted(targets, key=lambda counts: np.abs(np.subtract(counts, given)).sum())[:1]
    if lineups.farm.initial and lineups.allows(given):
        nearest = [given]
    least = min(map(sum, targets), default=0)
    fewest = [counts for counts in targets if sum(counts) == least]
    yield from dict.fromkeys(nearest + fewest)


def _start_with(lineups: Lineups, counts: Counts, make_legal: Callable[[Farm], Layout]) -> Layout:
    farm, (given, slots_m) = lineups.farm, lineups.given
    if farm.initial is None:  # then the usual start, a grid, has only one type
        main = lineups.types[int(np.argmax(counts))]
        plain = replace(farm, catalogue=replace(farm.catalogue, main=main))
        return make_legal(plain.with_placement(count=sum(counts), sizing=None))
    # The most crowded turbines are the first to go.
    room_m = KDTree(farm.initial.xy_m).query(slots_m, 2)[0][:, 1] if given else np.zeros(0)
    order = np.argsort(room_m, kind="stable").tolist()
    rough = rename(lineups, lineups.layout_of(*Spreader(lineups).change(given, slots_m, counts, order)[:2]))
    if (rough.names, rough.turbines) == (farm.initial.names, farm.initial.turbines):
        rough = farm.initial  # with its modes
    return make_legal(farm_with(farm, rough))
