"""Read a netCDF file that a windIO file includes, in the form that its YAML would have."""

from typing import Any

import numpy as np

from windscout.formats.files.reading import FileSpec, Reading

MOST_VALUES = 50_000_000


def read_netcdf(spec: FileSpec, reading: Reading) -> dict[str, Any]:
    """Return coordinates as arrays, and other variables as `{data:, dims:}`. A missing value is NaN."""
    try:
        import netCDF4
    except ImportError:
        raise spec.origin.error(
            f"reading {spec.file.name} needs the package netCDF4", "Run `pip install 'windscout[windio]'`."
        ) from None
    try:
        if spec.file.stat().st_size > 2**30:
            raise OSError("it is larger than 1 GB")
        # From memory, since the library would take some names for web addresses.
        with netCDF4.Dataset("included", memory=spec.file.read_bytes()) as dataset:
            if sum(variable.size for variable in dataset.variables.values()) > MOST_VALUES:
                cause = f"the file holds more than {MOST_VALUES:,} values"
                raise spec.error(cause, "Keep only the wind at one place and height.")
            keys = {name: _read_variable(variable) for name, variable in dataset.variables.items()}
    except (OSError, RuntimeError) as error:
        cause = f"{spec.file} cannot be read as netCDF: {getattr(error, 'strerror', None) or error}"
        raise spec.origin.error(cause, "Check the name and the file.") from None
    reading.note_source(spec.file)
    return keys


def _read_variable(variable: Any) -> Any:
    data = np.ma.asarray(variable[...])
    values = np.ma.filled(data.astype(float), np.nan) if data.dtype.kind in "fiu" else np.asarray(data)
    if variable.dimensions == (variable.name,):
        return values
    return {"data": values, "dims": list(variable.dimensions)}
