"""The sets of turbines among which a search may choose.

A *lineup* holds a type's number for each turbine that is neither locked nor pinned. Those that `max_move`
ties to their initial places come first, each in its own slot, which is NOT_BUILT once it is dropped. The
others can stand in for each other, so they follow sorted by type, and get their names last.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import count, islice, permutations

import numpy as np

from windscout.farm.arrays import Bools, Floats
from windscout.farm.farm import Farm, Sizing
from windscout.farm.layout import NO_TURBINES, NOT_BUILT, Layout, default_names
from windscout.farm.turbine import NORMAL, Turbine

Lineup = tuple[int, ...]
Counts = tuple[int, ...]  # how many a lineup has of each type
Row = tuple[tuple[int, ...], int]  # the types in use and the number of turbines: one line of the table

_SPARE_MW = 1e-6
_MOST_EXCHANGED = 3


@dataclass(frozen=True, eq=False)
class Lineups:
    """The lineups of a farm. A layout of one has the staying turbines first, and then those of its slots."""

    farm: Farm

    @classmethod
    def if_any(cls, farm: Farm) -> "Lineups | None":
        """Return the farm's lineups, unless there is only one."""
        lineups = cls(farm)
        return lineups if farm.placement.sizing and lineups.has_choice else None

    @property
    def sizing(self) -> Sizing:
        assert self.farm.placement.sizing is not None
        return self.farm.placement.sizing

    @property
    def initial(self) -> Layout:
        return self.farm.initial or NO_TURBINES

    @cached_property
    def staying(self) -> list[int]:
        return [i for i, name in enumerate(self.initial.names) if name in self.farm.placement.staying]

    @cached_property
    def loose(self) -> list[int]:
        """The initial turbines that may be moved or dropped."""
        return [i for i, name in enumerate(self.initial.names) if name not in self.farm.placement.staying]

    @property
    def tied(self) -> list[int]:
        return [] if self.farm.placement.max_move is None else self.loose

    @cached_property
    def types(self) -> tuple[Turbine, ...]:
        """The types that a lineup numbers. Where there is no choice of them, the first is the one to add."""
        given = (self.initial.turbines[i] for i in self.loose)
        return self.sizing.types or tuple(dict.fromkeys([self.farm.catalogue.main, *given]))

    def counts_of(self, lineup: Lineup) -> Counts:
        return tuple(lineup.count(kind) for kind in range(len(self.types)))

    def row_of(self, counts: Counts) -> Row:
        in_use = tuple(kind for kind, number in enumerate(counts) if number and self.sizing.types)
        return in_use, len(self.staying) + sum(counts)

    def allows(self, counts: Counts) -> bool:
        """Return whether so many of each type keep the range, the cap and the rules on types."""
        (in_use, total), sizing, cabling = self.row_of(counts), self.sizing, self.farm.site.cabling
        if min(counts) < 0 or not max(sizing.least, 1) <= total <= sizing.most:
            return False
        most_mw = min(sizing.max_capacity_mw, cabling.most_mw if cabling else np.inf)
        if self._staying_mw + np.dot(counts, self._rated_mw) > most_mw + _SPARE_MW:
            return False
        if any(np.dot(counts, is_as_large) > room for is_as_large, room in self._feeder_room):
            return False
        if sizing.types:
            return sizing.mixes_types or len(in_use) <= 1
        change = np.subtract(counts, self._given_counts)
        return bool((change <= 0).all() or not change[1:].any())

    def check(self, lineup: Lineup) -> int:
        """Return the number of a lineup's turbines. Raises ValueError unless it is one of this farm's."""
        counts = self.counts_of(lineup)
        if not self.allows(counts) or sum(counts) + lineup[: len(self.tied)].count(NOT_BUILT) != len(lineup):
            raise ValueError("the lineup is not one of this farm")
        return self.row_of(counts)[1]

    @cached_property
    def targets(self) -> list[Counts]:
        """One set of counts for each number of turbines and each type, unmixed."""
        numbers = range(
            max(self.sizing.least - len(self.staying), 0), self.sizing.most - len(self.staying) + 1
        )
        if self.sizing.types:
            kinds = range(len(self.types))
            every = [tuple(number * (each == kind) for each in kinds) for kind in kinds for number in numbers]
        else:
            every = list(map(self._given_resized, numbers))
        return [counts for counts in dict.fromkeys(every) if self.allows(counts)]

    @cached_property
    def most_turbines(self) -> int:
        return len(self.staying) + max(map(sum, self.targets), default=0)

    @property
    def has_choice(self) -> bool:
        """Whether there is more than one lineup."""
        if len(self.targets) != 1 or (len(self.types) > 1 and self.sizing.mixes_types):
            return True
        is_dropping = 0 < sum(self.targets[0]) < len(self.loose)
        return is_dropping and bool(self.tied or (len(set(self.given[0])) > 1 and not self.sizing.types))

    def steps_from(self, counts: Counts) -> list[Counts]:
        """List what one turbine more or less gives, and what an exchange of some for another type does."""
        one, rated_mw = np.eye(len(counts), dtype=int), self._rated_mw
        changes = [*one, *-one]
        for old, new in permutations(range(len(counts)), 2) if self.sizing.types else ():
            for number in {*range(1, _MOST_EXCHANGED + 1), counts[old] // 2, counts[old]} - {0}:
                alike = number * rated_mw[old] / rated_mw[new]  # in power, which keeps a farm at its cap
                changes += [
                    added * one[new] - number * one[old] for added in (number, int(alike), int(alike) + 1)
                ]
        steps = sorted({tuple(np.add(counts, change).tolist()) for change in changes})
        return [step for step in steps if self.allows(step)]

    @cached_property
    def given(self) -> tuple[Lineup, Floats]:
        """The initial turbines as slots, with their places. A type that is not on offer becomes the first."""
        turbines = (self.initial.turbines[i] for i in self.loose)
        kinds = [self.types.index(turbine) if turbine in self.types else 0 for turbine in turbines]
        return self.sort(kinds, self.initial.xy_m[self.loose])

    def sort(self, kinds: Sequence[int], slots_m: Floats) -> tuple[Lineup, Floats]:
        """Return slots as a lineup, with the places in its order."""
        tied = len(self.tied)
        free = sorted((i for i in range(tied, len(kinds)) if kinds[i] != NOT_BUILT), key=kinds.__getitem__)
        order = [*range(tied), *free]
        return tuple(int(kinds[i]) for i in order), slots_m[order]

    def places_of(self, lineup: Sequence[int], slots_m: Floats) -> Floats:
        """Return the layout (n, 2) of some slots."""
        return np.vstack([self.initial.xy_m[self.staying], slots_m[np.array(lineup, int) != NOT_BUILT]])

    def slots_of(self, lineup: Lineup, xy_m: Floats) -> Floats:
        """Return the places of a layout's slots. That of a dropped turbine is its initial one."""
        slots_m = np.zeros((len(lineup), 2))
        slots_m[: len(self.tied)] = self.initial.xy_m[self.tied]
        slots_m[np.array(lineup, int) != NOT_BUILT] = xy_m[len(self.staying) :]
        return slots_m

    def turbines_of(self, lineup: Sequence[int]) -> tuple[Turbine, ...]:
        staying = (self.initial.turbines[i] for i in self.staying)
        return *staying, *(self.types[kind] for kind in lineup if kind != NOT_BUILT)

    def layout_of(self, lineup: Lineup, xy_m: Floats) -> Layout:
        """Return a layout in the lineup's order. Its free turbines have names of no meaning."""
        known = self._known(lineup)
        names = (*(self.initial.names[i] for i in known), *self.new_names(len(xy_m) - len(known)))
        modes = [self.initial.modes[i] for i in self.staying]
        modes += [(NORMAL, NORMAL)] * (len(xy_m) - len(modes))
        return Layout(names, self.turbines_of(lineup), xy_m, tuple(modes))

    def lineup_of(self, layout: Layout) -> tuple[Lineup, Floats]:
        """Return the lineup and the places of a layout whose turbines are among these."""
        where = {name: i for i, name in enumerate(layout.names)}
        slots = [where.pop(self.initial.names[i], None) for i in self.tied]
        slots += [i for name, i in where.items() if name not in self.farm.placement.staying]
        kinds = [NOT_BUILT if i is None else self.types.index(layout.turbines[i]) for i in slots]
        lineup, slots_m = self.sort(kinds, layout.xy_m[[i or 0 for i in slots]])
        return lineup, self.places_of(lineup, slots_m)

    def _known(self, lineup: Lineup) -> list[int]:
        """List the initial turbines with which a lineup's layouts begin."""
        return self.staying + [i for i, kind in zip(self.tied, lineup, strict=False) if kind != NOT_BUILT]

    def new_names(self, number: int) -> tuple[str, ...]:
        """Return the next numbers after the initial layout's, as T-names that nothing else has."""
        cabling, given = self.farm.site.cabling, len(self.initial)
        taken = {*self.initial.names, *self.farm.neighbors.names}
        taken |= {substation.name for substation in cabling.substations} if cabling else set()
        digits = len(default_names(given or number or 1)[0]) - 1
        names = (f"T{each:0{digits}d}" for each in count(given + 1))
        return tuple(islice((name for name in names if name not in taken), number))

    def _given_resized(self, number: int) -> Counts:
        """Return the initial counts with more of the main type, or without the least powerful turbines."""
        kinds = sorted(self.given[0], key=lambda kind: -self._rated_mw[kind])
        if not self.allows(self.counts_of(tuple(kinds[:number]))):  # the cap may still take the small ones
            kinds.reverse()
        return self.counts_of((*kinds, *[0] * number)[:number])

    @cached_property
    def _given_counts(self) -> Counts:
        return self.counts_of(self.given[0])

    @cached_property
    def _rated_mw(self) -> Floats:
        return np.array([turbine.rated_mw for turbine in self.types])

    @cached_property
    def _feeder_room(self) -> list[tuple[Bools, float]]:
        """For each rating, the types that are at least as large, and how many the feeders still take."""
        cabling, staying_mw = (
            self.farm.site.cabling,
            [self.initial.turbines[i].rated_mw for i in self.staying],
        )
        return [
            (self._rated_mw >= mw, cabling.count_room(mw) - sum(each >= mw for each in staying_mw))
            for mw in self._rated_mw.tolist()
            if cabling
        ]

    @cached_property
    def _staying_mw(self) -> float:
        return sum(self.initial.turbines[i].rated_mw for i in self.staying)


def farm_with(farm: Farm, layout: Layout) -> Farm:
    """Return the farm with exactly this layout's turbines. The initial ones stay tied to their places."""
    if farm.placement.sizing is None:
        return farm
    initial = farm.initial or NO_TURBINES
    initial_m = dict(zip(initial.names, initial.xy_m, strict=True))
    xy_m = np.array([initial_m.get(name, at_m) for name, at_m in zip(layout.names, layout.xy_m, strict=True)])
    sized = farm.starting_from(replace(layout, xy_m=xy_m))
    if farm.placement.staying.issuperset(layout.names):  # these follow no pattern
        sized = sized.with_placement(pattern=None)
    return sized.with_placement(sizing=None, added=frozenset(layout.names) - set(initial.names))
