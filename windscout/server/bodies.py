"""What the page may send. Nothing here is a path, and an unknown key is refused."""

from typing import Annotated

from pydantic import BaseModel, ConfigDict, Field

from windscout.api.editing.draft import Draft

_LONGEST_SEARCH_S = 24 * 3600

Words = Annotated[str, Field(max_length=1000)]
Coordinate = Annotated[float, Field(ge=-1e9, le=1e9)]


class Body(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)


class Unchecked(Body):
    """A request that cannot overwrite an edit, and so may give a revision or not."""

    revision: int | None = None


class Revised(Body):
    revision: int


class Question(Body):
    draft: Draft


class HeatQuestion(Question):
    name: Words


class SnapQuestion(Question):
    names: list[Words]


class Place(Body):
    x: Coordinate
    y: Coordinate


class Edit(Revised):
    draft: Draft
    label: Words = "Edit"


class Baseline(Revised):
    variant: Words | None = None


class Optimize(Revised):
    names: list[Words] | None = None
    time_s: float = Field(default=30, gt=0, le=_LONGEST_SEARCH_S)


class Save(Revised):
    name: Words
    replace: bool = False
