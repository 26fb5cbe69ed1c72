"""Read a layer of a CAD drawing, as outlines or as the places of its symbols."""

import re
from collections import Counter
from dataclasses import replace
from pathlib import Path

import numpy as np
import shapely

from windscout.farm.arrays import Bools
from windscout.formats.files.picking import pick_layer
from windscout.formats.files.reading import FileSpec, Place, Reading
from windscout.formats.files.wording import listed, plural
from windscout.formats.gis.features import Features, leave_out_layers
from windscout.formats.gis.gdal.calls import configured, read_layer
from windscout.formats.tables.columns import key_of

_NOTE = re.compile("Text|Attribute|Dimension|Leader|Wipeout")  # among an entity's classes
# GDAL passes over these without a word. AutoCAD Map and Civil 3D write the first and the last two.
_UNKNOWN = re.compile(rb"\n *0\r?\n(MPOLYGON|REGION|MESH|3DSOLID|ACAD_PROXY_ENTITY|AECC_\w+)\r?(?=\n)")
_ENTITIES = re.compile(rb"\nENTITIES\r?(\n.*?\n)ENDSEC", re.DOTALL)
_GAP_SHARE = 1e-6  # of a line's length: the ends of arcs are computed, and so miss their neighbours a little
_SAME_SHARE = 1e-3  # of an area


def read_cad(copy: Path, spec: FileSpec, reading: Reading, as_outlines: bool) -> Features:
    """Read the CAD layer that `layer` names, or those that `where: {Layer: ...}` will pick from."""
    _tell_unknown_entities(copy, spec, reading)
    content, field = ("entities", "Layer") if copy.suffix == ".dxf" else ("elements", "Level")
    # Blocks are drawn out for outlines; otherwise each is the point at which it was inserted.
    with configured(DXF_INLINE_BLOCKS=str(as_outlines).upper()):
        with configured(OGR_ARC_STEPSIZE="45"):  # only to learn the layers
            sketch = read_layer(copy, content, spec)
        names = list(dict.fromkeys(sketch.take(~_is_note(sketch)).fields[field]))
        layer = only = None
        if spec.layer or key_of(field) not in map(key_of, spec.where):
            layer = pick_layer(names, spec.layer, spec.file)
            leave_out_layers(names, layer, spec, reading)
            only = f"CAST({field} AS character(255)) = '" + layer.replace("'", "''") + "'"
        features = read_layer(copy, content, spec, where=only)
    if notes := int(_is_note(features).sum()):
        what = f"texts, dimensions and what is drawn on paper sheets were not read ({notes:,})"
        reading.leave_out(Place(spec.file), what)
    features = features.take(~_is_note(features))
    features = _as_outlines(features.split()) if as_outlines else _as_places(features)
    return replace(features, fields=_useful_fields(features, field), layer=layer, is_cad=True)


def _tell_unknown_entities(copy: Path, spec: FileSpec, reading: Reading) -> None:
    section = _ENTITIES.search(copy.read_bytes())
    if counts := Counter(_UNKNOWN.findall(section[1]) if section else []):
        which = listed(f"{count:,} {kind.decode()}" for kind, count in counts.items())
        what = f"{which} cannot be read; explode such {plural('object', counts.total())} into polylines"
        reading.leave_out(Place(spec.file), what, matters=True)


def _cells(features: Features, name: str) -> list[str]:
    return list(features.fields.get(name, [""] * len(features)))


def _is_note(features: Features) -> Bools:
    cells = (_cells(features, name) for name in ("SubClasses", "Text", "PaperSpace"))
    return np.array(
        [
            bool(_NOTE.search(classes) or (text and not classes) or sheet in ("1", "True"))
            for classes, text, sheet in zip(*cells, strict=True)
        ],
        dtype=bool,
    )


