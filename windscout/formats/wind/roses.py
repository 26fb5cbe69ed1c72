"""Read wind roses from tables: a row per direction and speed, or a Weibull distribution per sector."""

from dataclasses import replace

import numpy as np

from windscout.farm.arrays import Bools, Floats
from windscout.farm.climate.rose import Rose
from windscout.farm.errors import InputError
from windscout.formats.files.reading import Place, Reading
from windscout.formats.tables.columns import METRES_PER_SECOND, Column
from windscout.formats.tables.tables import Table
from windscout.formats.wind.columns.directions import read_sectors_deg
from windscout.formats.wind.columns.frequencies import read_frequencies
from windscout.formats.wind.columns.sensors import TURBULENCE
from windscout.formats.wind.columns.speeds import distinct_speeds, read_ranges_ms, speed_column, still_rows

WEIBULL_A = Column(
    "weibull_a", "a a_weibull weibull_scale scale a_parameter", "c weibull_c", METRES_PER_SECOND
)
WEIBULL_K = Column("weibull_k", "k k_weibull weibull_shape shape k_parameter")

_MOST_CELLS = 2_000_000
_WHOLES = np.array([1, 100, 1000, 8760])  # fractions, percent, per mille, hours
_FASTEST_CALM_MS = 2
_ROUNDING_DEG = 1.01  # by which classes in whole degrees miss each other: 0-29, 30-59


def long_rose(table: Table, speed_factor: float, turbulence: float, reading: Reading) -> Rose:
    """Read a row per direction and speed. `speed_factor` scales to the hub; `turbulence` is the default."""
    direction_deg, width_deg = read_sectors_deg(table, still_rows(table))
    frequency, calm = read_frequencies(table), np.isnan(direction_deg)
    range_ms = read_ranges_ms(table, gaps=calm)
    is_fast = calm & (range_ms.mean(axis=1) > _FASTEST_CALM_MS)
    table.refuse(is_fast, speed_column(table), "is too fast for a calm", "Give the row a direction.")
    rows = _rows_with_direction(table, frequency, calm)
    directions, first, d = np.unique(direction_deg[rows], return_index=True, return_inverse=True)
    speeds, class_ms, s = distinct_speeds(range_ms[rows] * speed_factor)
    if len(directions) * len(speeds) > _MOST_CELLS:
        cause = f"{len(directions):,} directions at {len(speeds):,} speeds are more than {_MOST_CELLS:,} bins"
        raise InputError(table.path, cause=cause, remedy="Round the directions and speeds to bins.")
    cell = d * len(speeds) + s
    if repeat := _first_repeat(cell):
        line = table.lines[rows[repeat[0]]]
        table.warn(
            f"this direction and speed are on line {line} too; all such rows were added", rows[repeat[1]]
        )

    def summed(values: Floats) -> Floats:
        sums = np.bincount(cell, values[rows], len(directions) * len(speeds))
        return sums.astype(float).reshape(-1, len(speeds))

    shares = summed(frequency)
    intensity = _mean(summed(frequency * _turbulences(table, frequency * ~calm, turbulence)), shares)
    raw = Rose(
        directions, speeds, shares, intensity, class_ms, None if width_deg is None else width_deg[rows][first]
    )
    return normalise_rose(raw, Place(table.path), reading, frequency[calm].sum())


def weibull_rose(table: Table, speed_factor: float, turbulence: float, reading: Reading) -> Rose:
    """Read a Weibull distribution per sector. Its scale is taken to the hub before speeds are binned."""
    direction_deg, width_deg = read_sectors_deg(table)
    frequency, calm = read_frequencies(table), np.isnan(direction_deg)
    rows, windy = _rows_with_direction(table, frequency, calm), (frequency > 0) & ~calm
    a_ms = np.where(windy, table.numbers(WEIBULL_A, gaps=~windy), 1)
    k = np.where(windy, table.numbers(WEIBULL_K, gaps=~windy), 1)
    a_at_hub_ms = a_ms * speed_factor
    faulty = (a_ms <= 0) | (np.minimum(a_ms, a_at_hub_ms) > 30)
    table.refuse(faulty, WEIBULL_A, "is not a Weibull scale", "Give A in m/s, up to 30.")
    table.refuse((k < 0.5) | (k > 12), WEIBULL_K, "is not a Weibull shape", "Give k, which is near 2.")
    if repeat := _first_repeat(direction_deg[rows]):
        cause = f"this direction is on line {table.lines[rows[repeat[0]]]} too"
        raise table.place(rows[repeat[1]]).error(cause, "Give each sector once, or pick rows with `where`.")
    intensity = _turbulences(table, frequency * ~calm, turbulence)
    rose = Rose.from_weibull(
        *(values[rows] for values in (direction_deg, frequency, a_at_hub_ms, k, intensity))
    )
    width_deg = None if width_deg is None else width_deg[rows]
    unscaled = replace(rose, frequency=rose.frequency * frequency[rows].sum(), width_deg=width_deg)
    return normalise_rose(unscaled, Place(table.path), reading, frequency[calm].sum())


def _rows_with_direction(table: Table, frequency: Floats, calm: Bools) -> np.ndarray:
    if not frequency[~calm].any():
        raise Place(table.path).error("it is always calm", "Give how often each wind occurs.")
    return np.flatnonzero(~calm)


