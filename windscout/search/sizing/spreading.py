"""Rough layouts for any lineup, which annealing or repair then makes legal."""

from dataclasses import dataclass, field

import numpy as np
from scipy.spatial.distance import cdist
from scipy.stats import qmc

from windscout.farm.arrays import Floats
from windscout.farm.layout import NOT_BUILT
from windscout.farm.turbine import Turbine
from windscout.search.sizing.lineups import Counts, Lineup, Lineups

_PLACES_PER_TURBINE, _FEWEST_PLACES = 8, 1000


@dataclass(frozen=True, eq=False)
class Spreader:
    """Puts turbines into the widest gaps, with no regard for spacing or wakes."""

    lineups: Lineups
    _places_m: dict[Turbine, Floats] = field(default_factory=dict)

    def gap_m(self, turbine: Turbine, taken_m: Floats, number: int) -> Floats:
        """Return so many places (number, 2), each as far as can be from those before it."""
        places_m = self._places_for(turbine)
        taken_m = np.vstack([taken_m, self.lineups.farm.neighbors.xy_m])
        apart_m = cdist(places_m, taken_m).min(axis=1, initial=np.inf)
        chosen = []
        for _ in range(number):
            chosen.append(int(apart_m.argmax()))
            apart_m = np.minimum(apart_m, np.linalg.norm(places_m - places_m[chosen[-1]], axis=1))
        return places_m[chosen]

    def rough_m(self, lineup: Lineup) -> Floats:
        """Return a layout that depends on the lineup alone: the initial places, and then the gaps."""
        lineups, (_, given_m) = self.lineups, self.lineups.given
        slots_m = given_m[: len(lineup)]
        if lacking := len(lineup) - len(slots_m):
            taken_m = lineups.places_of(lineup[: len(slots_m)], slots_m)
            slots_m = np.vstack([slots_m, self.gap_m(lineups.types[lineup[-1]], taken_m, lacking)])
        return lineups.places_of(lineup, slots_m)

    def change(
        self, lineup: Lineup, slots_m: Floats, counts: Counts, order: list[int] | None = None
    ) -> tuple[Lineup, Floats, Floats]:
        """Drop, retype and add turbines until a lineup has these counts. `order` says which slots go first.

        Return the new lineup, its layout, and the places of the turbines that were added.
        """
        lineups, kinds = self.lineups, list(lineup)
        excess = np.subtract(lineups.counts_of(lineup), counts)
        order = list(range(len(kinds))) if order is None else order
        for slot in order:
            if kinds[slot] == NOT_BUILT or excess[kinds[slot]] <= 0:
                continue
            is_retyped = bool(lineups.sizing.types) and excess.sum() <= 0
            excess[kinds[slot]] -= 1
            kinds[slot] = int(excess.argmin()) if is_retyped else NOT_BUILT
            if is_retyped:
                excess[kinds[slot]] += 1
        for slot in reversed(order):  # a dropped turbine comes back before a new one is added
            if slot < len(lineups.tied) and kinds[slot] == NOT_BUILT:
                kind = int(excess.argmin()) if lineups.sizing.types else lineups.given[0][slot]
                if excess[kind] < 0:
                    kinds[slot], excess[kind] = kind, excess[kind] + 1
        for kind in np.flatnonzero(excess < 0).tolist():
            added_m = self.gap_m(lineups.types[kind], lineups.places_of(kinds, slots_m), -excess[kind])
            kinds, slots_m = kinds + [kind] * len(added_m), np.vstack([slots_m, added_m])
        changed, sorted_m = lineups.sort(kinds, slots_m)
        return changed, lineups.places_of(changed, sorted_m), slots_m[len(lineup) :]

    def _places_for(self, turbine: Turbine) -> Floats:
        """Return places all over a type's allowed area and along its edge."""
        if turbine not in self._places_m:
            site = self.lineups.farm.site
            area = site.outline if site.allowed(turbine).is_empty else site.allowed(turbine)
            number = max(_PLACES_PER_TURBINE * self.lineups.sizing.most, _FEWEST_PLACES)
            shares = qmc.Halton(2, scramble=False).random(number)
            self._places_m[turbine] = area.project(area.bounds_m[0] + shares * np.ptp(area.bounds_m, axis=0))
        return self._places_m[turbine]
