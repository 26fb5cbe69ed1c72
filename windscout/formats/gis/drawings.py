"""Hold a file's shapes as drawn, before they are moved into the working system and checked there."""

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
    """The single points, lines and polygons of one file, in its own coordinates. They may be invalid."""

    shapes: Shapes
    crs: str | None
    place: Place
    place_of: Callable[[int, int], Place]  # finds a shape's vertex in the file
    label_of: Callable[[int], str] | None = None  # names a shape; only GIS files have it
    words: str = ""  # their system and layer, for `windscout check`

    @cached_property
    def xy(self) -> Floats:
        """All the shapes' vertices, as an array (vertices, 2)."""
        return shapely.get_coordinates(self.shapes)


def count_words(shapes: Shapes) -> str:
    """Describe how many shapes there are of each kind, as in `2 areas and 1 line`."""
    counts = np.bincount(shapely.get_dimensions(shapes), minlength=3)
    kinds = zip(counts[::-1], ("area", "line", "point"), strict=True)
    return " and ".join(f"{count:,} {plural(kind, count)}" for count, kind in kinds if count)
