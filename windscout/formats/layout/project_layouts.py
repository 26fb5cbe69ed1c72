"""Read the layout in another program's YAML file: windIO, FLORIS or an IEA Wind Task 37 case."""

from dataclasses import dataclass

from windscout.farm.arrays import Floats
from windscout.formats.documents.entries import Entry
from windscout.formats.files.reading import FileSpec, Reading
from windscout.formats.files.wording import printable
from windscout.formats.site.windio_sites import read_crs


@dataclass(frozen=True, eq=False)
class Listed:
    """Turbines as a file lists them, in its own coordinates and with the names of their types."""

    xy: Floats
    words: str  # what kind of file it is
    crs: str | None = None
    is_working: bool = False  # windscout wrote it, in the working system
    names: tuple[str, ...] = ()
    types: tuple[str, ...] = ()


def read_project_layout(spec: FileSpec, reading: Reading) -> Listed:
    if spec.picks:
        raise spec.origin.error("a YAML file has no `columns`, `layer` or `where`", "Remove the key.")
    root = Entry.read(spec, reading)
    if "wind_farm" in root or "layouts" in root:
        return _read_windio(root["wind_farm"] or root)
    if "farm" in root:
        return _read_floris(root)
    if "definitions" not in root:
        raise root.error(
            "holds no layout of windIO, FLORIS or an IEA Wind Task 37 case",
            "Give such a file, a table or a GIS file.",
        )
    items = root["definitions"].need("position").need("items")
    xy = items.columns("xc", "yc").T if "xc" in items else items.points()
    return Listed(xy, "an IEA Wind Task 37 layout")


def first_layout(layouts: Entry) -> Entry:
    if "initial_layout" in layouts:  # windIO 1
        return layouts["initial_layout"]
    every = layouts.each()
    if not every:
        raise layouts.error("is empty", "Give a layout with `coordinates`.")
    if len(every) > 1:
        layouts.warn(f"of {len(every)} layouts only the first is used; the others cast no wakes")
    return every[0]


def per_turbine(entry: Entry, count: int) -> tuple[str, ...]:
    """Return a list that has one text for each turbine, or an empty one if the entry is absent."""
    texts = tuple(printable(item.text()) for item in entry.each())
    if entry and len(texts) != count:
        raise entry.error(f"has {len(texts)} items for {count} turbines", "Give one for each.")
    return texts


def identifiers(placed: Entry, count: int) -> tuple[str, ...]:
    names = per_turbine(placed["turbine_identifiers"], count)
    if len(set(names)) < len(names) or not all(names):
        raise placed["turbine_identifiers"].error("has an empty or repeated name", "Give each its own.")
    return names


def _read_windio(plant: Entry) -> Listed:
    placed = first_layout(plant.need("layouts"))
    coordinates = placed.need("coordinates")
    xy, crs = coordinates.columns("x", "y").T, read_crs(coordinates)
    entries = plant["turbine_types"].by_key()
    keys = per_turbine(placed["turbine_types"], len(xy))
    types = tuple(entries[key]["name"].text(key) if key in entries else key for key in keys)
    return Listed(xy, "a windIO layout", crs, names=identifiers(placed, len(xy)), types=types)


def _read_floris(root: Entry) -> Listed:
    farm = root["farm"]
    xy = farm.columns("layout_x", "layout_y").T
    kinds = farm["turbine_type"].each()
    types = tuple((kind["turbine_type"] if isinstance(kind.value, dict) else kind).text() for kind in kinds)
    is_working = root["description"].text() == "Written by windscout"
    has_own_types = len(types) == len(xy) > 1
    return Listed(xy, "a FLORIS input", is_working=is_working, types=types if has_own_types else ())
