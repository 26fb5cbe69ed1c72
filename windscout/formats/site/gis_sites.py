"""Read boundaries and exclusions from GIS files."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import shapely

from windscout.farm.arrays import Bools, Floats
from windscout.formats.files.reading import FileSpec, Place, Reading
from windscout.formats.files.wording import listed, quoted
from windscout.formats.gis.drawings import Drawing, count_words
from windscout.formats.gis.features import Features, Shapes
from windscout.formats.gis.gis import origin_words, read_features
from windscout.formats.gis.shapes import drawn_polygon
from windscout.formats.tables.columns import key_of

_BARRED = re.compile(
    r"exclu|constraint|restrict|\bno[ _-]?(go|build)|keep[ _-]?out|ausschluss|tabu", re.IGNORECASE
)
_BOUNDARY = re.compile(r"boundar|\blease\b", re.IGNORECASE)
_SETBACK = re.compile(r"set[ _]?back|(mindest)?abstand", re.IGNORECASE)
_LONGEST_LABEL = 60  # beyond which a text describes, and does not name
_CLOSING_SHARE = 0.02  # of a line's length: ends so near each other were meant to meet


def read_outlines(spec: FileSpec, reading: Reading, plain: str | None) -> Drawing:
    """Read a boundary's polygons. Closed lines count too; failing those, open lines or points are closed."""
    features, place = read_features(spec, reading, plain, as_outlines=True), Place(spec.file)
    dimensions = shapely.get_dimensions(features.shapes)
    is_outline = (dimensions == dimensions.max()) | _is_ring(features.shapes)
    if dimensions.max() == 1 and _is_ring(features.shapes).any():
        is_outline = _is_ring(features.shapes)
    if not is_outline.all():
        what = f"left out of the boundary: {count_words(features.shapes[~is_outline])}"
        reading.leave_out(place, what, matters=True)
    features = features.take(is_outline)
    refuse_mixed_roles(features.fields, spec, is_boundary=True)
    _leave_out_attributes(features, spec, reading)
    words = origin_words(features, spec)
    if dimensions.max() == 0:
        reading.warn(place, "there are only points, which were read as the boundary's corners, in order")
        corners = shapely.multipoints(features.shapes)
        features = replace(features.take(np.array([0])), shapes=_to_areas([corners]))
    elif dimensions.max() == 1:
        features, words = _join_lines(features, reading), f"{words}, drawn as lines"
    return _drawing(features, _to_areas(features.shapes), words)


def read_exclusions(
    spec: FileSpec, reading: Reading, plain: str | None, needs_crs: bool, has_setback: bool
) -> Drawing:
    """Read excluded areas, lines and points. Closed lines are areas, unless among open ones, as roads are."""
    features, place = read_features(spec, reading, plain, needs_crs, as_outlines=True), Place(spec.file)
    refuse_mixed_roles(features.fields, spec, is_boundary=False)
    _leave_out_attributes(features, spec, reading)
    shapes, is_ring = features.shapes.copy(), _is_ring(features.shapes)
    is_line = shapely.get_dimensions(shapes) == 1
    if is_ring.any() and not (has_setback and (is_line & ~is_ring).any()):
        shapes[is_ring] = _to_areas(shapes[is_ring])
        if has_setback:
            reading.warn(place, "closed lines were read as areas, so their insides are excluded too")
    is_idle = (shapely.get_dimensions(shapes) < 2) & (not has_setback)
    if is_idle.all():
        cause = f"{spec.file.name} holds {count_words(shapes)}, and these exclude nothing without a setback"
        raise spec.origin.error(cause, f"Give one, as in `{{file: {spec.file.name}, setback: 500}}`.")
    if is_idle.any():
        what = f"without a `setback`, these exclude nothing: {count_words(shapes[is_idle])}"
        reading.leave_out(place, what, matters=True)
    return _drawing(features.take(~is_idle), shapes[~is_idle], origin_words(features, spec))


