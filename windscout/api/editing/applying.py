"""Turns a draft into the farm that it stands for."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache

import numpy as np
import shapely

from windscout.api.editing.draft import Draft, DraftExclusion, DraftTurbine
from windscout.api.given_layouts import refuse_unfit_types
from windscout.assessment.network_choice import choose_network
from windscout.farm.climate.speed_bins import fit_speed_bins
from windscout.farm.climate.wind import Wind
from windscout.farm.errors import InputError
from windscout.farm.farm import Farm
from windscout.farm.layout import Layout
from windscout.farm.lengths import Length
from windscout.farm.site import Exclusion, Site
from windscout.farm.turbine import OFF, Turbine
from windscout.formats.files.wording import choices, printable, quoted
from windscout.legality.naming import initial_names
from windscout.legality.rules import TOLERANCE_M, Rules

_FARTHEST_M = 1e6  # from the site
_SMALLEST_M2 = 1.0  # of a drawn exclusion


class Applier:
    """The user's farm, with what it takes to apply one draft after another quickly."""

    def __init__(self, farm: Farm) -> None:
        self.farm = farm
        self.types = _offered_types(farm)
        self._site_with = lru_cache(maxsize=8)(self._draw)
        self._wind_for = lru_cache(maxsize=8)(self._fit_bins)
        cabling = farm.site.cabling
        self._unwired = replace(cabling, network=None) if cabling and cabling.network else cabling

    def apply(self, draft: Draft) -> tuple[Farm, Layout]:
        """Return the farm that starts from a draft, with its exclusions and pins, as a variant loads."""
        farm, layout = self.farm, self._layout_of(draft)
        pinned = frozenset(each.name for each in draft.turbines if each.pinned) - farm.placement.locked
        placement = replace(
            farm.placement, initial=layout, count=len(layout), pinned=pinned, sizing=None, added=frozenset()
        )
        site = self._site_with(draft.exclusions, self._keeps_network(layout))
        wind = self._wind_for(tuple(Counter(layout.turbines).items())) if len(layout) else farm.wind
        return replace(farm, site=site, wind=wind, placement=placement), layout

    def rules_of(self, farm: Farm, layout: Layout) -> Rules:
        """Return the rules for the user's own moves: no pins, and `max_move` from the farm file's layout."""
        rules, own = Rules.of(farm.with_placement(pinned=frozenset()), layout), self.farm
        if own.placement.max_move is None or own.initial is None:
            return rules
        own = own.with_placement(pinned=frozenset())
        anchored = Rules.of(own, replace(layout, names=initial_names(own, layout)))
        return replace(rules, initial_m=anchored.initial_m, max_move_m=anchored.max_move_m)

    def anchor(self, farm: Farm, layout: Layout) -> tuple[Farm, Layout]:
        """Return an applied draft whose turbines start where the user's `max_move` is measured from."""
        if farm.placement.max_move is None or not len(layout):
            return farm, layout
        rules, names = self.rules_of(farm, layout), np.array(layout.names)
        is_bound = np.isfinite(rules.max_move_m)
        goes_back = is_bound & ~np.isin(names, list(farm.placement.staying))
        start = layout.at(np.where(goes_back[:, None], rules.initial_m, layout.xy_m))
        return farm.with_placement(initial=start, added=frozenset(names[~is_bound].tolist())), start

    def _layout_of(self, draft: Draft) -> Layout:
        rows = draft.turbines
        self._refuse_bad_names([each.name for each in rows])
        layout = Layout(
            tuple(each.name for each in rows),
            tuple(map(self._type_of, rows)),
            np.array([(each.x, each.y) for each in rows], float),
            tuple((each.mode_day, each.mode_night) for each in rows),
        )
        off_m = np.abs(layout.xy_m - self.farm.site.outline.bounds_m.mean(axis=0)).max(axis=1)
        if (off_m > _FARTHEST_M).any():
            cause = f"{layout.names[off_m.argmax()]} is more than {_FARTHEST_M / 1000:,.0f} km from the site"
            raise InputError(cause=cause, remedy="Give its place in metres east and north, as the map shows.")
        self._refuse_changed_locks(layout)
        return layout

    def _type_of(self, row: DraftTurbine) -> Turbine:
        if (turbine := self.types.get(row.turbine)) is None:
            cause = f"{row.name} is of the type {quoted(row.turbine)}, which this farm does not offer"
            raise InputError(cause=cause, remedy=choices(row.turbine, self.types))
        for mode in (row.mode_day, row.mode_night):
            if mode != OFF and mode not in turbine.by_mode:
                cause = f"{row.name} has the mode {quoted(mode)}, which {turbine.name} lacks"
                raise InputError(cause=cause, remedy=choices(mode, [*turbine.by_mode, OFF]))
        return turbine

    def _refuse_bad_names(self, names: Sequence[str]) -> None:
        cabling = self.farm.site.cabling
        taken = dict.fromkeys(self.farm.neighbors.names, "a neighbour's turbine")
        taken |= {each.name: "a substation" for each in (cabling.substations if cabling else ())}
        for name in names:
            _refuse_unprintable(name)
            if name in taken:
                cause = f"{quoted(name)} is the name of {taken[name]} already"
                raise InputError(cause=cause, remedy="Give each turbine a name of its own.")
            taken[name] = "another turbine"

    def _refuse_changed_locks(self, layout: Layout) -> None:
        initial, index = self.farm.initial, {name: i for i, name in enumerate(layout.names)}
        for name in sorted(self.farm.placement.locked):
            assert initial is not None
            i, j = index.get(name), initial.names.index(name)
            if (
                i is None
                or np.linalg.norm(layout.xy_m[i] - initial.xy_m[j]) > TOLERANCE_M
                or (layout.turbines[i], layout.modes[i]) != (initial.turbines[j], initial.modes[j])
            ):
                cause = f"{name} stands already, so it cannot be moved, deleted or changed"
                raise InputError(cause=cause, remedy="Take it out of `layout.locked` in the farm file first.")

    def _keeps_network(self, layout: Layout) -> bool:
        """Return whether `cables.network` still joins these turbines, under the names that it has."""
        cabling = self.farm.site.cabling
        if not (cabling and cabling.network and len(layout)):
            return False
        network = choose_network(self.farm, layout)[0]
        given = [set(link.ends) for link in cabling.network]
        return network is not None and given == [{link.start, link.end} for link in network.links]

    def _draw(self, drawn: tuple[DraftExclusion, ...], keeps_network: bool) -> Site:
        site = self.farm.site
        cabling = site.cabling if keeps_network else self._unwired
        if not drawn and cabling is site.cabling:
            return site
        return site.excluding(tuple(map(_exclusion_of, drawn)), cabling)

    def _fit_bins(self, counts: tuple[tuple[Turbine, int], ...]) -> Wind:
        return fit_speed_bins(self.farm.wind, list(Counter(dict(counts)).elements()))


