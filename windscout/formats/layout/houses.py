"""Read houses, as points or as outlines, with their names and any noise limits of their own."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely

from windscout.farm.arrays import Floats, Ints
from windscout.farm.houses import LIMITS_DBA, Houses
from windscout.farm.site import Site
from windscout.formats.files.reading import FileSpec, Place, Reading
from windscout.formats.files.wording import listed, number_repeats, plural, quoted
from windscout.formats.gis import coordinates, placing
from windscout.formats.gis.drawings import count_words
from windscout.formats.gis.features import Shapes
from windscout.formats.gis.gis import is_gis, origin_words, read_features
from windscout.formats.gis.working_system import system_words
from windscout.formats.layout.gis_layouts import Attributes
from windscout.formats.layout.layout_columns import read_texts
from windscout.formats.layout.table_places import open_place_table, read_places, read_shapes, uses_shapes
from windscout.formats.tables.columns import DECIBELS, Column
from windscout.formats.tables.tables import Table

MOST_HOUSES = 10_000

NAME = Column("name", "label user_label house house_name receptor bezeichnung", "id address adresse no nr")
DAY = Column("day", "day_limit limit_day noise_limit_day day_noise_limit irw_tag", units=DECIBELS)
NIGHT = Column(
    "night", "night_limit limit_night noise_limit_night night_noise_limit irw_nacht nacht", "irw", DECIBELS
)
_COLUMNS = (NAME, DAY, NIGHT)
_SOME_LIMIT = Column("limit", "noise_limit noise max_noise richtwert grenzwert db dba", units=DECIBELS)
_LIMIT_WORDS = "limit limits night nighttime daytime nacht nachtwert tagwert richtwert grenzwert db dba"

_FAR_M = 10_000  # no turbine is heard or seen to flicker from there
_WIDEST_HOUSE_M = 200


def read_houses(spec: FileSpec, site: Site, reading: Reading) -> Houses:
    """Read the houses of a table or a GIS file. A limit is NaN where the file gives none."""
    place = Place(spec.file)
    table, shapes, rows, crs, words = (_open_features if is_gis(spec) else _open_table)(spec, site, reading)
    refuse_many(len(shapes), place)
    names = _read_names(table, rows)
    xy_m = place_houses(names, shapes, crs, site, place, reading)
    _take_tag_for_day(table)
    limit_dba = np.array([_read_limits_dba(table, column)[rows] for column in (DAY, NIGHT)])
    _warn_of_unread_limits(table)
    if outlines := int((shapely.get_dimensions(shapes) > 0).sum()):
        words += f", {outlines:,} of them at the centre of an outline"
    for column, what in zip(_COLUMNS, ("names", "limits by day", "limits by night"), strict=True):
        if table.is_taken(column):
            words += f"; {what} from {quoted(table.heading(column).text)}"
    reading.tell("houses", spec.file, f"{len(names):,} {plural('house', len(names))}{words}.")
    return Houses(names, xy_m, limit_dba)


def refuse_many(count: int, place: Place) -> None:
    if count > MOST_HOUSES:
        cause = f"{count:,} houses are more than the limit of {MOST_HOUSES:,}"
        raise place.error(cause, "Keep those within some 3 km of the site, or pick dwellings with `where`.")


def house_names(count: int) -> tuple[str, ...]:
    """Return H1, H2, ..., padded so that they sort."""
    return tuple(f"H{number:0{len(str(count))}d}" for number in range(1, count + 1))


def place_houses(
    names: Sequence[str], shapes: Shapes, crs: str | None, site: Site, place: Place, reading: Reading
) -> Floats:
    """Return the centres (h, 2) of some shapes in working metres, and warn of those that are unlikely."""
    xy = shapely.get_coordinates(shapes)
    coordinates.refuse_degrees(xy, crs, place)
    moved = shapely.transform(shapes, lambda each: placing.move_to_site(each, crs, site, place, reading))
    xy_m = shapely.get_coordinates(shapely.centroid(shapely.make_valid(moved)))
    placing.warn_if_far("the houses lie", xy, crs, site, place, reading, _FAR_M)
    away_m = shapely.distance(site.outline.shape.envelope, shapely.points(xy_m))
    if placing.gap_m(xy_m, site) <= _FAR_M and (is_far := away_m > placing.FAR_M).any():
        far = listed(names[i] for i in np.flatnonzero(is_far).tolist())
        text = f"these houses lie {away_m[is_far].min() / 1e3:,.0f} km or more from the site: {far}"
        reading.warn(place, f"{text}. Check their coordinates, or leave them out")
    if (is_wide := 2 * shapely.minimum_bounding_radius(moved) > _WIDEST_HOUSE_M).any():
        wide = listed(names[i] for i in np.flatnonzero(is_wide).tolist())
        text = (
            f"these outlines are over {_WIDEST_HOUSE_M} m across, but only their centres are assessed: {wide}"
        )
        reading.warn(place, f"{text}. For a settlement, give the houses along its edge")
    return xy_m


def _open_features(
    spec: FileSpec, site: Site, reading: Reading
) -> tuple[Table, Shapes, Ints, str | None, str]:
    """Return the attributes, the houses' shapes, the row of each, their system, and words on that."""
    features = read_features(spec, reading, site.plain_crs, bool(site.crs))
    shapes, rows = _keep_houses(features.shapes, np.arange(len(features)), Place(spec.file), reading)
    refuse_many(len(shapes), Place(spec.file))
    features = replace(features.take(rows), shapes=shapes)
    corners = shapely.bounds(shapes)[:, :2]
    table = Attributes(features, corners, "", spec, reading, _COLUMNS)
    return table, shapes, np.arange(len(shapes)), features.crs, origin_words(features, spec)


