"""What a study hands back."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any


@dataclass(frozen=True)
class Table:
    """Text, ready to print. The first column names the row."""

    title: str
    header: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]


@dataclass(frozen=True)
class Report:
    """A study's outcome: `record` for `--json`, tables and notes for the reader, and the files written."""

    record: dict[str, Any]
    tables: tuple[Table, ...]
    notes: tuple[str, ...]
    files: tuple[Path, ...]
