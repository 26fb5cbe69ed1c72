"""Read the chosen layer of any file that GDAL reads."""

import json
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from windscout.formats.files.picking import pick_layer
from windscout.formats.files.reading import FileSpec, Reading
from windscout.formats.gis.features import Features, leave_out_layers
from windscout.formats.gis.gdal.cad import read_cad
from windscout.formats.gis.gdal.calls import list_layers, read_layer, using_gdal
from windscout.formats.gis.gdal.copies import check_copy, copy_files, unzip_files
from windscout.formats.gis.kinds import ARCHIVES, GDAL_KINDS

_SINGLE_LAYERED = (".shp", ".fgb", ".tab", ".mif", ".gmt", ".jml")  # whose layer is named as the file is
_GPX_LAYERS = ("waypoints", "routes", "tracks")  # GDAL's other two repeat the points of the last two


def read_with_gdal(spec: FileSpec, reading: Reading, as_outlines: bool) -> Features:
    """Read a file, or one in a zip archive. `as_outlines` is as for `read_features`."""
    with TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        if spec.suffix in ARCHIVES:
            copy, member = unzip_files(spec, reading, Path(folder))
        else:
            copy, member = copy_files(spec, reading, Path(folder)), None
        check_copy(copy, spec)
        if copy.suffix == ".shp" and not copy.with_suffix(".shx").exists():
            cause = f"{member or spec.file.stem}.shx is missing"
            raise spec.error(cause, "Keep a Shapefile's .shx, .dbf and .prj beside it.")
        with using_gdal(copy, spec):
            features = _read_copy(copy, replace(spec, layer=None) if member else spec, reading, as_outlines)
        return replace(features, layer=member or features.layer)


def read_other_json(document: dict[str, Any], driver: str, spec: FileSpec, reading: Reading) -> Features:
    """Read Esri's JSON or TopoJSON, by the GDAL driver that is named and by no other."""
    with TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        copy = Path(folder) / "layer.json"
        # GDAL would follow a `crs` that is a link.
        copy.write_text(json.dumps({key: item for key, item in document.items() if key.lower() != "crs"}))
        with using_gdal(copy, spec):
            if driver == "ESRIJSON":
                return _read_only_layer(f"{driver}:{copy}", spec)
            return _read_chosen_layer(f"{driver}:{copy}", spec, reading)


def _read_copy(copy: Path, spec: FileSpec, reading: Reading, as_outlines: bool) -> Features:
    if GDAL_KINDS[copy.suffix].is_cad:
        return read_cad(copy, spec, reading, as_outlines)
    if copy.suffix in _SINGLE_LAYERED:
        return _read_only_layer(copy, spec)
    if copy.suffix == ".gpx" and not spec.layer:
        return _read_whole_gpx(copy, spec)
    return _read_chosen_layer(copy, spec, reading)


def _read_only_layer(source: Path | str, spec: FileSpec) -> Features:
    pick_layer([spec.file.stem], spec.layer, spec.file)
    return read_layer(source, None, spec)


def _read_chosen_layer(source: Path | str, spec: FileSpec, reading: Reading) -> Features:
    names = list_layers(source)
    layer = pick_layer(names, spec.layer, spec.file)
    leave_out_layers(names, layer, spec, reading)
    return read_layer(source, layer, spec)


def _read_whole_gpx(copy: Path, spec: FileSpec) -> Features:
    layers = [read_layer(copy, name, spec) for name in _GPX_LAYERS]
    records = [
        {name: cells[row] for name, cells in layer.fields.items() if cells[row]}
        for layer in layers
        for row in range(len(layer))
    ]
    return Features.of(
        spec.file, list(np.concatenate([each.shapes for each in layers])), records, layers[0].crs
    )
