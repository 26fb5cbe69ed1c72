"""Read a table's frequencies, and tell a rose from a time series by them."""

import numpy as np

from windscout.farm.arrays import Floats
from windscout.formats.files.numerals import parse_numeral
from windscout.formats.files.reading import Reading
from windscout.formats.tables.columns import PERCENT, Column, Heading, units
from windscout.formats.tables.dates import TIME
from windscout.formats.tables.tables import Table
from windscout.formats.wind.columns.context import HEIGHT
from windscout.formats.wind.columns.sensors import (
    AIR_DENSITY,
    DIRECTION_SENSOR,
    SPEED_SENSOR,
    TURBULENCE_SENSOR,
)

_MOST_SECTORS = 72
_SHARE_OF_TIME = Column("time", "of_time duration", units=PERCENT)


class _Frequency(Column):
    def rank(self, heading: Heading) -> int:
        is_share = _SHARE_OF_TIME.rank(heading) and _SHARE_OF_TIME.unit(heading) in PERCENT
        return 1 if is_share else super().rank(heading)


FREQUENCY = _Frequency(
    "frequency",
    "frequencies freq freq_val freq_table probability prob weight weights sector_frequency sector_probability"
    " relative_frequency occurrence häufigkeit",
    "f p hours hours_per_year count counts percent percentage share fraction duration percent_of_time"
    " percent_time percentage_of_time fraction_of_time share_of_time time_share time_fraction",
    PERCENT | units({"h hr hrs hours h/a h/yr h/year hours/year count counts": 1}),
)


def read_frequencies(table: Table) -> Floats:
    frequency = table.numbers(FREQUENCY)
    refuse_bad_frequencies(table, FREQUENCY, frequency)
    if not frequency.any():
        raise table.error(None, FREQUENCY, "every frequency is 0", "Give how often each wind occurs.")
    return frequency


def refuse_bad_frequencies(table: Table, column: Column, frequency: Floats) -> None:
    table.refuse(frequency < 0, column, "is negative", "Use 0 for wind that never occurs.")
    table.refuse(frequency > 1e15, column, "is too large", "Give fractions, percent or counts.")


def is_surely_frequency(heading: Heading) -> bool:
    return FREQUENCY.rank(heading) == 2


def has_frequencies(table: Table, reading: Reading) -> bool:
    """Return whether an undated table of speeds and directions is a rose. Ask where it might be one.

    `P` may be a power or a pressure, and `hours` or `count` may number the records.
    """
    found = table.candidates(FREQUENCY)
    if not found:
        known = (SPEED_SENSOR, DIRECTION_SENSOR, TURBULENCE_SENSOR, AIR_DENSITY)
        clocks = sum(_tells_time(table, i) for i in table.candidates(TIME))
        has_other = table.width > sum(map(table.has, (*known, HEIGHT))) + clocks
        if has_other and _is_each_once(table) and (_is_grid(table) or len(table) <= _MOST_SECTORS):
            raise table.heading_place.error(
                "the rows look like the bins of a rose, but there is no column frequency",
                "Head one column `frequency`, or choose it with `columns: {frequency: HEADING}`; a time"
                " series needs a column of dates.",
            )
        return False
    heading = table.headings[found[0]]
    if len(found) > 1 or is_surely_frequency(heading) or FREQUENCY.unit(heading) in PERCENT:
        return True
    if heading.key.startswith("p") and heading.key[1:] in ("", *FREQUENCY.units):
        if FREQUENCY.unit(heading) not in ("", *FREQUENCY.units):
            return False
        total = np.nansum(table.measurements(FREQUENCY))
        if min(abs(total - 1), abs(total / 100 - 1)) < 0.03 or (_is_each_once(table) and _is_grid(table)):
            return True
    elif not _counts_up(table, found[0]):
        return True
    table.mark_used(found[0])
    text = f"the column {heading.text} does not look like frequencies, so the rows were read as a time series"
    text += f" without it. If it holds them, add `columns: {{frequency: {found[0] + 1}}}`"
    reading.leave_out(table.heading_place, text, matters=True)
    return False


def _tells_time(table: Table, i: int) -> bool:
    """Return whether a column `time` holds times of day or rises, unlike the hours of a rose's bins."""
    cells = table.first_cells(i)
    numerals = [parse_numeral(cell) for cell in cells]
    return not all(numerals) or bool((np.diff([n.with_point or 0 for n in numerals if n]) > 0).all())


def _counts_up(table: Table, i: int) -> bool:
    cells = table.first_cells(i)
    is_whole = len(cells) > 8 and all(cell.isdecimal() and len(cell) < 16 for cell in cells)
    return is_whole and len(steps := np.unique(np.diff(list(map(int, cells))))) == 1 and steps[0] > 0


def _bins(table: Table) -> list[tuple[str, str]]:
    """Return the direction and speed of each row, or nothing if it is not clear which columns they are."""
    pair = (DIRECTION_SENSOR, SPEED_SENSOR)
    if not all(table.is_taken(column) or len(table.candidates(column)) == 1 for column in pair):
        return []
    return list(zip(*(table.cells(column) for column in pair), strict=True))


def _is_each_once(table: Table) -> bool:
    return len(set(_bins(table))) == len(table)


def _is_grid(table: Table) -> bool:
    directions, speeds = (set(cells) for cells in zip(*_bins(table), strict=True))
    return len(table) >= 0.2 * len(directions) * len(speeds)
