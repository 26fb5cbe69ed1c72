"""The shapes of a file as drawn, before they are moved into the working system and checked there."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from windscout.farm.arrays import Floats
from windscout.formats.files.reading import Place
from windscout.formats.files.wording import plural
from windscout.formats.gis.features import Shapes


@dataclass(frozen=True, eq=False)
class Drawing:
    """Single points, lines and polygons, which need not be valid."""

    shapes: Shapes
    crs: str | None
    place: Place
    place_of: Callable[[int, int], Place]  # of a shape's vertex
    label_of: Callable[[int], str] | None = None  # of a GIS file's shape
    words: str = ""  # where in the file they were

    @cached_property
    def xy(self) -> Floats:
        """(vertices, 2)."""
        return shapely.get_coordinates(self.shapes)


def counted(shapes: Shapes) -> str:
    """Such as `2 areas and 1 line`."""
    counts = np.bincount(shapely.get_dimensions(shapes), minlength=3)
    kinds = zip(counts[::-1], ("area", "line", "point"), strict=True)
    return " and ".join(f"{count:,} {plural(kind, count)}" for count, kind in kinds if count)
