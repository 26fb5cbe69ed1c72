"""Hold the content of a GIS file: shapes with attributes, in some coordinate system."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Self

import numpy as np
import shapely
from numpy.typing import NDArray

from windscout.farm.arrays import Bools, Ints
from windscout.formats.files.reading import FileSpec, Place, Reading
from windscout.formats.files.wording import listed, printable, quoted
from windscout.formats.tables.columns import key_of

MOST_VERTICES = 1_000_000

Shapes = NDArray[np.object_]


@dataclass(frozen=True, eq=False)
class Features:
    """The shapes and attributes of one layer of a GIS file."""

    path: Path
    shapes: Shapes  # (features,); None where a feature has no geometry
    fields: Mapping[str, Sequence[str]]  # one text per feature
    numbers: Ints  # (features,), from 1 in the file
    crs: str | None  # as the file states it
    layer: str | None = None
    is_cad: bool = False  # a drawing, whose format has no coordinate system

    @classmethod
    def of(
        cls, path: Path, shapes: Sequence[Any], records: Sequence[Mapping[str, Any]], crs: str | None
    ) -> Self:
        names = dict.fromkeys(name for record in records for name in record)
        fields = {name: [as_text(record.get(name)) for record in records] for name in names}
        return cls(path, np.array(shapes, dtype=object), fields, np.arange(len(shapes)) + 1, crs)

    def __len__(self) -> int:
        return len(self.shapes)

    def take(self, which: Bools | Ints) -> Self:
        rows = np.arange(len(self))[which]
        fields = {name: [cells[row] for row in rows] for name, cells in self.fields.items()}
        return replace(self, shapes=self.shapes[rows], fields=fields, numbers=self.numbers[rows])

    def split(self) -> Self:
        """Split multi-part features into single points, lines and polygons, and drop empty ones."""
        features = self
        while (shapely.get_type_id(features.shapes) > shapely.GeometryType.POLYGON).any():
            parts, rows = shapely.get_parts(features.shapes, return_index=True)
            features = replace(features.take(rows), shapes=parts)
        return features.take(shapely.get_num_coordinates(features.shapes) > 0)

    def label(self, row: int) -> str:
        names = [cells[row] for name, cells in self.fields.items() if key_of(name) in ("name", "label")]
        return f"feature {self.numbers[row]}" + (f" ({quoted(names[0])})" if names and names[0] else "")


def as_text(value: Any) -> str:
    if value is None or value != value:  # NaN stands for an empty number
        return ""
    return repr(value).removesuffix(".0") if isinstance(value, float) else printable(str(value))


def leave_out_layers(names: Iterable[str], chosen: str, spec: FileSpec, reading: Reading) -> None:
    """Account for a file's other layers, at the line that chose one, since another line may read them."""
    if others := [name for name in names if name != chosen]:
        what = f"of {spec.file.name}, this reads the layer {quoted(chosen)}"
        place = spec.origin if spec.origin.file else Place(spec.file)
        reading.leave_out(place, f"{what}, and not {listed(map(quoted, others))}")


def refuse_many_vertices(count: int, spec: FileSpec) -> None:
    if count > MOST_VERTICES:
        cause = f"{count:,} vertices are more than the limit of {MOST_VERTICES:,}"
        raise spec.error(cause, "Clip the file to the site's surroundings, or simplify it.")
