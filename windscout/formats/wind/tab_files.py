"""Read WAsP's observed wind climates (.tab)."""

import numpy as np

from windscout.farm.arrays import Floats
from windscout.farm.climate.rose import Rose
from windscout.formats.files.reading import FileSpec, Place, Reading
from windscout.formats.files.wording import listed, quoted
from windscout.formats.wind.climate import Climate, Profile
from windscout.formats.wind.columns.speeds import FASTEST_MS
from windscout.formats.wind.roses import normalise_rose
from windscout.formats.wind.wasp_text import leading_numbers, leave_out_comments, numbers_of, words_of

_MOST_SECTORS = 720
_MOST_BINS = 2000
Line = tuple[Place, str]


def read_tab(spec: FileSpec, profile: Profile, reading: Reading) -> Climate:
    """Read a .tab file. A row's speed is the upper edge of its bin."""
    numbered = leave_out_comments(reading.text(spec), spec.file, reading)
    lines = [(Place(spec.file, n), line) for n, line in numbered if words_of(line)]
    at = _position_line(lines, spec)
    latitude, longitude, height_m = leading_numbers(lines[at][1])[:3]
    if latitude or longitude:
        text = f"the position {latitude:g} {longitude:g} was not used: the wind holds for the whole site"
        reading.leave_out(lines[at][0], text)
    if not 0 <= height_m <= 1000:
        raise lines[at][0].error(f"{height_m:g} is not a height", "Give latitude, longitude and metres.")
    count, factor, offset_deg, *flags = leading_numbers(lines[at + 1][1])
    sectors, rows = int(count), lines[at + 2 :]
    # A fourth number marks the form that holds counts, and no line of sector frequencies.
    are_counts = bool(flags) and len(leading_numbers(rows[0][1])) == sectors + 1
    rows = _without_remarks(rows, sectors, reading)
    edges_ms, bins = _read_bins(rows if are_counts else rows[1:], sectors, factor)
    frequency = bins if are_counts else _scale_to_sectors(bins, rows[0], reading)
    if not frequency.any():
        raise spec.error("every frequency is 0", "Give how often each wind occurs.")
    class_ms = np.column_stack([edges_ms[:-1], edges_ms[1:]]) * profile.speed_factor(height_m)
    direction_deg = offset_deg + np.arange(sectors) * 360 / sectors
    raw = Rose(direction_deg, class_ms.mean(axis=1), frequency, np.array(profile.turbulence), class_ms)
    kind = f"A WAsP table of {bins.shape[1]} speed bins with upper edges from {edges_ms[1]:g} m/s"
    return Climate.of(normalise_rose(raw, rows[0][0], reading), kind, profile, height_m or None)


def _position_line(lines: list[Line], spec: FileSpec) -> int:
    """Find the line of latitude, longitude and height. The title above it may be empty or a number."""
    numbers = [leading_numbers(line) for _, line in lines[:20]]
    for i, (position, layout, below) in enumerate(zip(numbers, numbers[1:], numbers[2:-1], strict=False)):
        if len(position) >= 3 and len(layout) in (3, 4) and below:
            count, factor = layout[:2]
            if count.is_integer() and 1 <= count <= _MOST_SECTORS and factor > 0:
                return i
    raise spec.error(
        "this is not a WAsP table: it lacks `latitude longitude height`, then `sectors factor offset`, then"
        " frequencies",
        "Export it again; a plain table needs a name that ends in .csv or .txt.",
    )


def _without_remarks(rows: list[Line], sectors: int, reading: Reading) -> list[Line]:
    end = len(rows)
    while (
        end > 2 and not leading_numbers(rows[end - 1][1]) and len(words_of(rows[end - 1][1])) != sectors + 1
    ):
        end -= 1
    if remarks := rows[end:]:
        texts = listed(quoted(line.strip()) for _, line in remarks)
        reading.leave_out(remarks[0][0], f"what follows the table was not used: {texts}")
    return rows[:end]


def _read_bins(rows: list[Line], sectors: int, factor: float) -> tuple[Floats, Floats]:
    """Return the bins' edges (speeds + 1,) from 0, and the frequencies (directions, speeds)."""
    if len(rows) > _MOST_BINS:
        raise rows[_MOST_BINS][0].error(f"there are more than {_MOST_BINS:,} speed bins", "Use wider bins.")
    what = f"a speed and {sectors} frequencies"
    values = np.array([numbers_of(line, sectors + 1, what, place) for place, line in rows])
    edges_ms = np.append(0, values[:, 0] * factor)
    for i, (place, _) in enumerate(rows):
        if not (edges_ms[i] < edges_ms[i + 1] <= FASTEST_MS or (i == 0 and edges_ms[1] == 0)):
            cause = f"{values[i, 0]:g} is not the upper edge of the next bin"
            raise place.error(cause, f"Give rising speeds, up to {FASTEST_MS} m/s.")
        _refuse_negative(values[i], place)
    return edges_ms, values[:, 1:].T


def _scale_to_sectors(bins: Floats, line: Line, reading: Reading) -> Floats:
    """Scale each sector's bins so that they sum to the sector's frequency, which `line` gives."""
    place, text = line
    share = np.array(numbers_of(text, len(bins), "each sector's frequency", place))
    _refuse_negative(share, place)
    totals = bins.sum(axis=1)
    if (empty := (totals == 0) & (share > 0)).any():
        raise place.error(f"sector {empty.argmax() + 1} has a frequency but no speeds", "Check the rows.")
    if share.any() and not any(np.allclose(totals[share > 0], w, rtol=0.015) for w in (1, 100, 1000)):
        sums = f"{totals[share > 0].min():.4g} to {totals.max():.4g}"
        text = f"the sectors' bins sum to {sums}, not 1000, and were scaled; is the file whole?"
        reading.warn(Place(place.file), text)
    return bins * (share / np.where(totals > 0, totals, 1))[:, None]


def _refuse_negative(values: Floats, place: Place) -> None:
    if values.min() < 0:
        raise place.error(f"{values.min():g} is negative", "Use 0 for wind that never occurs.")
