"""The days on which the records of a time series were taken."""

import re
from collections.abc import Sequence
from datetime import date, timedelta

import numpy as np

from windscout.farm.arrays import Floats
from windscout.formats.tables.columns import Column
from windscout.formats.tables.tables import Table

TIME = Column("time", "timestamp date datetime date_time time_stamp valid_time datum zeit zeitstempel")
YEAR, MONTH, DAY = Column("year", "yr yyyy"), Column("month", "mo"), Column("day", "dy")

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_DATE = re.compile(r"(\d{1,4})([-/. ])(\d{1,2}|[a-z]{3,9})\2(\d{1,4})")
_SPELLED = re.compile(r"([a-z]{3,9})\.? (\d{1,2}),? (\d{4})")
_COMPACT = re.compile(r"((?:19|20)\d\d)([01]\d)([0-3]\d)(?:\d\d){0,3}(?!\d)")
_CLOCK = re.compile(r"[T\s_]+\d{1,2}:\d\d.*")
_ORDERS = ((0, 1, 2), (2, 1, 0), (2, 0, 1))  # where year, month and day stand
_EPOCH = date(1970, 1, 1)
_SPREADSHEET_EPOCH_DAYS = 25_569
_SAMPLE = 20


def find_time(table: Table) -> list[Column]:
    """The columns that date the rows, if any do."""
    if table.is_chosen(TIME):
        return [TIME]
    for i in range(table.width):
        if any(_parts(cell) for cell in table.first_cells(i)[:_SAMPLE] if not cell.isdecimal()):
            table.choose(TIME, i)
            return [TIME]
    if all(len(table.candidates(column)) == 1 for column in (YEAR, MONTH, DAY)):
        return [YEAR, MONTH, DAY]
    for i in table.candidates(TIME):
        if any(_parts(cell) or _serial_day(cell) for cell in table.first_cells(i)[:_SAMPLE]):
            table.choose(TIME, i)
            return [TIME]
    return []


def read_days(table: Table, columns: Sequence[Column]) -> Floats:
    """(rows,): days since 1970, NaN where a row has no date."""
    import pandas as pd  # slow to import

    if len(columns) == 3:
        year, month, day = (table.measurements(column) for column in columns)
        which, packed = pd.factorize(np.nan_to_num(year * 10_000 + month * 100 + day))
        return _days([f"{number:.0f}" for number in packed])[which]
    stamps = table.cells(TIME)
    # Only the date is parsed, and each only once.
    clock = next(filter(None, map(_CLOCK.search, stamps[:_SAMPLE])), None)
    dates = (
        [stamp[: stamp.find(":") + 3][:-5] if ":" in stamp else stamp for stamp in stamps]
        if clock
        else stamps
    )
    which, distinct = pd.factorize(np.asarray(dates, dtype=object))
    return _days(distinct)[which]


def repeated_stamps(table: Table) -> int:
    """How many rows repeat the date and time of an earlier one."""
    stamps = table.cells(TIME)
    return len(stamps) - len(set(stamps)) if _CLOCK.search(stamps[0]) else 0


def day_text(day: float) -> str:
    return (_EPOCH + timedelta(int(day))).isoformat()


def _days(texts: Sequence[str]) -> Floats:
    """Day and month stand in the order that gives the most dates, then the smoothest run of them."""
    parts = [_parts(text) for text in texts]
    if not any(parts):
        return np.array([_serial_day(text) or np.nan for text in texts])
    readings = [np.array([_day(three, order) for three in parts]) for order in _ORDERS]
    return min(readings, key=lambda days: (np.isnan(days).sum(), np.nansum(np.abs(np.diff(days)))))


def _parts(text: str) -> tuple[int, ...] | None:
    text = text.strip(" '").lower()
    if spelled := _SPELLED.match(text):
        words = spelled.group(3, 1, 2)
    elif divided := _DATE.match(text):
        words = divided.group(1, 3, 4)
    elif compact := _COMPACT.match(text):
        words = compact.group(1, 2, 3)
    else:
        return None
    if not words[1].isdecimal() and words[1][:3] not in _MONTHS:
        return None
    return tuple(int(word) if word.isdecimal() else _MONTHS.index(word[:3]) + 1 for word in words)


def _day(parts: tuple[int, ...] | None, order: tuple[int, int, int]) -> float:
    if parts is None:
        return np.nan
    year, month, day = (parts[i] for i in order)
    year += 0 if year >= 100 else 2000 if year < 70 else 1900
    try:
        return (date(year, month, day) - _EPOCH).days
    except ValueError:
        return np.nan


def _serial_day(text: str) -> float | None:
    """A spreadsheet's day number, or seconds since 1970."""
    try:
        number = float(text.replace(",", "."))
    except ValueError:
        return None
    if 18_000 < number < 80_000:
        return number // 1 - _SPREADSHEET_EPOCH_DAYS
    return number // 86_400 if 1e8 < number < 5e9 else None
