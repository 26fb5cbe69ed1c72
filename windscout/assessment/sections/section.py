"""What every part of a result offers. Field names are keys of result.json: add to them, and rename none."""

from dataclasses import dataclass
from typing import ClassVar

from pydantic import BaseModel

from windscout.farm.arrays import Floats


@dataclass(frozen=True, eq=False)
class MapLayer:
    """Thin lines to draw under the turbines."""

    label: str  # in the legend
    lines_m: Floats  # (lines, points, 2)


class Part(BaseModel, frozen=True):
    """A value within a section."""


class Section(Part, frozen=True):
    key: ClassVar[str]  # in result.json, and the name of its template in report/page/templates

    def summary(self) -> list[str]:
        """Return its sentences for the terminal."""
        return []

    def warnings(self) -> list[str]:
        return []

    def map_layers(self) -> list[MapLayer]:
        return []
