"""Read the times at which the records of a time series were taken."""

import re
from collections.abc import Sequence

import numpy as np

from windscout.farm.arrays import Floats, Ints
from windscout.formats.tables.bulk import Bytes, Packed, factorize
from windscout.formats.tables.columns import Column
from windscout.formats.tables.tables import Table

TIME = Column(
    "time",
    "timestamp date datetime date_time time_stamp valid_time datum zeit zeitstempel yyyymmdd mess_datum",
)
YEAR, MONTH, DAY = Column("year", "yr yyyy"), Column("month", "mo"), Column("day", "dy")
HOUR, MINUTE = Column("hour", "hr hh stunde"), Column("minute", "mn", "min mm")
CLOCK = Column("clock", "hhmm time uhrzeit zeit")  # the time of day, in a column beside the date
DAY_S = 86_400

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
_CLOCK = re.compile(
    r"[T\s_-]*(\d\d?)(?:[:.h]?(\d\d)(?:[:.]?(\d\d))?)?(?:[.,]\d+)?\s*([ap]\.?m)?", re.IGNORECASE
)
_PACKED_STAMP = re.compile(rb"(19|20)\d{6}[T _-]?(\d\d){1,3}Z?")  # such as 202003021350
_STAMP_WITHOUT_COLON = re.compile(rb".*\d{4}.* \d\d?[.h]\d\d(\.\d\d)?|\d{4}-\d\d-\d\d[T ]\d+Z?")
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
        if any(_DATE.match(cell) or _serial_s(cell) for cell in table.first_cells(i)[:_SAMPLE]):
            table.choose(TIME, i)
            return [TIME]
    return []


def read_times_s(table: Table, columns: Sequence[Column]) -> Floats:
    """Return each row's time (rows,) in seconds since 1970, or NaN where it has no date.

    `columns` are those of `find_time`. The time of day is in the stamps, or in columns of its own; without
    one it is midnight. Time zones are not converted.
    """
    import pandas as pd  # slow to import

    if len(columns) == 3:
        year, month, day = (table.measurements(column) for column in columns)
        which, packed = pd.factorize(np.nan_to_num(year * 10_000 + month * 100 + day))
        time_s = DAY_S * _parse_days([f"{number:.0f}" for number in packed])[which]
    else:
        time_s = _parse_stamps_s(table.packed(TIME))
    has_clock = np.nan_to_num(time_s[:1000] % DAY_S).any()
    return time_s if has_clock else time_s + _read_clock_s(table)


def _parse_stamps_s(stamps: Packed) -> Floats:
    """Cut each stamp before its hour. Dates and times of day both recur, so few have to be parsed."""
    if not any(_DATE.match(stamp.decode(errors="replace")) for stamp in stamps[:1000]):
        codes, texts = factorize(stamps)
        return np.array([_serial_s(text) or np.nan for text in texts])[codes]
    letters = stamps.view(np.uint8).reshape(len(stamps), -1)
    cuts = _find_clocks(stamps, letters)
    time_s, dates, which = np.empty(len(stamps)), [], np.empty(len(stamps), dtype=int)
    for cut in np.flatnonzero(np.bincount(cuts)).tolist():
        rows = slice(None) if (cuts == cut).all() else np.flatnonzero(cuts == cut)
        days = np.ascontiguousarray(letters[rows, :cut]).view(f"S{cut}").ravel()
        starts = np.flatnonzero(np.append(True, days[1:] != days[:-1]))
        codes, texts = factorize(days[starts])
        which[rows] = codes.repeat(np.diff(starts, append=len(days))) + len(dates)
        dates += texts
        time_s[rows] = 0
        if rest := stamps.itemsize - cut:
            codes, texts = factorize(np.ascontiguousarray(letters[rows, cut:]).view(f"S{rest}").ravel())
            time_s[rows] = np.array([_clock_s(text) for text in texts])[codes]
    return time_s + DAY_S * _parse_days(dates)[which]


def _find_clocks(stamps: Packed, letters: Bytes) -> Ints:
    """Return where in each stamp the time of day starts, or its end. `letters` are (stamps, bytes)."""
    if any(map(_PACKED_STAMP.fullmatch, stamps[:_SAMPLE])):
        return np.full(len(stamps), len("YYYYMMDD"))
    if any(map(_STAMP_WITHOUT_COLON.fullmatch, stamps[:_SAMPLE])):
        cuts = np.maximum(np.strings.rfind(stamps, b" "), np.strings.rfind(stamps, b"T"))
    else:
        cuts = (letters == ord(":")).argmax(axis=1) - 2
    return np.where(cuts > 0, cuts, stamps.itemsize)


def _read_clock_s(table: Table) -> Floats | float:
    """Return the times of day from columns of their own: `13:50` or `1350`, or hour and minute."""
    for column in (CLOCK, HOUR):
        if len(table.candidates(column)) == 1 or table.is_taken(column):
            codes, texts = table.distinct(column)
            is_hour = column is HOUR and all(len(text) <= 2 for text in texts if text.isdecimal())
            clock_s = np.array([_clock_s(text if is_hour else _with_hour(text)) for text in texts])[codes]
            if is_hour and (len(table.candidates(MINUTE)) == 1 or table.is_taken(MINUTE)):
                codes, texts = table.distinct(MINUTE)
                clock_s += np.array(
                    [60 * int(text) if re.fullmatch(r"\d\d?", text) else 0 for text in texts]
                )[codes]
            return clock_s
    return 0.0


def _with_hour(text: str) -> str:
    """Restore the zeros that a spreadsheet takes from `0050`."""
    return text.zfill(4) if text.isdecimal() else text


def _clock_s(text: str) -> float:
    """Return the seconds since midnight of `13:50`, `1:50 PM`, `1350` or `13`, or 0 for any other text."""
    if not (clock := _CLOCK.match(text)):
        return 0.0
    hour = int(clock[1]) % 12 + 12 * (clock[4][0] in "pP") if clock[4] else int(clock[1])
    return 3600.0 * hour + 60 * int(clock[2] or 0) + int(clock[3] or 0)


def _parse_days(texts: Sequence[str]) -> Floats:
    """Return days since 1970, in the format that gives the most dates, then the smoothest run of them."""
    import pandas as pd

    spaced = ["<" + _DIVIDER.sub(" ", text.lower()).strip() + " " for text in texts]

    def parse(form: str, some: Sequence[str]) -> Floats:
        dates = pd.to_datetime(some, format=form, exact=False, errors="coerce")
        return (dates - pd.Timestamp("1970-01-01")).days.to_numpy(float)

    few = spaced[:: len(spaced) // 100 + 1]
    forms = [form for form in _FORMATS if np.isfinite(parse(form, few)).any()] or _FORMATS[:1]
    readings = (parse(form, spaced) for form in forms)
    return min(readings, key=lambda days: (np.isnan(days).sum(), np.nansum(np.abs(np.diff(days)))))


def _serial_s(text: str) -> float | None:
    """Convert a spreadsheet's day number, or seconds since 1970, to seconds since 1970. Else return None."""
    try:
        number = float(text.replace(",", "."))
    except ValueError:
        return None
    if 18_000 < number < 80_000:
        return round((number - _SPREADSHEET_EPOCH_DAYS) * DAY_S)
    return number if 1e8 < number < 5e9 else None
