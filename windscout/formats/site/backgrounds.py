"""Read the part of a user's GeoTIFF that lies under a map, as a picture in the working system."""

from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from windscout.farm.arrays import Floats
from windscout.farm.site import Site
from windscout.formats.files.reading import FileSpec, Reading
from windscout.formats.site.raster_files import open_picture
from windscout.formats.site.raster_windows import PlacedRaster

Pixels = NDArray[np.uint8]

_MOST_PIXELS, _FEWEST_PIXELS = 3072, 512  # along the longer side
_TILES = 32  # each way; within one, the change of system is taken to be bilinear
_PROBES = 257  # each way, with which the picture is looked for on the map
_STRETCH_PERCENT, _MOST_SAMPLES = (2, 98), 1_000_000


def read_background(file: Path, site: Site, box_m: Floats, reading: Reading) -> tuple[Pixels, Floats]:
    """Return RGBA pixels (rows, columns, 4) from the north-west, and their corners (2, 2) within a box."""
    spec = FileSpec(file)
    with open_picture(spec, reading) as raster:
        placed = PlacedRaster.of(raster, spec, site, reading)
        box_m = _narrow(placed, box_m)
        cells = _locate(placed, box_m, _TILES + 1)[1]
        if not np.isfinite(cells).all():
            cause = "this picture's system does not reach over the map"
            raise spec.error(cause, "Export it again in the system of the site.")
        first = np.floor(cells.min(axis=(0, 1))).clip(0, raster.shape).astype(int)
        end = np.ceil(cells.max(axis=(0, 1))).clip(0, raster.shape).astype(int)
        shape = np.ceil((end - first) * min(_MOST_PIXELS / (end - first).max(), 1)).astype(int)
        pixels = _read_pixels(raster.dataset, tuple(zip(first.tolist(), end.tolist(), strict=True)), shape)
    size_m = np.ptp(box_m, axis=0)
    size = np.ceil(size_m / size_m.max() * max(shape.max(), _FEWEST_PIXELS)).astype(int)
    return _warp(pixels, (cells - first) * shape / (end - first), np.maximum(size, _TILES)), box_m


def _locate(placed: PlacedRaster, box_m: Floats, count: int) -> tuple[Floats, Floats]:
    """Return places (count, count, 2) all over a box, from the north-west, and their rows and columns."""
    east_m, north_m = np.linspace(box_m[0], box_m[1], count).T
    places_m = np.stack(np.meshgrid(east_m, north_m[::-1]), axis=-1)
    return places_m, placed.to_cells(places_m.reshape(-1, 2)).reshape(places_m.shape)


def _narrow(placed: PlacedRaster, box_m: Floats) -> Floats:
    """Return the part of a box that the picture covers."""
    places_m, cells = _locate(placed, box_m, _PROBES)
    covered_m = places_m[((cells > 0) & (cells < placed.raster.shape)).all(axis=-1)]
    if not len(covered_m):
        remedy = "Give a GeoTIFF that covers the site, and check that it states its coordinate system."
        raise placed.spec.error("this picture shows nothing of the site", remedy)
    step_m = np.ptp(box_m, axis=0) / (_PROBES - 1)
    return np.clip([covered_m.min(axis=0) - step_m, covered_m.max(axis=0) + step_m], *box_m)


def _read_pixels(dataset: Any, window: Any, shape: NDArray[np.int_]) -> Pixels:
    """Read a window at a coarser shape, which GDAL takes from an overview where there is one."""
    kinds = [kind.name for kind in dataset.colorinterp]
    part = {"window": window, "out_shape": tuple(shape.tolist())}
    bands = [band for band, kind in enumerate(kinds, 1) if kind != "alpha"] or [1]
    if {"red", "green", "blue"} <= set(kinds):
        bands = [kinds.index(kind) + 1 for kind in ("red", "green", "blue")]
    bands = bands[:3] if len(bands) >= 3 else bands[:1]
    values = np.dstack([dataset.read(band, **part).real for band in bands])
    alpha = np.max([dataset.read_masks(band, **part) for band in bands], axis=0)
    if kinds[0] == "palette":
        colours = dataset.colormap(1)
        table = np.array([colours.get(i, (0, 0, 0, 0)) for i in range(max(colours) + 1)], np.uint8)
        pixels = table.take(values[..., 0], axis=0, mode="clip")
        pixels[..., 3] = np.minimum(pixels[..., 3], alpha)
        return pixels
    alpha[~np.isfinite(values).all(axis=2)] = 0
    if values.dtype != np.uint8:
        values = _stretch(values, values[alpha > 0])
    return np.dstack([np.broadcast_to(values, (*alpha.shape, 3)), alpha])


def _stretch(values: NDArray[Any], shown: NDArray[Any]) -> Pixels:
    """Spread the values that are shown over the range of a byte, but for the rarest at each end."""
    if not len(shown):
        return np.zeros(values.shape, np.uint8)
    low, high = np.percentile(shown[:: 1 + len(shown) // _MOST_SAMPLES], _STRETCH_PERCENT)
    if low == high:  # a few marks on a plain ground
        low, high = float(shown.min()), float(shown.max())
    within = np.nan_to_num(values.astype(np.float32), nan=low).clip(low, high)
    return (255 * (within - low) / max(high - low, 1e-30)).round().astype(np.uint8)


def _warp(pixels: Pixels, cells: Floats, size: NDArray[np.int_]) -> Pixels:
    """Return a picture of some width and height, given the rows and columns at the corners of its tiles."""
    x, y = np.linspace(0, size, _TILES + 1).round().astype(int).T.tolist()
    mesh = []
    for row, column in np.ndindex(_TILES, _TILES):
        corners = cells[[row, row + 1, row + 1, row], [column, column, column + 1, column + 1], ::-1]
        mesh.append(((x[column], y[row], x[column + 1], y[row + 1]), corners.ravel().tolist()))
    picture = Image.fromarray(pixels)
    return np.asarray(
        picture.transform((x[-1], y[-1]), Image.Transform.MESH, mesh, Image.Resampling.BILINEAR)
    )
