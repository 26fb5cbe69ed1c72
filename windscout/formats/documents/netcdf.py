"""Open netCDF files, and read one that a windIO file includes in the form that its YAML would have."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from windscout.farm.arrays import Floats
from windscout.formats.files.reading import FileSpec, Reading
from windscout.formats.files.text import LARGEST_BYTES

NETCDF_SUFFIXES = (".nc", ".nc4", ".cdf", ".netcdf")
MOST_VALUES = 50_000_000


@contextmanager
def open_netcdf(spec: FileSpec, reading: Reading) -> Iterator[Any]:
    """Yield the file's dataset. Whatever the library cannot read in it becomes an InputError."""
    import netCDF4  # slow to import

    try:
        if spec.file.stat().st_size > LARGEST_BYTES:
            raise spec.error("the file is larger than 1 GB", "Keep only the wind near the site.")
        # From memory, since the library would take some names for web addresses.
        with netCDF4.Dataset("included", memory=spec.file.read_bytes()) as dataset:
            yield dataset
    except (OSError, RuntimeError) as error:
        cause = f"{spec.file} cannot be read as netCDF: {getattr(error, 'strerror', None) or error}"
        remedy = "Check the name and the file; a download may be a zip archive that holds it."
        raise spec.origin.error(cause, remedy) from None
    reading.note_source(spec.file)


def read_netcdf(spec: FileSpec, reading: Reading) -> dict[str, Any]:
    """Return coordinates as arrays, and other variables as `{data:, dims:}`. A missing value is NaN."""
    with open_netcdf(spec, reading) as dataset:
        if sum(variable.size for variable in dataset.variables.values()) > MOST_VALUES:
            cause = f"the file holds more than {MOST_VALUES:,} values"
            raise spec.error(cause, "Keep only the wind at one place and height.")
        return {name: _read_variable(variable) for name, variable in dataset.variables.items()}


def fill_gaps(data: Any) -> Floats:
    """Return numbers that the library has unpacked and masked, with NaN where they are missing."""
    return np.ma.filled(np.ma.asarray(data).astype(float), np.nan)


def _read_variable(variable: Any) -> Any:
    data = np.ma.asarray(variable[...])
    values = fill_gaps(data) if data.dtype.kind in "fiu" else np.asarray(data)
    if variable.dimensions == (variable.name,):
        return values
    return {"data": values, "dims": list(variable.dimensions)}
