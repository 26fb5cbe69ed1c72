"""Copy a farm file's keys for a file in another folder, so that every path still leads to its file."""

import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import yaml

from windscout.formats.documents.validation import validate
from windscout.formats.documents.yaml_file import YAML_SUFFIXES, Document, Node
from windscout.formats.files.reading import Reading
from windscout.formats.project.keys.common import Keys
from windscout.formats.project.keys.farm_keys import FarmKeys
from windscout.formats.project.keys.turbine_keys import TurbineKeys
from windscout.formats.project.sections.source import FarmSource

Address = tuple[str | int, ...]


class Bare(str):
    """Text that was typed without quotes, and is written so again: `007` stays a name, and `7` a number."""


def move_keys(document: Document, folder: Path) -> dict[str, Any]:
    """Return the keys as they were typed, but with paths that lead from `folder`."""
    source = FarmSource(validate(FarmKeys, document), document, Reading())
    paths = {}
    for at, typed in _find_paths(source, source.keys, ()):
        node = document.node(*at)
        if isinstance(node.value, list):  # a list of one file may stand for the file
            node = document.node(*at[:-1], 0, at[-1])
        is_fixed = typed.startswith("~") or Path(typed).is_absolute()
        paths[id(node)] = typed if is_fixed else path_from(folder, source.path(typed))

    def unwrap(node: Node) -> Any:
        if isinstance(node.value, dict):
            return {key: unwrap(each) for key, each in node.value.items() if each.value is not None}
        if isinstance(node.value, list):
            return list(map(unwrap, node.value))
        return paths.get(id(node)) or (Bare(node.value) if node.bare and node.value else node.value)

    return unwrap(document.root)


def path_from(folder: Path, file: Path) -> str:
    """Return the way to a file. It is relative where both share a folder, which can then be moved."""
    target = file.parent.resolve() / file.name  # a link keeps its name, which tells the format
    if target.parts[:2] != folder.resolve().parts[:2]:
        return target.as_posix()
    return Path(os.path.relpath(target, folder.resolve())).as_posix()


def keys_text(keys: Mapping[str, Any]) -> str:
    """Return the YAML of a farm file."""
    return yaml.dump(keys, Dumper=_Dumper, sort_keys=False, allow_unicode=True, width=110)


def _find_paths(source: FarmSource, value: Any, at: Address) -> Iterator[tuple[Address, str]]:
    """Yield every path with its place. It goes by the keys' classes, so a new section needs no mention."""
    if isinstance(value, Keys):
        typed = getattr(value, value.short_for) if value.short_for else None
        if typed and value.short_for and _is_path(source, value, typed, at):
            yield (*at, value.short_for), typed
        for name, field in type(value).model_fields.items():
            yield from _find_paths(source, getattr(value, name), (*at, field.alias or name))
    elif isinstance(value, dict | list):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _find_paths(source, item, (*at, key))


def _is_path(source: FarmSource, keys: Keys, typed: str, at: Address) -> bool:
    """Tell a file from a name, where either may stand: of a wake model, or of a turbine."""
    path = source.path(typed)
    if keys.short_for != "file":
        return path.suffix.lower() in YAML_SUFFIXES
    if not isinstance(keys, TurbineKeys):
        return True
    is_declared = keys.model_fields_set == {"file"} and typed in source.keys.turbine_types
    return (at[0] == "turbine_types" or not is_declared) and bool(path.suffix or path.is_file())


class _Dumper(yaml.SafeDumper):
    def ignore_aliases(self, data: Any) -> bool:
        return True

    def represent_bare(self, text: Bare) -> yaml.Node:
        return self.represent_scalar(self.resolve(yaml.ScalarNode, text, (True, False)), str(text))

    def represent_text(self, text: str) -> yaml.Node:
        node = self.represent_str(text)
        if text.lower() == "null" or not text[:1].isalpha():  # windscout reads more as numbers than YAML 1.1
            node.style = "'"
        return node

    def represent_items(self, items: list[Any]) -> yaml.Node:
        is_flat = not any(isinstance(item, dict) for item in items)
        return self.represent_sequence("tag:yaml.org,2002:seq", items, flow_style=is_flat)


_Dumper.add_representer(Bare, _Dumper.represent_bare)
_Dumper.add_representer(str, _Dumper.represent_text)
_Dumper.add_representer(list, _Dumper.represent_items)
