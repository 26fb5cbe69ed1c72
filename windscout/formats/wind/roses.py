"""Read wind roses from tables: a row per direction and speed, or a Weibull distribution per sector."""

import numpy as np

from windscout.farm.arrays import Floats
from windscout.farm.errors import InputError
from windscout.farm.rose import Rose
from windscout.formats.files.numerals import is_number
from windscout.formats.files.reading import Place, Reading
from windscout.formats.tables.classes import bounds, class_speeds, speed_unit
from windscout.formats.tables.columns import METRES_PER_SECOND, PERCENT, Column, units
from windscout.formats.tables.tables import Table
from windscout.formats.wind.directions import DIRECTION, read_directions_deg
from windscout.formats.wind.sensors import AIR_DENSITY

SPEED = Column(
    "wind_speed",
    "wind_speeds speed ws wspd spd velocity wind_velocity windgeschwindigkeit",
    "u v wind speed_bin speed_class wind_speed_bin wind_speed_class",
    METRES_PER_SECOND,
)
FREQUENCY = Column(
    "frequency",
    "frequencies freq freq_val freq_table probability prob weight weights sector_frequency sector_probability"
    " relative_frequency occurrence häufigkeit",
    "f p hours hours_per_year count counts percent percentage share fraction",
    PERCENT | units({"h hr hrs hours h/a h/yr h/year hours/year count counts": 1}),
)
TURBULENCE = Column("turbulence_intensity", "turbulence_intensities turbulence ti", units=PERCENT)
WEIBULL_A = Column(
    "weibull_a", "a a_weibull weibull_scale scale a_parameter", "c weibull_c", METRES_PER_SECOND
)
WEIBULL_K = Column("weibull_k", "k k_weibull weibull_shape shape k_parameter")
COLUMNS = (DIRECTION, SPEED, FREQUENCY, TURBULENCE, WEIBULL_A, WEIBULL_K)

FASTEST_MS = 100
_MOST_CELLS = 2_000_000
_WHOLES = np.array([1, 100, 1000, 8760])  # fractions, percent, per mille, hours


def long_rose(table: Table, speed_factor: float, turbulence: float, reading: Reading) -> Rose:
    """Read a row per direction and speed. `speed_factor` scales to the hub; `turbulence` is the default."""
    direction_deg, frequency = read_directions_deg(table), _read_frequencies(table)
    speed_ms = _speeds_ms(table)
    faulty = (speed_ms < 0) | (speed_ms > FASTEST_MS)
    table.refuse(faulty, SPEED, "is not a wind speed", f"Give 0 to {FASTEST_MS} m/s.")
    directions, d = np.unique(direction_deg, return_inverse=True)
    speeds, s = np.unique(speed_ms, return_inverse=True)
    if len(directions) * len(speeds) > _MOST_CELLS:
        cause = f"{len(directions):,} directions at {len(speeds):,} speeds are more than {_MOST_CELLS:,} bins"
        raise InputError(table.path, cause=cause, remedy="Round the directions and speeds to bins.")
    cell = d * len(speeds) + s
    if repeat := _first_repeat(cell):
        text = f"this direction and speed are on line {table.lines[repeat[0]]} too; all such rows were added"
        reading.warn(table.place(repeat[1]), text)

    def summed(values: Floats) -> Floats:
        return np.bincount(cell, values, len(directions) * len(speeds)).astype(float).reshape(-1, len(speeds))

    shares = summed(frequency)
    intensity = _mean(summed(frequency * _turbulences(table, frequency, turbulence)), shares)
    return normalise_rose(
        Rose(directions, speeds * speed_factor, shares, intensity), Place(table.path), reading
    )


def weibull_rose(table: Table, speed_factor: float, turbulence: float, reading: Reading) -> Rose:
    """Read a Weibull distribution per sector. Its scale is taken to the hub before speeds are binned."""
    direction_deg, frequency = read_directions_deg(table), _read_frequencies(table)
    windy = frequency > 0
    a_ms = np.where(windy, table.numbers(WEIBULL_A, gaps=~windy), 1)
    k = np.where(windy, table.numbers(WEIBULL_K, gaps=~windy), 1)
    table.refuse((a_ms <= 0) | (a_ms > 30), WEIBULL_A, "is not a Weibull scale", "Give A in m/s, up to 30.")
    table.refuse((k < 0.5) | (k > 12), WEIBULL_K, "is not a Weibull shape", "Give k, which is near 2.")
    if repeat := _first_repeat(direction_deg):
        cause = f"this direction is on line {table.lines[repeat[0]]} too"
        raise table.error(repeat[1], DIRECTION, cause, "Give each sector once, for one height.")
    intensity = _turbulences(table, frequency, turbulence)
    rose = Rose.from_weibull(direction_deg, frequency, a_ms * speed_factor, k, intensity)
    unscaled = Rose(direction_deg, rose.speed_ms, rose.frequency * frequency.sum(), rose.turbulence)
    return normalise_rose(unscaled, Place(table.path), reading)


def mean_air_density(table: Table, weight: Floats) -> float | None:
    """Return the weighted mean air density in kg/m³ of the rows that give one, or None if none does."""
    values = table.measurements(AIR_DENSITY)
    valid = (values >= 0.5) & (values <= 2) & (weight > 0)
    if not valid.any():
        table.warn(f"{table.heading(AIR_DENSITY).text} holds no air density in kg/m³, and was ignored")
        return None
    return round(float(np.average(values[valid], weights=weight[valid])), 6)


def _speeds_ms(table: Table) -> Floats:
    """Return the speeds, which may be numbers or classes such as `4-5`."""
    labels = table.texts(SPEED)
    if all(is_number(label) or not bounds(label) for label in set(labels)):
        return table.numbers(SPEED)
    speed_ms = class_speeds(labels)
    table.refuse(np.isnan(speed_ms), SPEED, "is not a wind speed", "Give a number, or a class such as 4-5.")
    return speed_ms * (speed_unit(labels) or SPEED.units.get(SPEED.unit(table.heading(SPEED)), 1))


def refuse_bad_frequencies(table: Table, column: Column, frequency: Floats) -> None:
    table.refuse(frequency < 0, column, "is negative", "Use 0 for wind that never occurs.")
    table.refuse(frequency > 1e15, column, "is too large", "Give fractions, percent or counts.")


def _read_frequencies(table: Table) -> Floats:
    frequency = table.numbers(FREQUENCY)
    refuse_bad_frequencies(table, FREQUENCY, frequency)
    if not frequency.any():
        raise table.error(None, FREQUENCY, "every frequency is 0", "Give how often each wind occurs.")
    return frequency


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


def normalise_rose(raw: Rose, place: Place, reading: Reading) -> Rose:
    """Wrap a rose's directions into [0°, 360°), merge those that coincide, and scale it to sum to 1."""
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
    total = frequency.sum()
    are_counts = total > 200 and np.allclose(frequency.sum(axis=1), frequency.sum(axis=1).round(), rtol=0)
    if not are_counts and np.abs(total / _WHOLES - 1).min() > 0.0101:
        reading.warn(place, f"the frequencies sum to {total:.6g}, and were scaled to a whole year")
    return Rose(directions, raw.speed_ms, frequency / total, _mean(weighted, frequency))
