"""Rasters for tests."""

import numpy as np
import rasterio


def write_raster(path, values, cell=100, corner=(-500, 3500), transform=None, driver="GTiff", **keys):
    """Write rows from the north. `corner` is the north-west one. Return the file's name."""
    values = np.asarray(values)
    transform = transform or rasterio.Affine(cell, 0, corner[0], 0, -cell, corner[1])
    stated = {name: keys.pop(name) for name in ("scales", "offsets", "units") if name in keys}
    height, width = values.shape
    with rasterio.open(
        path, "w", driver, width, height, 1, transform=transform, dtype=values.dtype, **keys
    ) as file:
        file.write(values, 1)
        for name, value in stated.items():
            setattr(file, name, value)
    return path.name


def centres(count=40, cell=100, corner=(-500, 3500)):
    """The x and y (count, count) of the cells' centres."""
    steps = (np.arange(count) + 0.5) * cell
    return np.meshgrid(corner[0] + steps, corner[1] - steps)


def box(west, south, east, north):
    return [[west, south], [east, south], [east, north], [west, north]]


def value_at(farm, name, *xy):
    return farm.site.terrain.values_at(np.array(xy, float))[name]


def is_allowed(farm, *xy):
    return farm.site.allowed(farm.catalogue.main).holds(np.array(xy, float)).tolist()


def words_of(farm):
    return "\n".join(reading["words"] for reading in farm.origin.readings)


def warnings_of(farm):
    return "\n".join(farm.origin.warnings)
