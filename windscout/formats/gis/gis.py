"""Read the chosen features from a GIS file of any kind."""

from dataclasses import replace

import numpy as np
import shapely

from windscout.formats.files.archives import first_bytes
from windscout.formats.files.picking import match_cells
from windscout.formats.files.reading import FileSpec, Place, Reading
from windscout.formats.files.wording import choices, listed, quoted
from windscout.formats.gis import WGS84
from windscout.formats.gis.features import Features, refuse_many_vertices
from windscout.formats.gis.geojson import read_geojson
from windscout.formats.gis.kinds import GDAL_KINDS, GIS_SUFFIXES, JSON, KML, MAIN_FILES, is_gis
from windscout.formats.gis.kml import read_kml
from windscout.formats.gis.working_system import proj, system_words
from windscout.formats.tables.columns import key_of

__all__ = ["is_gis", "origin_words", "read_features"]


def read_features(
    spec: FileSpec, reading: Reading, plain: str | None, needs_crs: bool = True, as_outlines: bool = False
) -> Features:
    """Return a file's single points, lines and polygons. `plain` is the system of a file that states none.

    A CAD drawing's circles and blocks are the points at which they stand, unless read `as_outlines`.
    """
    features = whole = _read(spec, reading, as_outlines)
    for name, pattern in spec.where.items():
        features = _filter(features, name, pattern, spec)
    if unfit := len(whole) - len(features):
        what = f"of the {len(whole):,} features of {spec.file.name}, `where` leaves out {unfit:,}"
        reading.leave_out(spec.origin, what)
    refuse_many_vertices(int(shapely.get_num_coordinates(features.shapes).sum()), spec)
    features, count = features.split(), len(set(features.numbers))
    if not len(features):
        raise spec.error("there is no shape in this file", "Check that it is the right one.")
    if empty := count - len(set(features.numbers)):
        what = f"{empty} of the {count} features have no shape, and were left out"
        reading.leave_out(Place(spec.file), what, matters=True)
    if not np.isfinite(shapely.get_coordinates(features.shapes)).all():
        raise spec.error("some coordinates are not numbers", "Export the layer again.")
    crs = _choose_crs(features, spec, reading, plain)
    if crs is None and needs_crs and not features.is_cad:
        where = " (in a .prj file)" if spec.suffix == ".shp" else ""
        raise spec.error(
            f"the file does not state its coordinate system{where}",
            f"Name it with `site.crs`, or with `crs:` as in `{{file: {spec.file.name}, crs: EPSG:32632}}`.",
        )
    return replace(features, crs=crs)


def origin_words(features: Features, spec: FileSpec) -> str:
    """Describe the features' system, layer and filter, for `windscout check`."""
    words = system_words(features.crs)
    if layer := features.layer or spec.layer:
        words += f", from layer {quoted(layer)}"
    return words + "".join(f", where {name} is {quoted(value)}" for name, value in spec.where.items())


def _read(spec: FileSpec, reading: Reading, as_outlines: bool) -> Features:
    if main := MAIN_FILES.get(spec.suffix):
        cause = f"{spec.file.name} is only a part of a {GDAL_KINDS[main].name}"
        raise spec.origin.error(cause, f"Name its {main} file.")
    if spec.suffix not in GIS_SUFFIXES:
        remedy = f"Export the layer as a table, or as one of: {', '.join(GIS_SUFFIXES)}."
        raise spec.error("this format is not read", remedy)
    if not (spec.suffix == ".gdb" and spec.file.is_dir()):
        start = first_bytes(spec.file, spec.origin.file, spec.origin.line)
        reading.note_source(spec.file)
        if spec.suffix in JSON:
            return read_geojson(spec, reading)
        if spec.suffix in KML:
            return read_kml(spec, reading, zipped=start.startswith(b"PK"))
    from windscout.formats.gis.gdal.layers import read_with_gdal  # GDAL is slow to load

    return read_with_gdal(spec, reading, as_outlines)


def _filter(features: Features, name: str, pattern: str, spec: FileSpec) -> Features:
    alike = [field for field in features.fields if key_of(field) == key_of(name)]
    if not alike:
        remedy = choices(name, features.fields) if features.fields else "Remove `where`."
        raise spec.origin.error(f"{spec.file.name} has no attribute {quoted(name)}", remedy)
    cells = features.fields[name if name in alike else alike[0]]
    if not (fits := match_cells(cells, pattern)).any():
        raise spec.origin.error(
            f"no feature of {spec.file.name} has the {name} {quoted(pattern)}",
            f"It has {listed(map(quoted, dict.fromkeys(cells)))}; `*` stands for any text.",
        )
    return features.take(fits)


def _choose_crs(features: Features, spec: FileSpec, reading: Reading, plain: str | None) -> str | None:
    if spec.crs:
        stated = _if_known(features.crs) if features.crs else None
        if stated and proj().name_of(stated) != proj().name_of(spec.crs):
            text = f"the file states {proj().name_of(stated)}, but was read in {proj().name_of(spec.crs)}"
            reading.warn(Place(spec.file), text)
        return spec.crs
    if features.crs:
        return str(proj().parse_crs(features.crs, Place(spec.file)))
    is_standard = spec.suffix in JSON and np.abs(shapely.total_bounds(features.shapes)).max() <= 360
    return WGS84 if is_standard else plain


def _if_known(crs: str) -> str | None:
    try:
        return str(proj().parse_crs(crs, Place()))
    except ValueError:
        return None
