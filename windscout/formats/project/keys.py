"""Define what all sections of a farm file share: the check for unknown keys, and the keys of a file."""

from typing import Any, ClassVar

from pydantic import BaseModel, ConfigDict, Field, ValidationInfo, model_validator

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
            if key in getattr(field.annotation, "names", list)()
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
