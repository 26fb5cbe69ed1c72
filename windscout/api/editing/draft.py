"""A draft: all that the user can edit on the live map."""

from typing import Annotated, Self

from pydantic import BaseModel, ConfigDict, Field

from windscout.farm.checked import NUMBER
from windscout.farm.farm import Farm
from windscout.farm.layout import Layout
from windscout.farm.turbine import NORMAL
from windscout.formats.layout.layouts import MOST_TURBINES

MOST_EXCLUSIONS, MOST_CORNERS = 200, 2000
_LONGEST_NAME = 1000
_LARGEST_M, _WIDEST_SETBACK_M = 1e9, 1e5

Name = Annotated[str, Field(min_length=1, max_length=_LONGEST_NAME)]
Coordinate = Annotated[float, Field(ge=-_LARGEST_M, le=_LARGEST_M, allow_inf_nan=False), NUMBER]


class _Part(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")


class DraftTurbine(_Part):
    """A turbine at a place in the working system."""

    name: Name
    x: Coordinate
    y: Coordinate
    turbine: Name  # of its type
    mode_day: Name = NORMAL
    mode_night: Name = NORMAL
    pinned: bool = False


class DraftExclusion(_Part):
    """An area that the user has drawn. Its outline may be left open."""

    name: Name
    points: Annotated[tuple[tuple[Coordinate, Coordinate], ...], Field(min_length=3, max_length=MOST_CORNERS)]
    setback_m: Annotated[float, Field(ge=0, le=_WIDEST_SETBACK_M, allow_inf_nan=False), NUMBER] = 0.0


class Draft(_Part):
    """The farm's own turbines, with those that are locked, and the exclusions that were drawn."""

    turbines: Annotated[tuple[DraftTurbine, ...], Field(max_length=MOST_TURBINES)]
    exclusions: Annotated[tuple[DraftExclusion, ...], Field(max_length=MOST_EXCLUSIONS)] = ()

    @classmethod
    def of(cls, farm: Farm, layout: Layout) -> Self:
        """Return the draft of a layout, with the farm's pins."""
        rows = zip(layout.names, layout.xy_m.tolist(), layout.turbines, layout.modes, strict=True)
        return cls(
            turbines=tuple(
                DraftTurbine(
                    name=name,
                    x=x,
                    y=y,
                    turbine=turbine.name,
                    mode_day=day,
                    mode_night=night,
                    pinned=name in farm.placement.pinned,
                )
                for name, (x, y), turbine, (day, night) in rows
            )
        )
