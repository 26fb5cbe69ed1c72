"""Call GDAL through pyogrio, with the settings that windscout needs."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pyogrio
import shapely
from pyogrio.errors import DataLayerError, DataSourceError

from windscout.formats.files.reading import FileSpec
from windscout.formats.gis.features import MOST_VERTICES, Features, as_text
from windscout.formats.gis.gdal.copies import damaged

_SETTINGS = {
    "GML_DOWNLOAD_SCHEMA": "NO",
    "GML_DOWNLOAD_WFS_SCHEMA": "NO",  # its name in older versions
    "GML_SKIP_RESOLVE_ELEMS": "ALL",  # links to other documents
    "GML_FIELDTYPES": "ALWAYS_STRING",  # or the name 08 becomes the number 8
    "OGR_ARC_STEPSIZE": "0.1",  # degrees: chords miss an arc by 0.4 mm for each kilometre of its radius
}
_THINNING_M = 0.0005


@contextmanager
def using_gdal(copy: Path, spec: FileSpec) -> Iterator[None]:
    """Apply the settings for a while, and turn GDAL's errors into one about the user's file."""
    try:
        with configured(**_SETTINGS), warnings.catch_warnings(action="ignore"):  # of heights, odd attributes
            yield
    except (DataSourceError, DataLayerError, shapely.errors.ShapelyError, UnicodeError):
        raise damaged(copy, spec) from None


@contextmanager
def configured(**settings: str) -> Iterator[None]:
    """Set GDAL's options, and then put them back, since the caller's program may use GDAL too."""
    before = {name: pyogrio.get_gdal_config_option(name) for name in settings}
    pyogrio.set_gdal_config_options(settings)
    try:
        yield
    finally:
        pyogrio.set_gdal_config_options(before)


def list_layers(source: Path | str) -> list[str]:
    """Return the names of the layers that have shapes."""
    return [name for name, geometry in pyogrio.list_layers(source) if geometry]


def read_layer(source: Path | str, layer: str | None, spec: FileSpec, **options: Any) -> Features:
    """Read one layer of a copy. `options` are those of `pyogrio.raw.read`."""
    try:
        about, _, geometry, columns = pyogrio.raw.read(
            source, layer=layer, force_2d=True, datetime_as_string=True, **options
        )
    except UnicodeError:  # the file names the wrong encoding
        if "encoding" in options:
            raise
        return read_layer(source, layer, spec, **options, encoding="ISO-8859-1")
    shapes = shapely.from_wkb([] if geometry is None else geometry, on_invalid="fix")
    if shapely.get_num_coordinates(shapes).sum() > MOST_VERTICES and shapely.total_bounds(shapes).max() > 360:
        shapes = shapely.simplify(shapes, _THINNING_M)  # small arcs get far more vertices than they need
    fields = {
        name: [_cell_text(value) for value in column.tolist()]
        for name, column in zip(about["fields"], columns, strict=True)
    }
    is_undefined = re.match(r'LOCAL_CS|ENGCRS|\w+\["Undefined', about["crs"] or "")
    crs = None if is_undefined else about["crs"]
    return Features(spec.file, shapes, fields, np.arange(len(shapes)) + 1, crs, layer)


def _cell_text(value: Any) -> str:
    return "; ".join(map(as_text, value.tolist())) if isinstance(value, np.ndarray) else as_text(value)
