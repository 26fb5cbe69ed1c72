"""Read the speeds of a rose, which are listed or stand for ranges."""

from collections.abc import Sequence

import numpy as np

from windscout.farm.arrays import Bools, Floats, Ints
from windscout.formats.files.numerals import is_number
from windscout.formats.tables.classes import bounds, class_speeds, speed_unit
from windscout.formats.tables.columns import METRES_PER_SECOND, Column
from windscout.formats.tables.tables import Table
from windscout.formats.wind.columns.ends import ends_of, has_ends

SPEED = Column(
    "wind_speed",
    "wind_speeds speed ws wspd spd velocity wind_velocity windgeschwindigkeit",
    "u v wind speed_bin speed_class wind_speed_bin wind_speed_class",
    METRES_PER_SECOND,
)
SPEED_ENDS = ends_of(SPEED, "(wind)?(speed|ws|spd|velocity|geschwindigkeit|u|v)(bin|class)?")
FASTEST_MS = 100


def speed_column(table: Table) -> Column:
    """Return the column whose heading gives the speeds' unit and height."""
    return SPEED_ENDS[0] if has_ends(table, SPEED, SPEED_ENDS) and not table.has(SPEED) else SPEED


def read_ranges_ms(table: Table, gaps: Bools) -> Floats:
    """Return each row's least and greatest speed (rows, 2). They are equal for a listed speed.

    Rows where `gaps` is true may be empty, giving NaN.
    """
    column = speed_column(table)
    if column is not SPEED:
        range_ms = _read_ends_ms(table, gaps)
    elif all(is_number(label) or not bounds(label) for label in set(table.texts(SPEED))):
        range_ms = table.numbers(SPEED, gaps)[:, None].repeat(2, axis=1)
        if has_ends(table, SPEED, SPEED_ENDS):
            range_ms = _ends_if_centred_ms(table, range_ms, gaps)
    else:
        labels = table.texts(SPEED)
        range_ms = class_ranges(labels) * (speed_unit(labels) or table.unit_factor(SPEED))
        faulty = np.isnan(range_ms[:, 0]) & ~gaps
        table.refuse(faulty, SPEED, "is not a wind speed", "Give a number, or a class such as 4-5.")
    faulty = (range_ms[:, 0] < 0) | (range_ms.mean(axis=1) > FASTEST_MS)
    table.refuse(faulty, column, "is not a wind speed", f"Give 0 to {FASTEST_MS} m/s.")
    return range_ms


def class_ranges(labels: Sequence[str]) -> Floats:
    """Return the two ends (labels, 2) of each class, or NaN. An open class is as wide as the one below it."""
    ends = {label: bounds(label) or (np.nan, np.nan) for label in set(labels)}
    low, high = np.array([ends[label] for label in labels], dtype=float).T
    middle = class_speeds(labels)
    half = np.where(np.isfinite(high), high - middle, middle - low)
    return np.column_stack([middle - half, middle + half]).round(12)


def distinct_speeds(range_ms: Floats) -> tuple[Floats, Floats | None, Ints]:
    """Return the ranges' distinct middles (s,), their ends unless all are listed, and each one's index."""
    speed_ms, s = np.unique(range_ms.mean(axis=1), return_inverse=True)
    half_ms = np.zeros(len(speed_ms))
    np.maximum.at(half_ms, s, np.ptp(range_ms, axis=1) / 2)
    return speed_ms, speed_ms[:, None] + np.outer(half_ms, [-1, 1]) if half_ms.any() else None, s


def _read_ends_ms(table: Table, gaps: Bools) -> Floats:
    lower, upper = SPEED_ENDS
    low_ms, high_ms = table.numbers(lower, gaps), table.measurements(upper)
    if not table.states_unit(upper):
        high_ms = high_ms * table.unit_factor(lower)
    elif not table.states_unit(lower):
        low_ms = low_ms * table.unit_factor(upper)
    is_open = (low_ms == np.nanmax(low_ms)) & ~(high_ms <= FASTEST_MS)  # as `25,` or `25,999`
    closed = np.flatnonzero((high_ms >= low_ms) & ~is_open)
    if len(closed):
        below = closed[low_ms[closed].argmax()]
        high_ms = np.where(is_open, low_ms + high_ms[below] - low_ms[below], high_ms)
    table.refuse(~(high_ms >= low_ms) & ~gaps, upper, "is not the class's upper end", "Give the lower first.")
    return np.column_stack([low_ms, high_ms])


def _ends_if_centred_ms(table: Table, listed_ms: Floats, gaps: Bools) -> Floats:
    """Return the stated ends if the listed speeds are their middles. Else those speeds say more, and stay."""
    range_ms = _read_ends_ms(table, gaps)
    if np.allclose(range_ms.mean(axis=1)[~gaps], listed_ms[~gaps, 0], rtol=0, atol=0.051):
        return range_ms
    names = " and ".join(table.heading(end).text for end in SPEED_ENDS)
    table.warn(f"{names} were not used, since {table.heading(SPEED).text} is not their middle")
    return listed_ms
