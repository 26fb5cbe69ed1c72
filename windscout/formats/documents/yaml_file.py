"""Read YAML from the parser's events, so that lines are kept and no tag is ever run."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from windscout.farm.errors import InputError
from windscout.formats.documents import commas
from windscout.formats.files.reading import FileSpec, Place, Reading
from windscout.formats.files.wording import quoted

YAML_SUFFIXES = (".yaml", ".yml")
MOST_LEVELS = 40
MOST_ALIASED_VALUES = 100_000

_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_PLAIN_TAGS = {None, "!"} | {f"tag:yaml.org,2002:{tag}" for tag in ("str", "int", "float", "seq", "map")}
_INTEGER = re.compile(r"[+-]?\d{1,30}(_\d{3}){0,9}")
_FLOAT = re.compile(r"[+-]?(\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?")


@dataclass(frozen=True, slots=True)
class Node:
    """A YAML value with its line. A value in a mapping has the line of its key."""

    value: "dict[str, Node] | list[Node] | str | None"
    line: int
    bare: bool = False  # text without quotes, which may stand for a number
    is_include: bool = False  # the value names a file that stands for it

    def as_text(self) -> Any:
        """Return the value as dicts and lists in which every scalar is still the text that was typed."""
        return self._unwrap(typed=False)

    def as_typed(self) -> Any:
        """Return the value as dicts and lists, with numbers and booleans converted as in YAML 1.2."""
        return self._unwrap(typed=True)

    def _unwrap(self, typed: bool) -> Any:
        if isinstance(self.value, dict):
            return {key: node._unwrap(typed) for key, node in self.value.items()}
        if isinstance(self.value, list):
            return [node._unwrap(typed) for node in self.value]
        return _convert_scalar(self.value) if typed and self.bare and self.value else self.value


@dataclass(frozen=True)
class Document:
    """A YAML file whose top level is a mapping."""

    path: Path
    root: Node
    first_include: int | None = None  # its line

    def refuse_includes(self) -> None:
        if self.first_include:
            place = Place(self.path, self.first_include)
            raise place.error("the tag `!include` is not read", "Write the value out.")

    def node(self, *keys: str | int) -> Node:
        """Return the node under these keys or, if it is absent, the deepest one on the way to it."""
        node = self.root
        for key in keys:
            if isinstance(node.value, list) and isinstance(key, int) and key < len(node.value):
                node = node.value[key]
            elif isinstance(node.value, dict) and key in node.value:
                node = node.value[str(key)]
            elif key != 0:  # one item may stand for a list of one
                break
        return node

    def place(self, *keys: str | int) -> Place:
        node = self.node(*keys)
        return Place(self.path, None if node is self.root else node.line)


def refuse_picks(spec: FileSpec) -> None:
    """Refuse the keys that pick a part of a table or a GIS file."""
    if spec.picks:
        raise spec.origin.error("a YAML file has no `columns`, `layer` or `where`", "Remove the key.")


def read_yaml(spec: FileSpec, reading: Reading, includes: bool = False) -> Document:
    """Read a YAML file of keys. `!include` is refused, unless `includes` keeps it for `Entry` to follow."""
    document = parse_yaml(spec, reading)
    if not isinstance(document.root.value, dict):
        cause = "the file is empty" if document.root.value is None else "the file holds no YAML keys"
        raise spec.error(cause, "Give a YAML file of `key: value` lines.")
    if not includes:
        document.refuse_includes()
    return document


def parse_yaml(spec: FileSpec, reading: Reading) -> Document:
    """Read a YAML file that may hold any value, as an included file does."""
    text = reading.text(spec).replace("\u00a0", " ")  # pasted from a web page
    try:
        builder = _Builder(spec.file, yaml.parse(text, _LOADER))
        root = builder.document()
    except yaml.YAMLError as error:
        raise _syntax_error(spec.file, text, error) from None
    return Document(spec.file, root or Node(None, 1), builder.first_include)


def _convert_scalar(text: str) -> object:
    if _INTEGER.fullmatch(text):
        return int(text)
    if _FLOAT.fullmatch(text):
        return float(text)
    return {"true": True, "false": False}.get(text.lower(), text)


def _syntax_error(path: Path, text: str, error: yaml.YAMLError) -> InputError:
    mark, opened = getattr(error, "problem_mark", None), getattr(error, "context_mark", None)
    problem = getattr(error, "problem", None) or getattr(error, "reason", "it cannot be parsed")
    lines = text.split("\n")
    line = min(mark.line + 1, len(lines)) if mark else None
    remedy = "Check the indentation, the brackets and the space after each colon."
    if line and re.match(r" *\t", lines[line - 1]):
        problem, remedy = "a tab indents this line", "Indent with spaces."
    elif "escape" in problem or "hexdecimal" in problem:
        remedy = "Write paths with / or in single quotes."
    elif opened and line and opened.line + 1 < line:
        problem += f", in what starts on line {opened.line + 1}"
    return InputError(path, line, cause=f"this is not valid YAML: {problem}", remedy=remedy)


class _Builder:
    """Builds nodes from the parser's events, and refuses too deep nesting and too many aliased values."""

    def __init__(self, path: Path, events: Iterator[Any]) -> None:
        self.path = path
        self.events = events
        self.anchors: dict[str, tuple[Node, int, int]] = {}  # the node, its values, its levels
        self.values = 0
        self.aliased = 0
        self.deepest = 0
        self.first_include: int | None = None

    def document(self) -> Node | None:
        root = None
        for event in self.events:
            if isinstance(event, yaml.NodeEvent) and (node := self.node(event, 1)).value is not None:
                if root is not None:
                    raise Place(self.path, node.line).error("a second document starts", "Remove the `---`.")
                root = node
        return root

    def node(self, event: Any, level: int, key: str | None = None) -> Node:
        line = event.start_mark.line + 1
        if isinstance(event, yaml.AliasEvent):
            return self.alias(str(event.anchor), line, level)
        is_include = event.tag == "!include" and isinstance(event, yaml.ScalarEvent)
        if event.tag not in _PLAIN_TAGS and not is_include:
            cause = f"the tag {quoted(event.tag)} is not read"
            raise Place(self.path, line).error(cause, "Write the value out.")
        values, deepest, self.deepest = self.values, self.deepest, 0
        self.count(1, level, line)
        if is_include:
            node = Node(event.value, line, is_include=True)
            self.first_include = self.first_include or line
        elif isinstance(event, yaml.ScalarEvent):
            bare = not event.style and event.tag != "tag:yaml.org,2002:str"
            is_null = bare and event.value.lower() in ("", "~", "null")
            node = Node(None if is_null else event.value, line, bare)
        elif isinstance(event, yaml.SequenceStartEvent):
            node = Node(self.sequence(level, key), line)
        else:
            node = Node(self.mapping(level), line)
        if event.anchor:
            self.anchors[event.anchor] = node, self.values - values, self.deepest - level
        self.deepest = max(deepest, self.deepest)
        return node

    def children(self) -> Iterator[Any]:
        while not isinstance(event := next(self.events), yaml.CollectionEndEvent):
            yield event

    def sequence(self, level: int, key: str | None) -> list[Node]:
        items = [(event, self.node(event, level + 1)) for event in self.children()]
        commas.refuse_in_list(
            [event for event, _ in items if isinstance(event, yaml.ScalarEvent)], key, self.path
        )
        return [node for _, node in items]

    def mapping(self, level: int) -> dict[str, Node]:
        own: dict[str, Node] = {}
        value_event = None
        for key_event in self.children():
            key = self.node(key_event, level + 1)
            place = Place(self.path, key.line)
            if not isinstance(key.value, str):
                raise place.error("a key is not a word", "Write `key: value`.")
            value_before, value_event = value_event, next(self.events)
            value = self.node(value_event, level + 1, key.value)
            if value.value is None:
                commas.refuse_in_mapping(value_before, key_event, self.path)
            # A published IEA Wind Task 37 rose states the same units twice.
            if key.value in own and (key.value, own[key.value].value) != ("units", value.value):
                cause = f"{quoted(key.value)} is given twice, on lines {own[key.value].line} and {key.line}"
                raise place.error(cause, "Keep one.")
            own[key.value] = Node(value.value, key.line, value.bare, value.is_include)
        if "<<" not in own:
            return own
        inherited = self.merge(own.pop("<<"))
        return inherited | own

    def merge(self, node: Node) -> dict[str, Node]:
        keys: dict[str, Node] = {}
        for source in node.value if isinstance(node.value, list) else [node]:
            if not isinstance(source.value, dict):
                raise Place(self.path, node.line).error("`<<` has no keys to merge", "Give it a mapping.")
            keys = source.value | keys
        return keys

    def alias(self, name: str, line: int, level: int) -> Node:
        place = Place(self.path, line)
        if name not in self.anchors:
            raise place.error(f"no finished value is named &{name}", "Put text that starts with * in quotes.")
        node, values, levels = self.anchors[name]
        self.aliased += values
        if self.aliased > MOST_ALIASED_VALUES:
            raise place.error(
                f"aliases repeat more than {MOST_ALIASED_VALUES:,} values", "Use fewer aliases."
            )
        self.count(values, level + levels, line)
        return Node(node.value, line, node.bare, node.is_include)

    def count(self, values: int, level: int, line: int) -> None:
        if level > MOST_LEVELS:
            raise Place(self.path, line).error(
                f"values nest more than {MOST_LEVELS} deep", "Check the brackets."
            )
        self.values += values
        self.deepest = max(self.deepest, level)
