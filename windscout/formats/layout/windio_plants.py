"""Find the parts of a windIO plant that its turbines, substations and cables all refer to."""

from windscout.farm.site import Site
from windscout.formats.documents.entries import Entry
from windscout.formats.documents.yaml_file import refuse_picks
from windscout.formats.files.reading import FileSpec, Reading
from windscout.formats.files.wording import printable
from windscout.formats.site.windio_sites import first_farm, read_crs


def open_plant(spec: FileSpec, reading: Reading) -> Entry:
    """Return the plant of a windIO file, which may be a whole system."""
    refuse_picks(spec)
    return plant_of(Entry.read(spec, reading))


def plant_of(root: Entry) -> Entry:
    return first_farm(root["wind_farm"]) if root["wind_farm"] else root


def first_layout(layouts: Entry) -> Entry:
    if "initial_layout" in layouts:  # windIO 1
        return layouts["initial_layout"]
    return layouts.first("layout", "Give a layout with `coordinates`.", "the others cast no wakes")


def placed_turbines(plant: Entry) -> Entry:
    """Return the plant's own layout, without a word on any others, which have no cables."""
    layouts = plant.need("layouts")
    return layouts.each()[0] if len(layouts.each()) > 1 else first_layout(layouts)


def windio_crs(plant: Entry, site: Site) -> str | None:
    """Return the system of a plant's coordinates that name none: that of its layout, or else the site's."""
    return (read_crs(placed_turbines(plant)["coordinates"]) if plant["layouts"] else None) or site.plain_crs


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