def _as_places(features: Features) -> Features:
    """Turn circles into their centres, unless there are points or blocks, round which they are only drawn."""
    shapes = features.shapes.copy()
    if (shapely.get_dimensions(shapes) == 0).any():
        return features
    for i in np.flatnonzero(shapely.is_closed(shapes) & (shapely.get_num_points(shapes) > 90)):
        centre = shapely.Polygon(shapes[i]).centroid
        if shapes[i].distance(centre) > (1 - _SAME_SHARE) * shapes[i].hausdorff_distance(centre):
            shapes[i] = centre
    is_centre = shapely.get_dimensions(shapes) == 0
    centres = np.flatnonzero(is_centre)
    # A tower's circle and its rotor's have one centre.
    first, second = shapely.STRtree(shapes[centres]).query(shapes[centres], "dwithin", _GAP_SHARE)
    is_repeat = np.isin(np.arange(len(shapes)), centres[second[first < second]])
    return replace(features, shapes=shapes).take(~is_repeat)


def _as_outlines(features: Features) -> Features:
    """Turn closed polylines and circles into areas, and join the lines and arcs that meet end to end."""
    shapes = features.shapes.copy()
    hatches = shapes[shapely.get_dimensions(shapes) == 2]
    is_ring = shapely.is_closed(shapes) & (shapely.get_num_points(shapes) >= 4)
    shapes[is_ring] = [shapely.Polygon(line) for line in shapes[is_ring]]
    # A hatch repeats the outlines that it fills, and knows which of them are holes.
    filled = shapely.make_valid(shapely.polygons(shapely.get_rings(hatches)))
    rings = np.flatnonzero(is_ring)
    ring, hatch = shapely.STRtree(filled).query(shapes[rings])
    apart = shapely.symmetric_difference(shapely.make_valid(shapes[rings[ring]]), filled[hatch])
    repeats = rings[ring[shapely.area(apart) < _SAME_SHARE * shapely.area(filled[hatch])]]
    return _join_ends(replace(features, shapes=shapes).take(~np.isin(np.arange(len(shapes)), repeats)))


def _join_ends(features: Features) -> Features:
    rows = np.flatnonzero(shapely.get_dimensions(features.shapes) == 1)
    if len(rows) < 2:
        return features
    xy, line = shapely.get_coordinates(features.shapes[rows], return_index=True)
    ends = np.flatnonzero((np.diff(line, prepend=-1) != 0) | (np.diff(line, append=-1) != 0))
    gaps = _GAP_SHARE * shapely.length(features.shapes[rows])[line[ends]]
    points = shapely.points(xy[ends])
    end, near = shapely.STRtree(points).query(points, "dwithin", gaps)
    partner = np.arange(len(ends))
    np.minimum.at(partner, np.append(end, near), np.append(near, end))
    xy[ends] = xy[ends[partner]]
    lines, shapes = shapely.linestrings(xy, indices=line), features.shapes.copy()
    shapes[rows] = lines
    # Each ring takes the place of one of its pieces; lines that do not close stay as they are.
    merged = shapely.get_parts(shapely.line_merge(shapely.multilinestrings(lines)))
    rings = merged[shapely.is_closed(merged)]
    ring, piece = shapely.STRtree(lines).query(rings, "covers")
    found, first = np.unique(ring, return_index=True)
    shapes[rows[piece[first]]] = rings[found]
    is_merged = np.isin(np.arange(len(shapes)), rows[np.setdiff1d(piece, piece[first])])
    return replace(features, shapes=shapes).take(~is_merged)


def _useful_fields(features: Features, layer_field: str) -> dict[str, list[str]]:
    """Keep each shape's layer, and its block's name and attributes. GDAL's other fields are about styles."""
    records = [
        dict(pair.partition(" ")[::2] for pair in cell.split("; ") if pair)
        for cell in _cells(features, "BlockAttributes")
    ]
    tags = dict.fromkeys(tag for record in records for tag in record)
    fields = {tag: [record.get(tag, "") for record in records] for tag in tags}
    return fields | {
        name: _cells(features, name) for name in (layer_field, "BlockName") if name in features.fields
    }
