"""Write CSV that is safe to open in a spreadsheet."""

import csv
import io
from collections.abc import Iterable, Sequence
from typing import Any

_GUARDED_STARTS = ("=", "+", "-", "@", "\t", "\r", "# ", "// ")


def as_text(cell: str) -> str:
    """Put an apostrophe before a cell that a spreadsheet would take for a formula, or we for a comment."""
    return f"'{cell}" if cell.lstrip("'").startswith(_GUARDED_STARTS) else cell


def as_typed(cell: str) -> str:
    """Remove the apostrophe that `as_text` added."""
    return cell.removeprefix("'") if cell.lstrip("'").startswith(_GUARDED_STARTS) else cell


def csv_text(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(header)
    writer.writerows(rows)
    return text.getvalue()
