"""List the kinds of GIS and CAD files that are read."""

from dataclasses import dataclass

from windscout.formats.files.reading import FileSpec


@dataclass(frozen=True)
class GdalKind:
    """A format that GDAL reads."""

    name: str
    start: bytes  # a pattern that its first bytes match
    side_files: tuple[str, ...] = ()  # the suffixes of those that belong to it
    is_cad: bool = False  # a drawing, which has no coordinate system and names each shape's layer


_XML = rb"\s*<"
_SQLITE = rb"SQLite format 3\x00"
GDAL_KINDS = {
    ".shp": GdalKind("Shapefile", rb"\x00\x00\x27\x0a", (".shx", ".dbf", ".prj", ".cpg")),
    # What QGIS has saved to an open database may still be in its log.
    ".gpkg": GdalKind("GeoPackage", _SQLITE, (".gpkg-wal",)),
    ".sqlite": GdalKind("SpatiaLite database", _SQLITE, (".sqlite-wal",)),
    ".gdb": GdalKind("File Geodatabase", rb""),  # a folder
    ".dxf": GdalKind("DXF drawing", rb"\s*(0|999)\s|AutoCAD Binary DXF", is_cad=True),
    ".dgn": GdalKind("DGN drawing of version 7", rb"[\x08\xc8]\x09\xfe\x02", is_cad=True),
    ".gml": GdalKind("GML file", _XML),
    ".xml": GdalKind("GML file", _XML),
    ".gpx": GdalKind("GPX file", _XML),
    ".jml": GdalKind("OpenJUMP file", _XML),
    ".osm": GdalKind("OpenStreetMap file", _XML),
    ".fgb": GdalKind("FlatGeobuf file", rb"fgb\x03"),
    ".tab": GdalKind("MapInfo table", rb"(?i)\s*!table", (".dat", ".dbf", ".map", ".id", ".ind")),
    ".mif": GdalKind("MapInfo interchange file", rb"(?i)\s*version", (".mid",)),
    ".gmt": GdalKind("GMT file", rb"\s*[#>\d-]"),
    ".e00": GdalKind("ArcInfo export", rb"EXP "),
    ".000": GdalKind("S-57 chart", rb"\d{5}", tuple(f".{update:03}" for update in range(1, 1000))),
}
JSON_LINES = (".geojsonl", ".geojsons")
JSON = (".geojson", ".json", ".topojson", *JSON_LINES)
KML = (".kml", ".kmz")
ARCHIVES = (".zip", ".shz")
GIS_SUFFIXES = (*JSON, *KML, *GDAL_KINDS, *ARCHIVES)

MAIN_FILES = {".mid": ".mif"} | dict.fromkeys(GDAL_KINDS[".shp"].side_files, ".shp")  # by side file
_PROJECTS = (".vrt", ".qgz", ".qgs", ".qlr", ".mxd", ".aprx", ".lyr", ".lyrx")  # only point to other files
_NOT_READ = (".dwg", ".dwf", ".mdb", ".parquet", ".tif", ".tiff", ".pdf", *_PROJECTS)


def is_gis(spec: FileSpec) -> bool:
    """Return whether a file is one of a GIS or of CAD, be it read or not."""
    return spec.suffix in (*GIS_SUFFIXES, *MAIN_FILES, *_NOT_READ)
