"""Read the days on which the records of a time series were taken."""

import re
from collections.abc import Sequence

import numpy as np

from windscout.farm.arrays import Floats
from windscout.formats.tables.columns import Column
from windscout.formats.tables.tables import Table

TIME = Column("time", "timestamp date datetime date_time time_stamp valid_time datum zeit zeitstempel")
YEAR, MONTH, DAY = Column("year", "yr yyyy"), Column("month", "mo"), Column("day", "dy")

_MONTH = "(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_DATE = re.compile(  # tells a column of dates from one of numbers or classes, such as `10.5-11.5`
    rf"[ ']*(\d{{1,4}}([-/. ])(\d\d?|{_MONTH})\2\d|{_MONTH}\.? \d\d?,? \d{{4}}"
    r"|(19|20)\d\d[01]\d[0-3]\d(\d\d){0,3}(?!\d))",
    re.IGNORECASE,
)
_DIVIDER = re.compile(r"(?<=[a-z]{3})[a-z]+\W*|[\W_]+|(?<=\d)[tz]")  # also cuts `september` to `sep`
_ORDERS = ("%Y %m %d", "%d %m %Y", "%m %d %Y", "%Y %b %d", "%d %b %Y", "%b %d %Y")
# `<` and the last space mark a date's ends, so that a two-digit year cannot match half of `2020`.
_FORMATS = (*(f"<{order.replace('Y', year)} " for year in "Yy" for order in _ORDERS), "<%Y%m%d")
_CLOCK = re.compile(r"[T\s_]+\d{1,2}:\d\d.*")
_SPREADSHEET_EPOCH_DAYS = 25_569
_SAMPLE = 20


def find_time(table: Table) -> list[Column]:
    """Return the columns that date the rows: one of stamps, three of year, month and day, or none."""
    if table.is_chosen(TIME):
        return [TIME]
    for i in range(table.width):
        if any(_DATE.match(cell) for cell in table.first_cells(i)[:_SAMPLE] if not cell.isdecimal()):
            table.choose(TIME, i)
            return [TIME]
    if all(len(table.candidates(column)) == 1 for column in (YEAR, MONTH, DAY)):
        return [YEAR, MONTH, DAY]
    for i in table.candidates(TIME):
        if any(_DATE.match(cell) or _serial_day(cell) for cell in table.first_cells(i)[:_SAMPLE]):
            table.choose(TIME, i)
            return [TIME]
    return []


def read_days(table: Table, columns: Sequence[Column]) -> Floats:
    """Return each row's day, counted from 1970, or NaN where it has no date."""
    import pandas as pd  # slow to import

    if len(columns) == 3:
        year, month, day = (table.measurements(column) for column in columns)
        which, packed = pd.factorize(np.nan_to_num(year * 10_000 + month * 100 + day))
        return _parse_days([f"{number:.0f}" for number in packed])[which]
    stamps = table.cells(TIME)
    if any(map(_CLOCK.search, stamps[:_SAMPLE])):
        # Without their times of day the stamps repeat, so far fewer have to be parsed.
        stamps = np.array(
            [stamp.partition(":")[0][:-2] if ":" in stamp else stamp for stamp in stamps], object
        )
    which, distinct = pd.factorize(stamps)
    return _parse_days(distinct)[which]


def repeated_stamps(table: Table) -> int:
    """Count the rows that repeat the date and time of an earlier one."""
    stamps = table.cells(TIME)
    return len(stamps) - len(set(stamps)) if _CLOCK.search(stamps[0]) else 0


def day_text(day: float) -> str:
    return str(np.datetime64(int(day), "D"))


def _parse_days(texts: Sequence[str]) -> Floats:
    """Return days since 1970, in the format that gives the most dates, then the smoothest run of them."""
    import pandas as pd

    if not any(map(_DATE.match, texts)):
        return np.array([_serial_day(text) or np.nan for text in texts])
    spaced = ["<" + _DIVIDER.sub(" ", text.lower()).strip() + " " for text in texts]
    parsed = (pd.to_datetime(spaced, format=form, exact=False, errors="coerce") for form in _FORMATS)
    readings = ((dates - pd.Timestamp("1970-01-01")).days.to_numpy(float) for dates in parsed)
    return min(readings, key=lambda days: (np.isnan(days).sum(), np.nansum(np.abs(np.diff(days)))))


def _serial_day(text: str) -> float | None:
    """Convert a spreadsheet's day number, or seconds since 1970, to days since 1970. Else return None."""
    try:
        number = float(text.replace(",", "."))
    except ValueError:
        return None
    if 18_000 < number < 80_000:
        return number // 1 - _SPREADSHEET_EPOCH_DAYS
    return number // 86_400 if 1e8 < number < 5e9 else None