def _open_table(spec: FileSpec, site: Site, reading: Reading) -> tuple[Table, Shapes, Ints, str | None, str]:
    table = open_place_table(spec, reading, _COLUMNS, NAME)
    refuse_many(len(table), Place(spec.file))
    for i, heading in enumerate(table.headings):
        # windPRO heads the corners of areas with `x` and `y`, and leaves them empty for points.
        if heading.key in ("x", "y") and not any(table.first_cells(i)):
            table.choose(Column(f"empty {i}"), i)
    if uses_shapes(table):
        shapes, rows, crs = read_shapes(table, spec, site)
        shapes, rows = _keep_houses(shapes, rows, Place(spec.file), reading)
    else:
        xy, crs = read_places(table, spec, site, reading)
        shapes, rows = shapely.points(xy), np.arange(len(xy))
    return table, shapes, rows, crs, system_words(crs)


def _keep_houses(shapes: Shapes, rows: Ints, place: Place, reading: Reading) -> tuple[Shapes, Ints]:
    """Return the points and outlines, with their rows. A closed line, as a drawing has it, is an outline."""
    is_line = shapely.get_dimensions(shapes) == 1
    is_ring = is_line & shapely.is_closed(shapes) & (shapely.get_num_coordinates(shapes) > 3)
    shapes = shapes.copy()
    shapes[is_ring] = [shapely.Polygon(ring.coords) for ring in shapes[is_ring]]
    if (is_open := is_line & ~is_ring).all():
        raise place.error(f"there are no houses here, only {count_words(shapes)}", "Give points or outlines.")
    if is_open.any():
        reading.leave_out(place, f"not read as houses: {count_words(shapes[is_open])}", matters=True)
    return shapes[~is_open], rows[~is_open]


def _read_names(table: Table, rows: Ints) -> tuple[str, ...]:
    """Return a name of its own for each house. Those that the file leaves unnamed are numbered."""
    numbered = house_names(len(rows))
    if not table.is_taken(NAME):
        # A name decides nothing, so the best of several columns serves without a question.
        ranks = {i: NAME.rank(h) + (h.key == "name") for i, h in enumerate(table.headings) if NAME.rank(h)}
        if not ranks:
            return numbered
        table.choose(NAME, max(ranks, key=lambda i: (any(table.first_cells(i)), ranks[i])))
    cells = read_texts(table, NAME)
    given = [cells[row] or default for row, default in zip(rows.tolist(), numbered, strict=True)]
    names = number_repeats(given)
    if repeated := dict.fromkeys(old for old, new in zip(given, names, strict=True) if old != new):
        table.warn(f"several houses are named {listed(map(quoted, repeated))}, and were numbered")
    return names


def _take_tag_for_day(table: Table) -> None:
    """Beside `Nacht`, the heading `Tag` is German for the day. Alone, it is more often a label."""
    tags = table.candidates(Column("tag", units=DECIBELS))
    if tags and not table.has(DAY) and table.candidates(Column("nacht", units=DECIBELS)):
        table.choose(DAY, tags[0])


def _warn_of_unread_limits(table: Table) -> None:
    """Name each column that looks like a noise limit, since a house without its limit is not protected."""
    is_own_export = any(heading.text in ("noise_night_dba", "flicker_hours") for heading in table.headings)
    is_settled = is_own_export or (table.is_taken(DAY) and table.is_taken(NIGHT))
    hinted = [] if is_settled else table.hinted(_LIMIT_WORDS)
    for i in dict.fromkeys([*table.candidates(_SOME_LIMIT), *hinted]):
        heading = table.headings[i].text
        remedy = f"If it holds limits, say when they hold, as in `columns: {{night: {heading}}}`"
        table.leave_out_column(i, remedy)


def _read_limits_dba(table: Table, column: Column) -> Floats:
    if not table.has(column):
        return np.full(len(table), np.nan)
    limit_dba = table.numbers(column, gaps=True)
    if (is_unknown := limit_dba <= 0).any():  # a GIS writes 0 or -9999 for what it does not know
        text = f"{is_unknown.sum():,} of the limits in column {table.heading(column).text} are 0 or less"
        table.warn(f"{text}, and were read as not given")
    least, most = LIMITS_DBA
    is_odd = ~is_unknown & ((limit_dba < least) | (limit_dba > most))
    remedy = f"Give {least} to {most} dB(A), or empty the cell to take the farm's limit."
    table.refuse(is_odd, column, "is not a noise limit", remedy)
    return np.where(is_unknown, np.nan, limit_dba)
