"""Walk another program's YAML file. An `!include` is opened only once its value is needed.

A key is used once its value has been read. All other keys go to `Reading.leave_out` when the reading ends.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np

from windscout.farm.arrays import Floats
from windscout.farm.errors import InputError
from windscout.formats.documents.key_accounts import Address, KeyAccount
from windscout.formats.documents.netcdf import read_netcdf
from windscout.formats.documents.yaml_file import Node, parse_yaml, read_yaml
from windscout.formats.files.reading import FileSpec, Place, Reading
from windscout.formats.files.wording import listed, quoted

MOST_INCLUDES = 1_000
MOST_INCLUDE_LEVELS = 8

_GAPS = {"nan", ".nan"}


@dataclass(frozen=True)
class Entry:
    """A value with its file and line. An absent key gives a false entry, so `entry["a"]["b"]` is safe."""

    held: Any  # a Node, or plain values
    place: Place
    reading: Reading
    name: str = ""
    _depth: int = 0  # the number of files included on the way here
    _opened: Iterator[int] = field(default_factory=count)  # counts the includes of the whole document
    _account: KeyAccount = field(default_factory=KeyAccount, repr=False)
    _address: Address = ()
    _parent: "Entry | None" = field(default=None, repr=False)  # what holds or includes it

    @classmethod
    def read(cls, spec: FileSpec, reading: Reading) -> "Entry":
        """Read a YAML file, and return its top level."""
        return cls(read_yaml(spec, reading, includes=True).root, Place(spec.file), reading).accounted()

    def accounted(self) -> "Entry":
        """Return this top level of a file, with the keys that nobody reads to be listed as left out."""
        account = KeyAccount.of(self.reading)
        return replace(self, _account=account, _address=account.open(self.place.file or Path(), self.held))

    @property
    def value(self) -> Any:
        return self.held.value if isinstance(self.held, Node) else self.held

    def __bool__(self) -> bool:
        return self.value is not None

    def __contains__(self, key: str) -> bool:
        return isinstance(self.value, dict) and key in self.value

    def __getitem__(self, key: str) -> "Entry":
        if self and not isinstance(self.value, dict):
            raise self.error("is not a set of keys", f"Write `{key}:` beneath it, indented.")
        if self and key not in self.value:
            self._account.missed[self._address].add(key)
        return self._child((self.value or {}).get(key), f"{self.name}.{key}".lstrip("."), key)

    def need(self, key: str) -> "Entry":
        """Return the entry under a key, and refuse the file if it is absent."""
        if not (child := self[key]):
            raise child.error("is missing", "Add it.")
        return child

    def items(self) -> dict[str, "Entry"]:
        if self and not isinstance(self.value, dict):
            raise self.error("is not a set of keys", "Write `key: value` lines beneath it, indented.")
        return {key: self[key] for key in self.value or {}}

    def each(self) -> list["Entry"]:
        """Return the items of a list. A single value counts as a list of one."""
        if isinstance(self.value, list):
            return [self._child(item, self.name, i) for i, item in enumerate(self.value)]
        return [self] if self else []

    def first(self, noun: str, lacking: str, others: str) -> "Entry":
        """Return the first item of a list. `lacking` is the remedy for none; `others` says what is lost."""
        every = self.each()
        if not every:
            raise self.error("is empty", lacking)
        for other in every[1:]:
            other.mark_used()
        if len(every) > 1:
            what = f"of {len(every)} {noun}s only the first is used; {others}"
            self.reading.leave_out(self.place, what, matters=True)
        return every[0]

    def by_key(self) -> dict[str, "Entry"]:
        """Return a mapping's items by key, or a list's by their index as text."""
        if isinstance(self.value, list):
            return {str(i): entry for i, entry in enumerate(self.each())}
        return self.items()

    def text(self, default: str = "") -> str:
        if isinstance(self.value, dict | list):
            raise self.error("is not text", "Give one word or phrase.")
        self.mark_used()
        return str(self.value) if self else default

    def plain(self) -> Any:
        """Return the value as dicts, lists, numbers and booleans. Numbers in quotes are converted too."""
        self.mark_used()
        if isinstance(self.value, dict):
            return {key: entry.plain() for key, entry in self.items().items()}
        if isinstance(self.value, list):
            return [
                _parse_scalar(item) if _is_scalar(item) else self._child(item, self.name, i).plain()
                for i, item in enumerate(self.value)
            ]
        return _parse_scalar(self.held) if isinstance(self.held, Node) else self.held

    def number(self, least: float = -np.inf, most: float = np.inf, default: float | None = None) -> float:
        if not self and default is not None:
            return default
        values = self.numbers()
        if values.size != 1:
            raise self.error(f"holds {values.size} numbers", "Give one.")
        if not least <= values.item() <= most:
            raise self.error(f"is {values.item():g}", f"Give a number from {least:g} to {most:g}.")
        return values.item()

    def numbers(self, gaps: bool = False) -> Floats:
        """Return a number, or nested lists of them, as an array. With `gaps`, NaN and null become NaN."""
        if not self:
            raise self.error("is missing", "Add it.")
        cells = self.plain()
        if not (isinstance(cells, np.ndarray) and cells.dtype.kind in "fiu"):
            cells = np.array(cells, dtype=object)
            for i, cell in enumerate(cells.flat):
                if isinstance(cell, list):
                    raise self.error("has rows of different lengths", "Give every row the same length.")
                if cell is None or (isinstance(cell, str) and cell.lower() in _GAPS):
                    cells.flat[i] = np.nan
                elif isinstance(cell, bool) or not isinstance(cell, int | float):
                    raise self.error(f"holds {quoted(cell)}", "Give plain numbers, with a decimal point.")
        values = cells.astype(float)
        if not values.size or np.isinf(values).any() or (np.isnan(values).any() and not gaps):
            raise self.error("is empty, or has a gap or an infinity", "Give every number.")
        return values

    def columns(self, *keys: str) -> Floats:
        """Return the lists under `keys` as an array (keys, rows). They must be equally long."""
        lists = [np.atleast_1d(self[key].numbers()) for key in keys]
        if any(values.shape != (len(lists[0]),) for values in lists):
            sizes = ", ".join(f"{values.size} in `{key}`" for key, values in zip(keys, lists, strict=True))
            raise self.error(f"has lists that do not match: {sizes}", "Give flat lists of one length.")
        return np.array(lists)

    def points(self) -> Floats:
        """Return a list of [x, y] as an array (n, 2)."""
        xy = self.numbers()
        if xy.ndim != 2 or xy.shape[1] != 2:
            raise self.error("is not a list of points", "Write each as [x, y].")
        return xy

    def error(self, fault: str, remedy: str) -> InputError:
        """Build an error that starts with this entry's name, which `fault` continues."""
        return self.place.error(f"`{self.name}` {fault}" if self.name else f"the file {fault}", remedy)

    def warn(self, text: str) -> None:
        self.reading.warn(self.place, text)

    def mark_used(self) -> None:
        """Count this value and all beneath it as accounted for. Reading it does so too."""
        if self:
            self._account.used.add(self._address)
            entry: Entry | None = self
            while entry is not None:
                self._account.entered.add(entry._address)
                entry = entry._parent

    def leave_out(self, what: str, matters: bool = False) -> None:
        """Say in a clause of the reader's own that this value is not used."""
        self.mark_used()
        self.reading.leave_out(self.place, what, matters)

    def leave_out_keys(self, keys: Iterable[str], what: str, matters: bool = False) -> None:
        """Say that some keys of this entry are not used, without opening the files that they include."""
        if given := list(keys):
            self._account.entered.update((*self._address, key) for key in given)
            self._account.used.update((*self._address, key) for key in given)
            self.reading.leave_out(self.place, f"{what}: {listed(map(quoted, given))}", matters)

    def _child(self, held: Any, name: str, key: str | int) -> "Entry":
        place = Place(self.place.file, held.line) if isinstance(held, Node) else self.place
        shared = self._depth, self._opened, self._account
        entry = Entry(held, place, self.reading, name, *shared, (*self._address, key), self)
        while isinstance(entry.held, Node) and entry.held.is_include:
            entry = entry._open_include()
        return entry

    def _open_include(self) -> "Entry":
        path = Path(self.place.file or "").parent / str(self.value).replace("\\", "/")
        if self._depth >= MOST_INCLUDE_LEVELS or next(self._opened) >= MOST_INCLUDES:
            raise self.place.error(
                f"files are included more than {MOST_INCLUDE_LEVELS} deep or {MOST_INCLUDES:,} times",
                "Check that no file includes itself.",
            )
        spec = FileSpec(path, origin=self.place)
        held = (
            read_netcdf(spec, self.reading) if spec.suffix == ".nc" else parse_yaml(spec, self.reading).root
        )
        address = self._account.open(path, held)
        return replace(
            self, held=held, place=Place(path), _depth=self._depth + 1, _address=address, _parent=self
        )


def _parse_scalar(scalar: Node) -> Any:
    return Node(scalar.value, scalar.line, bare=True).as_typed()


def _is_scalar(item: Any) -> bool:
    return isinstance(item, Node) and isinstance(item.value, str) and not item.is_include
