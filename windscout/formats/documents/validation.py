"""Check a YAML document against a pydantic model, and report its first fault as an InputError."""

from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails, PydanticCustomError

from windscout.farm.errors import InputError
from windscout.formats.documents.yaml_file import Document
from windscout.formats.files.wording import quoted

Model = TypeVar("Model", bound=BaseModel)

_NUMBER = ("a number", "Write a plain number, with a point before any decimals.")
_EXPECTED = {
    "float": _NUMBER,
    "finite": _NUMBER,
    "int": ("a whole number", "Write digits only."),
    "bool": ("true or false", "Write `true` or `false`."),
    "string": ("text", "Give one word or phrase, in quotes if it holds a colon or a bracket."),
    "list": ("a list", "Write it as [a, b, ...]."),
    "dict": ("a set of keys", "Write `key: value` lines beneath it, indented."),
    "model": ("a set of keys", "Write `key: value` lines beneath it, indented."),
}


def fault(cause: str, remedy: str, *keys: str | int) -> PydanticCustomError:
    """Build the error that a validator raises. `keys` lead from the value to its faulty part."""
    return PydanticCustomError("fault", "invalid", {"cause": cause, "remedy": remedy, "keys": keys})


def validate(model: type[Model], document: Document) -> Model:
    """Build the model from the document. Scalars arrive as text, so `007` can be a name or a number."""
    try:
        return model.model_validate(document.root.as_text(), context=model)
    except ValidationError as failure:
        errors = [_explain(details, document) for details in failure.errors()[:100]]
        raise min(errors, key=lambda error: error.line or float("inf")) from None


def _explain(details: ErrorDetails, document: Document) -> InputError:
    context: dict[str, Any] = details.get("ctx", {})
    keys = [key for key in details["loc"] if not str(key).startswith("<")]  # <tags> name a union's branch
    name = f"`{'.'.join(key for key in keys if isinstance(key, str))}`"
    place = document.place(*keys, *context.get("keys", ()))
    kind, value = details["type"], "empty" if details["input"] is None else quoted(details["input"])
    if kind == "fault":
        return place.error(f"in {name}, {context['cause']}" if keys else context["cause"], context["remedy"])
    if kind == "missing":
        return place.error(f"{name} is missing", "Add it.")
    if expected := _EXPECTED.get(kind.split("_")[0]):
        return place.error(f"{name} is {value}, not {expected[0]}", expected[1])
    return place.error(f"{name} is {value}", f"It {details['msg'].split(' ', 1)[-1]}.")
