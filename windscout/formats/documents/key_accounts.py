"""Keep account of the keys that readers take from other programs' YAML files, and list the rest."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from windscout.formats.documents.yaml_file import Node
from windscout.formats.files.reading import Place, Reading
from windscout.formats.files.wording import listed, nearest, printable

Address = tuple[Any, ...]  # a file, then the keys and list indices that lead from its top to a value

_LABELS = ("name", "title", "description")
_MEANINGS = (
    "air_density",
    "density",
    "exclusions",
    "hub_height",
    "hub_heights",
    "locked",
    "losses",
    "max_move",
    "minimum_spacing",
    "neighbors",
    "pinned",
    "rotor_diameter",
    "setback",
    "shear",
    "spacing",
    "turbulence_intensity",
)
_ALIKE = 0.85  # `optimization` is this like `optimisation`, and `gross_AEP` less like `net_AEP`


@dataclass
class KeyAccount:
    """What has been taken from the files of one reading. A file that is read twice has one account."""

    files: dict[Path, tuple[Path, Any]] = field(default_factory=dict)  # its name as given, and its top level
    used: set[Address] = field(default_factory=set)  # with all that lies beneath
    entered: set[Address] = field(default_factory=set)  # something beneath these is used
    missed: dict[Address, set[str]] = field(default_factory=lambda: defaultdict(set))  # asked for in vain

    @classmethod
    def of(cls, reading: Reading) -> "KeyAccount":
        """Return the reading's account, which is opened by the first file."""
        if not (opened := [account for account in reading.accounts if isinstance(account, cls)]):
            reading.accounts.append(account := cls())
            return account
        return opened[0]

    def open(self, path: Path, top: Any) -> Address:
        """Add a file, and return the address of its top level."""
        self.files[path.resolve()] = path, top
        return (path.resolve(),)

    def __call__(self, reading: Reading) -> None:
        """Settle the account: one entry for each file, and a warning for each key that may matter."""
        for resolved, (path, top) in self.files.items():
            if (resolved,) not in self.entered:
                continue
            idle = {_name(address): (address, line) for address, line in self._idle((resolved,), top)}
            harmless = []
            for name, (address, line) in idle.items():
                if meant := nearest(address[-1], self.missed[address[:-1]], _ALIKE):
                    reading.leave_out(Place(path, line), f"{name} is not used. Did you mean `{meant}`?", True)
                elif address[-1].lower() in _MEANINGS:
                    reading.leave_out(Place(path, line), f"{name} is not used", True)
                else:
                    harmless.append(name)
            if harmless:
                reading.leave_out(Place(path), f"these keys are not used: {listed(harmless)}")

    def _idle(self, address: Address, held: Any) -> Iterator[tuple[Address, int | None]]:
        """Yield the outermost keys of which nothing is used, with their lines."""
        value = held.value if isinstance(held, Node) else held
        if address in self.used or not isinstance(value, dict | list):
            return
        for key, child in value.items() if isinstance(value, dict) else enumerate(value):
            if (*address, key) in self.entered or self.missed.get((*address, key)):
                yield from self._idle((*address, key), child)
            elif isinstance(key, str) and key not in _LABELS and not _is_empty(child):
                yield (*address, key), child.line if isinstance(child, Node) else None


def _is_empty(held: Any) -> bool:
    return isinstance(held, Node) and not held.value


def _name(address: Address) -> str:
    return f"`{printable('.'.join(key for key in address[1:] if isinstance(key, str)))}`"
