"""Pictures for the live map: what a turbine would make at each place, and any other pixels as a PNG."""

import base64
import io
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import to_hex
from numpy.typing import NDArray
from PIL import Image

from windscout.farm.arrays import Floats
from windscout.wakes.resource import Raster

_RAMP = "viridis"  # its lightness rises evenly, so it reads without colour too
_BEYOND_LIMITS = ". These places keep the distances, but none meets the limits"
_LOWEST_PERCENT = 2  # of the places, whose deep wakes would else take most of the scale


def png_of(pixels: NDArray[np.uint8]) -> bytes:
    """Return RGB or RGBA pixels (rows, columns, channels), from the north-west, as a PNG."""
    buffer = io.BytesIO()
    Image.fromarray(pixels).save(buffer, "png", compress_level=1)
    return buffer.getvalue()


def describe_heat(raster: Raster, worth_mwh: Floats, keeps_limits: bool, name: str) -> dict[str, Any]:
    """Return the picture of values on a raster's nodes, with its bounds and its key. NaN is transparent."""
    ramp, known_mwh = colormaps[_RAMP], worth_mwh[np.isfinite(worth_mwh)]
    corner_m = raster.corner_m - raster.cell_m / 2
    heat = {
        "bounds": np.append(corner_m, corner_m + np.array(raster.shape[::-1]) * raster.cell_m).tolist(),
        "colours": [to_hex(colour) for colour in ramp(np.linspace(0, 1, 7))],
    }
    if not len(known_mwh):
        return heat | {"png": None, "low": None, "high": None, "label": f"{name} has no other legal place"}
    low, high = float(np.percentile(known_mwh, _LOWEST_PERCENT)), float(known_mwh.max())
    pixels = ramp(np.ma.masked_invalid(1 - (high - worth_mwh[::-1]) / max(high - low, 1e-9)), bytes=True)
    return heat | {
        "png": f"data:image/png;base64,{base64.b64encode(png_of(pixels)).decode()}",
        "low": low,
        "high": high,
        "label": f"What {name} would add, MWh a year" + ("" if keeps_limits else _BEYOND_LIMITS),
    }
