"""Define what all sections of a farm file share: the check for unknown keys, files and lists of points."""

from collections.abc import Callable
from typing import Annotated, Any, ClassVar, get_args

from pydantic import BaseModel, ConfigDict, Discriminator, Field, Tag, ValidationInfo, model_validator

from windscout.farm.lengths import Length
from windscout.formats.documents.farm_values import AnyLength, Point
from windscout.formats.documents.validation import fault
from windscout.formats.files.wording import listed, nearest, quoted


class Keys(BaseModel):
    """A mapping in which an unknown key is a fault, and an empty key takes its default."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False, str_strip_whitespace=True, defer_build=True)
    short_for: ClassVar[str | None] = None  # the key that bare text stands for
    example: ClassVar[str | None] = None  # shown where a single value stands in the place of the keys

    @classmethod
    def names(cls) -> list[str]:
        """Return the keys as they are typed."""
        return [field.alias or name for name, field in cls.model_fields.items()]

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, value: Any, info: ValidationInfo) -> Any:
        if isinstance(value, str) and cls.short_for:
            return {cls.short_for: value}
        if not isinstance(value, dict | Keys) and cls.example:
            raise fault(f"{quoted(value)} does not say what it limits", f"Write it like {cls.example}.")
        if not isinstance(value, dict):
            return value
        for key in value:
            if key not in cls.names():
                raise fault(f"the key {quoted(key)} is unknown", cls._advice(key, info.context or cls), key)
        return {key: item for key, item in value.items() if item is not None}

    @classmethod
    def _advice(cls, key: str, top: type["Keys"]) -> str:
        match = nearest(key, cls.names(), cutoff=0)
        homes = [
            f"under `{name}`"
            for name, field in top.model_fields.items()
            for kind in (field.annotation, *get_args(field.annotation))  # a section may be optional
            if key in getattr(kind, "names", list)()
        ]
        if key in top.names():
            homes.append("at the top level")
        if homes:
            return f"It belongs {' or '.join(homes)}; the nearest key here is `{match}`."
        return f"The nearest known key is `{match}`; the keys here are {listed(cls.names())}."


class FileKeys(Keys):
    short_for = "file"
    file: str = Field(min_length=1)
    crs: str | None = None
    layer: str | None = None
    where: dict[str, str] = {}
    columns: dict[str, str] = {}


class RasterKeys(Keys):
    short_for = "file"
    file: str = Field(min_length=1)
    crs: str | None = None
    unit: str | None = None  # as typed
    nodata: float | None = None


class ExclusionKeys(FileKeys):
    setback: AnyLength = Length()
    name: str | None = None


def is_points(value: Any) -> bool:
    """Return whether a list holds points, rather than rings or files."""
    first = value[0] if isinstance(value, list) and value else None
    return isinstance(first, list) and not (first and isinstance(first[0], list))


def as_list(value: Any) -> Any:
    return value if isinstance(value, list) and not is_points(value) else [value]


def tagged_by(kind: Callable[[Any], str]) -> Discriminator:
    """Choose a union's branch by `kind`. The tag's angle brackets keep it out of messages."""
    return Discriminator(lambda value: f"<{kind(value)}>")


def points_or_file(value: Any) -> str:
    return "points" if isinstance(value, list) else "file"


Points = Annotated[list[Point], Tag("<points>")]
Excluded = Annotated[Points | Annotated[ExclusionKeys, Tag("<file>")], tagged_by(points_or_file)]
