"""Read a farm file's turbines: their types, the initial layout and the neighbours."""

import os
from collections.abc import Collection, Container
from dataclasses import replace
from itertools import chain, count

import numpy as np

from windscout.farm.layout import NO_TURBINES, Layout, default_names
from windscout.farm.site import Site
from windscout.farm.turbine import NORMAL, Turbine
from windscout.formats.files.reading import FileSpec
from windscout.formats.files.wording import choices, join_accents, listed, quoted
from windscout.formats.layout.layouts import (
    MOST_TURBINES,
    Setting,
    place_turbines,
    read_layout_file,
    refuse_repeats,
)
from windscout.formats.layout.turbine_types import TurbineTypes
from windscout.formats.project.keys.common import FileKeys
from windscout.formats.project.keys.turbine_keys import TurbineKeys
from windscout.formats.project.sections.source import FarmSource
from windscout.formats.turbine.modes import GivenMode, ModeReader
from windscout.formats.turbine.turbines import library_file, rename_turbine


class Fleet:
    """A farm's turbine types. Each has a name of its own and is read once."""

    def __init__(self, source: FarmSource) -> None:
        self._source = source
        self._reader = ModeReader(source.reading, source.keys.wind.air_density, bool(source.keys.site.houses))
        declared = source.keys.turbine_types
        self.declared = {
            name: rename_turbine(self._read(keys, "turbine_types", name), name)
            for name, keys in declared.items()
        }
        self._known = [(keys, self.declared[name]) for name, keys in declared.items()]
        self._at: dict[Turbine, tuple[str | int, ...]] = {
            turbine: ("turbine_types", name) for name, turbine in self.declared.items()
        }
        self.main = self.get(source.keys.turbine, "turbine")
        self.types = TurbineTypes(self.main, {self.main.name: self.main, **self.declared})

    def types_around(self, default: Turbine) -> TurbineTypes:
        """Return the types of a layout for which the farm file chooses a turbine."""
        named = {default.name: default, **self.types.named}
        return replace(self.types, default=default, named=named, is_default_chosen=True)

    def get(self, keys: TurbineKeys, *at: str | int) -> Turbine:
        """Return the type that `keys` name or describe, reading it if it is new. `at` is where they stand."""
        if keys.model_fields_set == {"file"} and keys.file in self.declared:
            return self.declared[keys.file]
        for known, turbine in self._known[len(self.declared) :]:
            if known == keys:
                return turbine
        turbine = self._read(keys, *at)
        if self._source.keys.turbine_types.get(turbine.name) == keys:
            return self.declared[turbine.name]
        turbine = rename_turbine(
            turbine, _unused_name(turbine.name, [other.name for _, other in self._known])
        )
        self._known.append((keys, turbine))
        self._at[turbine] = at
        return turbine

    def find(self, name: str) -> Turbine | None:
        """Return the type of this name. The main one also goes by what is typed as `turbine`."""
        return self.types.find(name) or (self.main if name == self._source.keys.turbine.file else None)

    def keys_of(self, turbine: Turbine) -> tuple[TurbineKeys, tuple[str | int, ...]]:
        """Return the keys of a turbine's type, whatever its hub, and where they stand."""
        kind = turbine if turbine in self._at else self.types.kind_of(turbine)
        return next(keys for keys, known in self._known if known is kind), self._at[kind]

    def _read(self, keys: TurbineKeys, *at: str | int) -> Turbine:
        spec = self._source.file(keys, *at)
        if not spec.suffix and not os.path.isfile(spec.file):  # noqa: PTH113 - Path's raises on a long name
            spec = replace(spec, file=library_file(keys.file, spec.origin).file)
        given = {NORMAL: GivenMode(self._source.place(*at, "sound_power"), keys.sound_power)}
        for name, mode in keys.modes.items():
            place, curve = self._source.place(*at, "modes", name), None
            if mode.model_fields_set - {"sound_power"}:
                file = self._source.path(mode.file) if mode.file else spec.file
                curve = FileSpec(file, None, mode.layer, mode.where, mode.columns, place)
            given[name] = GivenMode(place, mode.sound_power, curve)
        return replace(self._reader.read(spec, keys.rotor_diameter, keys.hub_height, given), iref=keys.iref)