def _offered_types(farm: Farm) -> dict[str, Turbine]:
    """Return the farm's types by name, less those that lack a price or a sound power that it needs."""
    sizing, offered = farm.placement.sizing, {}
    every = (farm.catalogue.main, *farm.catalogue.named.values(), *(sizing.types if sizing else ()))
    for turbine in dict.fromkeys(every + farm.turbines):
        with suppress(InputError):
            refuse_unfit_types(farm, [turbine])
            offered[turbine.name] = turbine
    return offered


def _exclusion_of(drawn: DraftExclusion) -> Exclusion:
    _refuse_unprintable(drawn.name)
    polygon = shapely.Polygon([*drawn.points, drawn.points[0]])
    if polygon.convex_hull.area < _SMALLEST_M2:
        cause = f"the outline of {drawn.name} encloses no area"
        raise InputError(cause=cause, remedy="Draw three or more corners that are not in line.")
    if not polygon.is_valid:
        cause = f"the outline of {drawn.name} crosses or touches itself"
        raise InputError(cause=cause, remedy="Draw the corners in order, once round the edge.")
    return Exclusion(drawn.name, (polygon,), Length(metres=drawn.setback_m))


def _refuse_unprintable(name: str) -> None:
    """Refuse a name that a file would not give back as it is."""
    is_text = not any("\ud800" <= letter <= "\udfff" for letter in name)
    if printable(name) != name or not is_text:
        cause = f"the name {quoted(name)} has a control character, or a space at one of its ends"
        raise InputError(cause=cause, remedy="Use letters, digits and signs, with spaces only between them.")