def refuse_mixed_roles(fields: Mapping[str, Sequence[str]], spec: FileSpec, is_boundary: bool) -> None:
    """Refuse a file whose labels say that it holds a boundary and its exclusions."""
    for name, cells in fields.items():
        labels = [cell for cell in dict.fromkeys(cells) if len(cell) <= _LONGEST_LABEL]
        barred = [
            label for label in labels if _BARRED.search(label) and not label.casefold().startswith("un")
        ]
        known = set(barred)
        others = [label for label in labels if label not in known]
        bounds = [label for label in others if _BOUNDARY.search(label)]
        if barred and (bounds or (is_boundary and others)):
            wanted = (bounds or others)[0] if is_boundary else barred[0].rstrip("0123456789 ") + "*"
            raise spec.origin.error(
                f"{spec.file.name} seems to hold both a boundary and exclusions:"
                f" its {name} is {listed(map(quoted, [*(bounds or others)[:3], *barred[:3]]))}",
                f'Pick with `where`, as in `{{file: {spec.file.name}, where: {{{name}: "{wanted}"}}}}`,'
                " once under `boundary` and once under `exclusions`.",
            )


def _leave_out_attributes(features: Features, spec: FileSpec, reading: Reading) -> None:
    """Account for the attributes that `where` does not use. Of a site's file, only the shapes count."""
    used = {"name", "label", "folder", "layer", *map(key_of, spec.where)}
    idle = [name for name, cells in features.fields.items() if key_of(name) not in used and any(cells)]
    distances = [name for name in idle if _SETBACK.match(name) and set(features.fields[name]) - {"", "0"}]
    for name in distances:
        what = f"the attribute {quoted(name)} is not used: only the farm file's `setback` counts"
        reading.leave_out(Place(spec.file), f"{what}; `where` can pick the shapes for each", matters=True)
    if others := [name for name in idle if name not in distances]:
        reading.leave_out(Place(spec.file), f"these attributes are not used: {listed(map(quoted, others))}")
    if spec.columns:
        reading.leave_out(spec.origin, "`columns` is not used: the shapes give the places", matters=True)


def _is_ring(shapes: Shapes) -> Bools:
    gaps = shapely.distance(shapely.get_point(shapes, 0), shapely.get_point(shapes, -1))
    return (shapely.get_num_points(shapes) >= 4) & (gaps <= _CLOSING_SHARE * shapely.length(shapes))


def _join_lines(features: Features, reading: Reading) -> Features:
    """Join lines that meet end to end, and warn of a line whose own ends lie far apart."""
    if len(features) > 1 and not _is_ring(features.shapes).any():
        lines = shapely.get_parts(shapely.line_merge(shapely.multilinestrings(features.shapes)))
        rows = shapely.STRtree(features.shapes).nearest(shapely.get_point(lines, 0))
        features = replace(features.take(rows), shapes=lines)
        if len(lines) > 1 and not _is_ring(lines).all():
            raise Place(features.path).error(
                f"there are {len(lines)} lines that neither close nor meet end to end",
                "Join them into closed outlines, or pick one with `where`.",
            )
    for row, line in enumerate(features.shapes):
        if _ends_lie_apart(shapely.get_coordinates(line)):
            text = f"the ends of {features.label(row)} lie far apart, and were joined by a straight edge"
            reading.warn(Place(features.path), text)
    return features


def _ends_lie_apart(xy: Floats) -> bool:
    return bool(np.hypot(*(xy[0] - xy[-1])) > 1.5 * np.hypot(*np.diff(xy, axis=0).T).max())


def _to_areas(shapes: Sequence[shapely.Geometry] | Shapes) -> Shapes:
    areas = np.array(shapes, dtype=object)
    for i in np.flatnonzero(shapely.get_dimensions(areas) < 2):
        areas[i] = drawn_polygon([shapely.get_coordinates(areas[i])])
    return areas


def _drawing(features: Features, shapes: Shapes, words: str) -> Drawing:
    place = Place(features.path)
    return Drawing(shapes, features.crs, place, lambda *_: place, features.label, words)
