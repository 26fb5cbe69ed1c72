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
from windscout.formats.gis.kml import read_kml
from windscout.formats.gis.working_system import proj
from windscout.formats.tables.columns import key_of

_GEOJSON, _KML, _GDAL = (".geojson", ".json"), (".kml", ".kmz"), (".shp", ".zip", ".shz", ".gpkg")
_SIDE_FILES = (".shx", ".dbf", ".prj", ".cpg")
_OTHERS = (".dxf", ".dwg", ".gml", ".gpx", ".gdb", ".mif", ".vrt", ".fgb", ".sqlite", ".qgz")


def is_gis(spec: FileSpec) -> bool:
    return spec.suffix in (*_GEOJSON, *_KML, *_GDAL, *_SIDE_FILES, *_OTHERS)


def read_features(spec: FileSpec, reading: Reading, plain: str | None, needs_crs: bool = True) -> Features:
    """Return a file's single points, lines and polygons. `plain` is the system of a file that states none."""
    features = _read(spec, reading)
    for name, pattern in spec.where.items():
        features = _filter(features, name, pattern, spec)
    refuse_many_vertices(int(shapely.get_num_coordinates(features.shapes).sum()), spec)
    features, count = features.split(), len(features)
    if not len(features):
        raise spec.error("there is no shape in this file", "Check that it is the right one.")
    if empty := count - len(set(features.numbers)):
        reading.warn(Place(spec.file), f"{empty} of the {count} features have no shape, and were left out")
    if not np.isfinite(shapely.get_coordinates(features.shapes)).all():
        raise spec.error("some coordinates are not numbers", "Export the layer again.")
    crs = _choose_crs(features, spec, reading, plain)
    if crs is None and needs_crs:
        where = " (in a .prj file)" if spec.suffix == ".shp" else ""
        raise spec.error(
            f"the file does not state its coordinate system{where}",
            f"Name it with `site.crs`, or with `crs:` as in `{{file: {spec.file.name}, crs: EPSG:32632}}`.",
        )
    return replace(features, crs=crs)


def origin_words(features: Features, spec: FileSpec) -> str:
    """Describe the features' system, layer and filter, for `windscout check`."""
    words = f" in {proj().name_of(features.crs)}" if features.crs else ""
    if layer := features.layer or spec.layer:
        words += f", from layer {quoted(layer)}"
    return words + "".join(f", where {name} is {quoted(value)}" for name, value in spec.where.items())


def _read(spec: FileSpec, reading: Reading) -> Features:
    if spec.suffix in _SIDE_FILES:
        raise spec.origin.error(f"{spec.file.name} is only a part of a Shapefile", "Name its .shp file.")
    if spec.suffix in _OTHERS:
        remedy = "Export the layer as GeoPackage, Shapefile, GeoJSON or KML."
        raise spec.error(f"{spec.suffix} files are not supported", remedy)
    start = first_bytes(spec.file, spec.origin.file, spec.origin.line)
    reading.note_source(spec.file)
    if spec.suffix in _GEOJSON:
        return read_geojson(spec, reading)
    if spec.suffix in _KML:
        return read_kml(spec, reading, zipped=start.startswith(b"PK"))
    from windscout.formats.gis.gdal_files import read_with_gdal  # GDAL is slow to load

    return read_with_gdal(spec, reading)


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
    is_standard = spec.suffix in _GEOJSON and np.abs(shapely.total_bounds(features.shapes)).max() <= 360
    return WGS84 if is_standard else plain


def _if_known(crs: str) -> str | None:
    try:
        return str(proj().parse_crs(crs, Place()))
    except ValueError:
        return None
