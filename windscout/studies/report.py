"""How a study reports: its progress, its outcome and its files."""

import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from windscout.progress import Listener

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Table:
    """A table of text, ready to print. The first column names the row."""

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


def name_phases(progress: Listener, case: str) -> Listener:
    """Return a listener that puts a case's name before each phase."""
    return lambda step: progress(replace(step, phase=f"{case}: {step.phase}"))


def saver(out: Path, *names: str) -> Callable[..., tuple[Path, ...]]:
    """Check the output folder now, and return a function that saves a record and one figure per name."""
    from windscout.formats.run.outputs import RunFolder  # here, since --help imports this module
    from windscout.report.figures import png

    outputs = ["study.json", *names]
    with RunFolder(out, [], outputs):
        pass

    def save(record: Mapping[str, Any], *figures: "Figure") -> tuple[Path, ...]:
        text = json.dumps(record, indent=1, ensure_ascii=False) + "\n"
        with RunFolder(out, [], outputs) as folder:
            folder.publish(dict(zip(outputs, [text.encode(), *map(png, figures)], strict=True)))
        return tuple(folder.path / name for name in outputs)

    return save
