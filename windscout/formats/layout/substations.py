"""Read substations from a table, a GIS file or a windIO plant."""

import math

import numpy as np
import shapely

from windscout.farm.arrays import Floats
from windscout.farm.cables import Substation
from windscout.farm.site import Site
from windscout.formats.documents.entries import Entry
from windscout.formats.documents.yaml_file import YAML_SUFFIXES
from windscout.formats.files.reading import FileSpec, Place, Reading
from windscout.formats.files.wording import plural, quoted
from windscout.formats.gis import coordinates, placing
from windscout.formats.gis.drawings import count_words
from windscout.formats.gis.gis import is_gis, read_features
from windscout.formats.gis.working_system import system_words
from windscout.formats.layout.gis_layouts import Attributes
from windscout.formats.layout.layout_columns import read_texts
from windscout.formats.layout.table_places import open_place_table, read_places
from windscout.formats.layout.windio_plants import open_plant, windio_crs
from windscout.formats.site.windio_sites import read_crs
from windscout.formats.tables.columns import MEGAWATTS, Column
from windscout.formats.tables.tables import Table

MOST_SUBSTATIONS = 50

NAME = Column("name", "label substation substation_name station", "id")
MAX_FEEDERS = Column("max_feeders", "max_feeder feeder_limit", "feeders bays strings")
CAPACITY = Column("capacity_mw", "capacity capacity_m max_mw rating", "mw", MEGAWATTS)
_COLUMNS = (NAME, MAX_FEEDERS, CAPACITY)

_FAR_M = 20_000
_WIDEST_M = 500  # of an outline that can be a substation's


def read_substations(spec: FileSpec, site: Site, reading: Reading) -> list[Substation]:
    """Read the substations of a file. A name is empty where the file gives none."""
    if spec.suffix in YAML_SUFFIXES:
        found = read_windio_substations(open_plant(spec, reading), spec, site)
        reading.tell("substations", spec.file, f"{len(found)} {plural('substation', len(found))} of windIO.")
        return found
    table, xy, crs = (_open_features if is_gis(spec) else _open_table)(spec, site, reading)
    refuse_many(len(xy), Place(spec.file))
    xy_m = place_substations(xy, crs, site, Place(spec.file), reading)
    names = read_texts(table, NAME) if table.has(NAME) else [""] * len(xy)
    feeders, capacity_mw = _read_limits(table, MAX_FEEDERS), _read_limits(table, CAPACITY)
    table.refuse(
        feeders != np.floor(feeders), MAX_FEEDERS, "is not a whole number", "Give a number of cables."
    )
    words = f"{len(xy)} {plural('substation', len(xy))}" + system_words(crs)
    for column in filter(table.is_taken, _COLUMNS):
        words += f"; {column.name} from {quoted(table.heading(column).text)}"
    reading.tell("substations", spec.file, f"{words}.")
    rows = zip(names, xy_m.tolist(), feeders.tolist(), capacity_mw.tolist(), strict=True)
    return [Substation(name, (x_m, y_m), *limits) for name, (x_m, y_m), *limits in rows]


def refuse_many(count: int, place: Place) -> None:
    if count > MOST_SUBSTATIONS:
        cause = f"{count:,} substations are more than the limit of {MOST_SUBSTATIONS}"
        raise place.error(cause, "If the file holds other things too, pick the substations with `where`.")


def place_substations(xy: Floats, crs: str | None, site: Site, place: Place, reading: Reading) -> Floats:
    """Return places (n, 2) in working metres, and warn of each that lies far from the site."""
    coordinates.refuse_degrees(xy, crs, place)
    xy_m = placing.move_to_site(xy, crs, site, place, reading)
    for point in xy:
        placing.warn_if_far("a substation lies", point[None], crs, site, place, reading, _FAR_M)
    return xy_m


def read_windio_substations(plant: Entry, spec: FileSpec, site: Site) -> list[Substation]:
    """Read one set of coordinates, as of 2024, or a list of `electrical_substation`."""
    found: list[Substation] = []
    listed = plant["electrical_collection_array"]["electrical_substations"] or plant.need(
        "electrical_substations"
    )
    refuse_many(len(listed.each()), listed.place)
    for item in listed.each():
        station = item["electrical_substation"] or item
        places = station.need("coordinates")
        xy = places.columns("x", "y").T
        refuse_many(len(found) + len(xy), listed.place)
        crs = spec.crs or read_crs(places) or windio_crs(plant, site)
        capacity_mw = station["capacity"].number(least=0.001, default=math.inf)
        for x_m, y_m in place_substations(xy, crs, site, places.place, plant.reading).tolist():
            found.append(Substation("", (x_m, y_m), capacity_mw=capacity_mw))
    if not found:
        raise listed.error("is empty", "Give a substation with `coordinates`.")
    return found


def _open_table(spec: FileSpec, site: Site, reading: Reading) -> tuple[Table, Floats, str | None]:
    table = open_place_table(spec, reading, _COLUMNS, NAME)
    return table, *read_places(table, spec, site, reading)


def _open_features(spec: FileSpec, site: Site, reading: Reading) -> tuple[Table, Floats, str | None]:
    """Return the points of a GIS file, or else the centres of its outlines."""
    features, place = read_features(spec, reading, site.plain_crs, bool(site.crs)), Place(spec.file)
    dimensions = shapely.get_dimensions(features.shapes)
    is_taken = dimensions == (0 if dimensions.min() == 0 else 2)
    if not is_taken.any():
        raise place.error(
            f"there are no substations here, only {count_words(features.shapes)}", "Give points."
        )
    if not is_taken.all():
        what = f"not read as substations: {count_words(features.shapes[~is_taken])}"
        reading.leave_out(place, what, matters=True)
    features = features.take(is_taken)
    refuse_many(len(features), place)
    if dimensions.min() > 0:
        moved = shapely.transform(
            features.shapes, lambda xy: placing.move_to_site(xy, features.crs, site, place, reading)
        )
        if (width_m := 2 * shapely.minimum_bounding_radius(moved).max()) > _WIDEST_M:
            cause = f"an outline that is {width_m:,.0f} m across is no substation"
            raise place.error(cause, "Give points, or pick the substations with `layer` or `where`.")
    xy = shapely.get_coordinates(shapely.centroid(features.shapes))
    return Attributes(features, xy, "", spec, reading, _COLUMNS), xy, features.crs


def _read_limits(table: Table, column: Column) -> Floats:
    """Return a column's limits, which are infinite where it gives none."""
    if not table.has(column):
        return np.full(len(table), np.inf)
    limits = table.numbers(column, gaps=True)
    table.refuse(limits <= 0, column, "is not a limit", "Give a number above 0, or empty the cell for none.")
    return np.where(np.isnan(limits), np.inf, limits)
