"""Names the turbines of a layout whose number or types a search has chosen."""

from collections.abc import Iterator

import numpy as np

from windscout.farm.arrays import Ints
from windscout.farm.layout import Layout
from windscout.legality.naming import match_places
from windscout.search.sizing.lineups import Lineups


def rename(lineups: Lineups, layout: Layout) -> Layout:
    """Return a layout as it is handed over: the initial turbines in their order, and then the new ones.

    A free turbine takes the name of the nearest initial one that it can stand for.
    """
    initial, xy_m = lineups.initial, layout.xy_m
    known = {initial.names[i]: i for i in lineups.staying + lineups.tied}
    initial_of = {i: known[name] for i, name in enumerate(layout.names) if name in known}
    free = np.array([i for i in range(len(layout)) if i not in initial_of], int)
    for new, old in _group_alike(lineups, layout, free):
        for i, j in zip(*match_places(initial.xy_m[old], xy_m[new]), strict=True):
            initial_of[int(new[j])] = int(old[i])
    kept = sorted(initial_of, key=initial_of.__getitem__)
    added = [i for i in np.lexsort((xy_m[:, 0], -xy_m[:, 1])).tolist() if i not in initial_of]
    names = (*(initial.names[initial_of[i]] for i in kept), *lineups.new_names(len(added)))
    order = kept + added
    turbines, modes = tuple(layout.turbines[i] for i in order), tuple(layout.modes[i] for i in order)
    return Layout(names, turbines, xy_m[order], modes)


def _group_alike(lineups: Lineups, layout: Layout, free: Ints) -> Iterator[tuple[Ints, Ints]]:
    """Yield groups of a layout's free turbines, each with the initial ones whose names they may take."""
    old = np.array([] if lineups.tied else lineups.loose, int)
    if lineups.sizing.types:
        yield free, old
        return
    for turbine in lineups.types:
        is_new = np.array([layout.turbines[i] is turbine for i in free], bool)
        yield free[is_new], old[np.array([lineups.initial.turbines[i] is turbine for i in old], bool)]