def read_initial(source: FarmSource, fleet: Fleet, site: Site) -> Layout | None:
    keys, place = source.keys.layout, source.place("layout", "initial")
    if keys.initial is None:
        _refuse_what_needs_a_start(source)
        return None
    if isinstance(keys.initial, FileKeys):
        spec = source.file(keys.initial, "layout", "initial")
        setting = Setting(site, fleet.types, staying={*keys.locked, *keys.pinned})
        layout = read_layout_file(spec, setting, source.reading)
    elif 1 <= (size := len(keys.initial)) <= MOST_TURBINES:
        names = default_names(size)
        xy_m = place_turbines(names, np.array(keys.initial), site.plain_crs, site, place, source.reading)
        layout = Layout(names, (fleet.main,) * size, xy_m)
    else:
        raise place.error(
            f"`layout.initial` has {size} turbines", f"Give 1 to {MOST_TURBINES:,}, or remove it."
        )
    if isinstance(keys.turbines, int) and keys.turbines != len(layout):
        on_line = f" on line {place.line}" if place.line else ""
        raise source.place("layout", "turbines").error(
            f"`turbines` is {keys.turbines}, but `initial`{on_line} has {len(layout)}",
            "Make them agree, or remove one of them. To add turbines or drop some, write"
            f" `turbines: {{min: {keys.turbines}, max: {keys.turbines}}}`, or remove it and optimize with"
            f" `--turbines {keys.turbines}`.",
        )
    return layout


def settle_staying(source: FarmSource, initial: Layout | None) -> FarmSource:
    """Return the source with its locked and pinned turbines checked, and spelled as in the initial layout."""
    locked, pinned = (_find_staying(source, initial, key) for key in ("locked", "pinned"))
    for i, name in enumerate(pinned):
        if name in locked:
            remedy = "Keep it under `locked` if it already stands, and else under `pinned`."
            raise source.place("layout", "pinned", i).error(
                f"{quoted(name)} is both locked and pinned", remedy
            )
    layout = source.keys.layout.model_copy(update={"locked": locked, "pinned": pinned})
    return replace(source, keys=source.keys.model_copy(update={"layout": layout}))


def _find_staying(source: FarmSource, initial: Layout | None, key: str) -> list[str]:
    names = initial.names if initial else ()
    spellings = {join_accents(name): name for name in names} | {name: name for name in names}
    found = []
    for i, typed in enumerate(getattr(source.keys.layout, key)):
        place = source.place("layout", key, i)
        if initial is None:
            raise place.error(f"`{key}` needs an initial layout", "Add `layout.initial`.")
        if (name := spellings.get(typed) or spellings.get(join_accents(typed))) is None:
            cause = f"the {key} turbine {quoted(typed)} is not in the initial layout"
            raise place.error(cause, choices(typed, names))
        found.append(name)
    return found


def _refuse_what_needs_a_start(source: FarmSource) -> None:
    keys = source.keys.layout
    if keys.turbines is None:
        cause = "neither `layout.turbines` nor `layout.initial` is given"
        raise source.place("layout").error(
            cause, "Give the number of turbines, a range like {min: 6, max: 14}, or their places."
        )
    for key, value in (("locked", keys.locked), ("max_move", keys.max_move)):
        if value:
            raise source.place("layout", key).error(
                f"`{key}` needs an initial layout", "Add `layout.initial`."
            )


def read_neighbors(
    source: FarmSource, fleet: Fleet, site: Site, initial: Layout | None, own_names: Collection[str]
) -> Layout:
    """Read all neighbours into one layout. If a file's names are taken, its own name is put before them."""
    neighbors = NO_TURBINES
    for i, keys in enumerate(source.keys.layout.neighbors):
        spec = source.file(keys, "layout", "neighbors", i)
        types = fleet.types
        if keys.turbine:
            types = fleet.types_around(fleet.get(keys.turbine, "layout", "neighbors", i, "turbine"))
        layout = read_layout_file(spec, Setting(site, types, "neighbors"), source.reading)
        refuse_repeats(layout, initial or NO_TURBINES, "the farm's own", spec.origin)
        refuse_repeats(layout, neighbors, "other neighbours", spec.origin)
        names, taken = layout.names, {*own_names, *neighbors.names}
        if taken.intersection(names):
            names = tuple(_unused_name(f"{spec.file.stem}/{name}", taken) for name in names)
        neighbors = Layout(
            neighbors.names + names,
            neighbors.turbines + layout.turbines,
            np.vstack([neighbors.xy_m, layout.xy_m]),
            neighbors.modes + layout.modes,
        )
    return neighbors


def warn_of_unused_types(source: FarmSource, fleet: Fleet, used: Collection[Turbine]) -> None:
    kinds = {*used, *map(fleet.types.kind_of, used)}
    if unused := [name for name, turbine in fleet.declared.items() if turbine not in kinds]:
        text = f"no turbine is of the type {listed(unused)}; types come from a layout's `turbine` column"
        source.reading.warn(source.place("turbine_types"), f"{text}, or from `layout.types`")
    if source.keys.layout.types and fleet.main not in kinds and fleet.main.name not in unused:
        text = f"no turbine will be a {fleet.main.name}, since `layout.types` does not list it"
        source.reading.warn(source.place("layout", "types"), text)


def _unused_name(name: str, taken: Container[str]) -> str:
    numbered = (f"{name} ({i})" for i in count(2))
    return next(free for free in chain([name], numbered) if free not in taken)
