"""Read turbines from GIS files, as points or as the vertices of lines."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import cast

import numpy as np
import shapely

from windscout.farm.arrays import Bools, Floats
from windscout.farm.errors import InputError
from windscout.farm.site import Site
from windscout.formats.files.numerals import is_number
from windscout.formats.files.reading import FileSpec, Place, Reading
from windscout.formats.files.wording import quoted
from windscout.formats.gis import coordinates
from windscout.formats.gis.drawings import count_words
from windscout.formats.gis.features import Features
from windscout.formats.gis.gis import origin_words, read_features
from windscout.formats.tables.columns import Column, Heading, key_of
from windscout.formats.tables.table_shape import Shape
from windscout.formats.tables.tables import Table

_JOINT = "\x1f"
_LONGEST_NAME = 30
_SHAPEFILE_BYTES = 10  # of an attribute's name. Files that were once Shapefiles keep the cut names


class Attributes(Table):
    """The attributes of features, as a table whose rows have numbers but no lines."""

    row_word = "feature"

    def __init__(
        self,
        features: Features,
        xy: Floats,
        words: str,
        spec: FileSpec,
        reading: Reading,
        columns: Sequence[Column],
    ) -> None:
        self._features = features
        self.xy, self.crs = xy, features.crs  # (features, 2), and their system
        self.words = words  # on where they were found
        cells = list(features.fields.values()) or [[""] * len(features)]
        rows = list(zip(features.numbers.tolist(), map(_JOINT.join, zip(*cells, strict=True)), strict=True))
        spec = _without_places(spec, reading, columns)
        headings = tuple(_read_heading(name, columns, spec, reading) for name in features.fields)
        super().__init__(spec, reading, Shape(_JOINT, _JOINT, headings, None, len(headings), rows))

    def error(self, row: int | None, column: Column, cause: str, remedy: str) -> InputError:
        at = "" if row is None else f"in feature {self.lines[row]}, "
        return InputError(self.path, None, self.heading(column).text, at + cause, remedy)

    def warn(self, text: str, row: int | None = None) -> None:
        super().warn(text if row is None else f"feature {self.lines[row]}: {text}")

    def keep(self, rows: Bools, why: str, matters: bool = False) -> "Attributes":
        table = cast(Attributes, super().keep(rows, why, matters))
        table._features, table.xy = self._features.take(rows), self.xy[rows]
        return table

    def choose_names(self, column: Column, unless: Column) -> bool:
        """Choose the first attribute whose cells are short, distinct words. Return whether there is one."""
        for i, cells in enumerate(self._features.fields.values()):
            is_other = unless.rank(self.headings[i]) or i == self._chosen.get(unless.name)
            is_words = not any(is_number(cell) or len(cell) > _LONGEST_NAME for cell in cells)
            if len(cells) > 1 and are_names(cells) and is_words and not is_other:
                self.choose(column, i)
                return True
        return False

    def candidates(self, column: Column) -> list[int]:
        """Return only the first fitting attribute that is filled in, as of `Name` and `name`."""
        cells = list(self._features.fields.values())
        return [i for i in super().candidates(column) if any(cells[i])][:1]


def _read_heading(name: str, columns: Sequence[Column], spec: FileSpec, reading: Reading) -> Heading:
    """Return an attribute's heading. One that a Shapefile has cut short means what it began as."""
    heading = Heading.of(name)
    is_known = name in spec.columns.values() or any(column.rank(heading) for column in columns)
    if is_known or len(name.encode()) != _SHAPEFILE_BYTES:
        return heading
    start = re.sub(r"_\d$", "", name)  # names that were cut alike get numbers
    meanings = {column.name: whole[0] for column in columns if (whole := column.completions(start))}
    if not key_of(start) or not meanings:
        return heading
    if len(meanings) == 1 and start == name:
        return replace(heading, key=key_of(*meanings.values()))
    if unchosen := [meaning for meaning in meanings if meaning not in spec.columns]:
        what = f"the column {quoted(name)} was not used: a Shapefile may have cut its name short"
        remedy = f"If it holds {' or '.join(map(quoted, unchosen))}, choose it with `columns`"
        reading.leave_out(Place(spec.file), f"{what}. {remedy}", matters=True)
    return heading


def are_names(cells: Sequence[str]) -> bool:
    return all(cells) and len(set(cells)) == len(cells)


def read_turbine_features(
    spec: FileSpec, reading: Reading, site: Site, columns: Sequence[Column]
) -> Attributes:
    """Return the points of a file, or else the vertices of its lines, each with its attributes."""
    features, place = read_features(spec, reading, site.plain_crs, bool(site.crs)), Place(spec.file)
    features = _without_own_cables(features)
    dimensions = shapely.get_dimensions(features.shapes)
    if dimensions.min() == 2:
        cause = f"there are no turbines here, only {count_words(features.shapes)}"
        raise place.error(cause, "Give a layer of points.")
    if (others := dimensions > dimensions.min()).any():
        reading.leave_out(
            place, f"not read as turbines: {count_words(features.shapes[others])}", matters=True
        )
    features, words = features.take(~others), origin_words(features, spec)
    xy, rows = shapely.get_coordinates(features.shapes, return_index=True)
    if dimensions.min() == 1:
        # Strings of cable meet at turbines, and a closed line repeats its first.
        first = np.sort(np.unique(xy, axis=0, return_index=True)[1])
        xy, rows, words = xy[first], rows[first], f"{words}, the vertices of {count_words(features.shapes)}"
    return Attributes(features.take(rows), xy, words, spec, reading, columns)


def _without_own_cables(features: Features) -> Features:
    """Drop the cables and substations that windscout's exports hold beside the turbines."""
    if not features.fields.keys() >= {"kind", "feeders", "aep_mwh"}:
        return features
    is_other = np.isin(features.fields["kind"], ("cable", "substation"))
    if is_other.all():  # `where` or `layer` has chosen them
        return features
    turbines = features.take(~is_other)
    fields = {name: cells for name, cells in turbines.fields.items() if any(cells) and name != "kind"}
    return replace(turbines, fields=fields)


def _without_places(spec: FileSpec, reading: Reading, columns: Sequence[Column]) -> FileSpec:
    """Drop the coordinate keys from `columns`, since the shapes give the positions."""
    places = [column.name for column in coordinates.COLUMNS]
    for name in spec.columns:
        if name in places:
            reading.warn(spec.origin, f"`columns: {{{name}: ...}}` was ignored: the shapes give the places")
    spec = replace(spec, columns={name: value for name, value in spec.columns.items() if name not in places})
    spec.refuse_unknown_columns([column.name for column in columns])
    return spec