def _turbulences(table: Table, frequency: Floats, default: float) -> Floats:
    if not table.has(TURBULENCE):
        return np.full(len(table), default)
    windy = frequency > 0
    values = table.numbers(TURBULENCE, gaps=~windy)
    remedy = "Give the whole column as fractions (0.06) or as percent (6)."
    if not table.states_unit(TURBULENCE) and np.median(values[windy]) >= 1:
        table.refuse(windy & (values > 0) & (values < 0.5), TURBULENCE, "stands among percentages", remedy)
        values = values / 100
    # In the lightest wind the intensity does pass 1.
    table.refuse(windy & ((values < 0) | (values >= 2)), TURBULENCE, "is not a turbulence intensity", remedy)
    return np.where(windy, values, values[windy].mean())


def _first_repeat(values: np.ndarray) -> tuple[int, int] | None:
    """Find the earliest repeat of a value. Return the value's first row and the repeating row, or None."""
    _, first, which = np.unique(values, return_index=True, return_inverse=True)
    repeats = np.flatnonzero(first[which] != np.arange(len(values)))
    return (int(first[which[repeats[0]]]), int(repeats[0])) if len(repeats) else None


def _mean(weighted: Floats, weight: Floats) -> Floats:
    """Return each cell's mean, or the overall mean where it has no wind. Rounding keeps a constant exact."""
    overall = np.full_like(weight, weighted.sum() / weight.sum())
    return np.divide(weighted, weight, out=overall, where=weight > 0).round(12)


def normalise_rose(raw: Rose, place: Place, reading: Reading, calm: float = 0.0) -> Rose:
    """Wrap a rose's directions into [0°, 360°), merge those that coincide, and scale it to sum to 1.

    `calm` is the frequency of time without wind or direction, on the scale of the rose's own.
    """
    directions, sector = np.unique((raw.direction_deg % 360).round(6) % 360, return_inverse=True)
    frequency, weighted = np.zeros((2, len(directions), len(raw.speed_ms)))
    first: dict[int, int] = {}
    for row, d in enumerate(sector):
        if (other := first.setdefault(d, row)) != row:
            pair = f"{raw.direction_deg[other]:g}° and {raw.direction_deg[row]:g}°"
            if np.allclose(raw.frequency[row], raw.frequency[other], rtol=1e-9, atol=0):
                reading.warn(place, f"the rows for {pair} are equal, and were counted once")
                continue
            reading.warn(place, f"the rows for {pair} differ, and were added as halves of one sector")
        frequency[d] += raw.frequency[row]
        weighted[d] += raw.frequency[row] * raw.turbulence[row]
    total = frequency.sum() + calm
    are_counts = total > 200 and np.allclose(frequency.sum(axis=1), frequency.sum(axis=1).round(), rtol=0)
    if not are_counts and np.abs(total / _WHOLES - 1).min() > 0.0101:
        reading.warn(place, f"the frequencies sum to {total:.6g}, and were scaled to a whole year")
    intensity = _mean(weighted, frequency)
    rose = replace(
        raw, direction_deg=directions, frequency=frequency / total, turbulence=intensity, width_deg=None
    )
    if raw.width_deg is not None:
        rose = _with_widths(rose, raw.width_deg[[first[d] for d in range(len(directions))]], place)
    return _with_calms(rose, calm / total) if calm else rose


def _with_widths(rose: Rose, width_deg: Floats, place: Place) -> Rose:
    """Give a rose the stated widths of its sectors, unless they meet half way between centres anyway."""
    start_deg, end_deg = rose.direction_deg - width_deg / 2, rose.direction_deg + width_deg / 2
    given = np.searchsorted(rose.completed.direction_deg, rose.direction_deg)
    edges_deg = rose.completed.edges_deg
    off_deg = np.abs([edges_deg[given] - start_deg, edges_deg[given + 1] - end_deg])
    if rose.has_sectors and off_deg.max() <= _ROUNDING_DEG:
        return rose
    gap_deg = np.append(start_deg[1:], start_deg[0] + 360) - end_deg
    if gap_deg.min() < -_ROUNDING_DEG:
        pair = np.array([0, 1]) + gap_deg.argmin()
        classes = " and ".join(f"{start_deg[d] % 360:g}-{end_deg[d]:g}°" for d in pair % len(gap_deg))
        raise place.error(
            f"the sectors {classes} overlap", "Give each direction to one sector, from start to end."
        )
    closing_deg = np.where(gap_deg <= _ROUNDING_DEG, gap_deg / 2, 0)
    start_deg, end_deg = start_deg - np.roll(closing_deg, 1), end_deg + closing_deg
    centre_deg = (start_deg + end_deg) / 2 % 360
    order = centre_deg.argsort()
    return replace(
        rose,
        direction_deg=centre_deg[order],
        frequency=rose.frequency[order],
        turbulence=rose.turbulence[order],
        width_deg=(end_deg - start_deg)[order],
    )


def _with_calms(rose: Rose, share: float) -> Rose:
    """Add a share of time at 0 m/s, divided among the directions as the wind is."""
    if rose.speed_ms[0] > 0:
        rose = replace(
            rose,
            speed_ms=np.append(0, rose.speed_ms),
            frequency=np.pad(rose.frequency, ((0, 0), (1, 0))),
            turbulence=np.pad(rose.turbulence, ((0, 0), (1, 0)), "edge"),
            class_ms=None if rose.class_ms is None else np.vstack([[0, 0], rose.class_ms]),
        )
    frequency = rose.frequency.copy()
    frequency[:, 0] += share * frequency.sum(axis=1) / frequency.sum()
    return replace(rose, frequency=frequency)
