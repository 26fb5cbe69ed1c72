"""A layer that is to be written for a GIS."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import shapely
from numpy.typing import NDArray


@dataclass(frozen=True, eq=False)
class Layer:
    """Shapes of one type, with their attributes."""

    name: str
    description: str
    geometry_type: str  # as GDAL names it
    shapes: Sequence[shapely.Geometry]
    fields: Mapping[str, NDArray[Any]]  # a cell per shape: texts as objects, or floats. None and NaN are null
