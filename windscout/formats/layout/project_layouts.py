"""Read the layout in another program's YAML file: windIO, FLORIS or an IEA Wind Task 37 case."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from windscout.farm.arrays import Floats
from windscout.farm.errors import InputError
from windscout.farm.layout import Layout
from windscout.farm.turbine import Turbine
from windscout.formats.documents.entries import Entry
from windscout.formats.documents.yaml_file import refuse_picks
from windscout.formats.files.reading import FileSpec, Place, Reading
from windscout.formats.files.wording import printable, quoted
from windscout.formats.layout.turbine_types import TurbineTypes
from windscout.formats.layout.windio_plants import first_layout, identifiers, per_turbine, plant_of
from windscout.formats.site.windio_sites import read_crs

_SIZE_TOLERANCE = 0.01


@dataclass(frozen=True)
class ListedType:
    """A type of turbine as a file names it, with its sizes if the file gives them."""

    name: str
    rotor_diameter_m: float | None = None
    hub_height_m: float | None = None


@dataclass(frozen=True, eq=False)
class Listed:
    """Turbines as a file lists them, in its own coordinates and with their types."""

    xy: Floats
    words: str  # what kind of file it is
    crs: str | None = None
    is_working: bool = False  # windscout wrote it, in the working system
    names: tuple[str, ...] = ()
    types: tuple[ListedType, ...] = ()  # one for each turbine, or none


def read_project_layout(spec: FileSpec, reading: Reading, neighbors: Layout) -> Listed:
    """Read the layout, without the farm's `neighbors` where windscout's exports list them after it."""
    refuse_picks(spec)
    root = Entry.read(spec, reading)
    if "wind_farm" in root or "layouts" in root:
        return _read_windio(root, neighbors)
    if "farm" in root:
        return _read_floris(root, neighbors)
    if "definitions" not in root:
        raise root.error(
            "holds no layout of windIO, FLORIS or an IEA Wind Task 37 case",
            "Give such a file, a table or a GIS file.",
        )
    items = root["definitions"].need("position").need("items")
    xy = items.columns("xc", "yc").T if "xc" in items else items.points()
    return Listed(xy, "an IEA Wind Task 37 layout")


def match_types(
    listed_types: Sequence[ListedType], types: TurbineTypes, place: Place, reading: Reading
) -> tuple[Turbine, ...]:
    """Return the farm's type for each that a file names, and say where the two differ."""
    found: dict[ListedType, Turbine] = {}
    kinds = dict.fromkeys(listed_types)
    for kind in kinds:
        is_overruled = types.is_default_chosen and len(kinds) == 1
        turbine = types.default if is_overruled else types.find(kind.name)
        if turbine is None and len(kinds) > 1:
            raise place.error(*types.explain_unknown(kind.name))
        found[kind] = used = turbine or types.default
        stated_m = (kind.rotor_diameter_m or np.nan, kind.hub_height_m or np.nan)
        misfit = np.abs(np.divide(stated_m, (used.rotor_diameter_m, used.hub_height_m)) - 1)
        differs = bool((misfit > _SIZE_TOLERANCE).any())
        if differs or used.name != kind.name:
            sizes = " (rotor {:g} m, hub {:g} m)".format(*stated_m) if np.isfinite(misfit).all() else ""
            what = f"its turbine {quoted(kind.name)}{sizes} was not read; the farm's {used.name} was used"
            is_unknown = turbine is None and not sizes
            reading.leave_out(place, what, matters=differs or is_unknown)
    return tuple(found[kind] for kind in listed_types)


def _read_windio(root: Entry, neighbors: Layout) -> Listed:
    plant = plant_of(root)
    every = plant.need("layouts").each()
    second_names = [name.text() for name in every[1]["turbine_identifiers"].each()] if len(every) == 2 else []
    has_neighbors = len(neighbors) > 0 and tuple(second_names) == neighbors.names
    if has_neighbors:
        every[1].mark_used()
    placed = every[0] if has_neighbors else first_layout(plant["layouts"])
    coordinates = placed.need("coordinates")
    xy, crs = coordinates.columns("x", "y").T, read_crs(coordinates)
    if heights := coordinates["z"]:
        is_level = len({item.text() for item in heights.each()}) < 2
        what = "the turbines' `z` is not used: the ground counts as level"
        heights.leave_out(what, matters=not is_level)
    names, types = identifiers(placed, len(xy)), _windio_types(plant, placed, len(xy))
    return Listed(xy, "a windIO layout", crs, names=names, types=types)


def _windio_types(plant: Entry, placed: Entry, count: int) -> tuple[ListedType, ...]:
    entries, keys = plant["turbine_types"].by_key(), per_turbine(placed["turbine_types"], count)
    if len(entries) == 1 and not keys:
        keys = tuple(entries) * count
    if keys:
        types = {key: _read_type(entries[key], "name", key) for key in set(keys) & set(entries)}
        return tuple(types.get(key, ListedType(key)) for key in keys)
    with suppress(InputError):  # a layout is often handed on without the turbine's file that it includes
        if single := plant["turbines"] or plant["turbine"]:
            return (_read_type(single, "name"),) * count
    return ()


def _read_floris(root: Entry, neighbors: Layout) -> Listed:
    farm = root["farm"]
    xy = farm.columns("layout_x", "layout_y").T
    types = tuple(_read_type(kind, "turbine_type") for kind in farm["turbine_type"].each())
    if len(types) > 1 and len(types) != len(xy):
        fault = f"has {len(types)} items for {len(xy)} turbines"
        raise farm["turbine_type"].error(fault, "Give one for each, or one for all.")
    is_working = root["description"].text() == "Written by windscout"
    types = types * len(xy) if len(types) == 1 else types
    own = len(xy) - len(neighbors)
    if own > 0 and np.allclose(xy[own:], neighbors.xy_m, rtol=0):
        xy, types = xy[:own], types[:own]
    return Listed(xy, "a FLORIS input", is_working=is_working, types=types)


def _read_type(entry: Entry, name_key: str, default_name: str = "turbine") -> ListedType:
    if not isinstance(entry.value, dict):
        return ListedType(printable(entry.text(default_name)))
    sizes_m = (entry[key].number(default=0) or None for key in ("rotor_diameter", "hub_height"))
    return ListedType(printable(entry[name_key].text(default_name)), *sizes_m)
