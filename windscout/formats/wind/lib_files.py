"""Read the generalised wind climates (.lib) of the Global Wind Atlas and WAsP."""

import re
from dataclasses import replace

import numpy as np

from windscout.farm.arrays import Floats
from windscout.farm.climate.rose import Rose
from windscout.formats.files.reading import FileSpec, Place, Reading
from windscout.formats.files.wording import listed
from windscout.formats.wind.climate import Climate, Profile
from windscout.formats.wind.roses import normalise_rose
from windscout.formats.wind.wasp_text import leading_numbers, numbers_of, words_of

_POSITION = re.compile(r"<coordinates>\s*(-?\d+(?:\.\d+)?)\s*,\s*(-?\d+(?:\.\d+)?)")
_REMEDY = "Download or export the file again."


def read_lib(spec: FileSpec, profile: Profile, reading: Reading) -> Climate:
    """Read the climate over the profile's roughness, at its height or else at the hub."""
    title, *lines = reading.text(spec).split("\n")
    roughnesses_m, heights_m, climates = _read_climates(lines, spec)
    r = _pick_roughness(roughnesses_m, profile.roughness_m, spec)
    height_m = float(np.clip(profile.height_m or profile.hub_height_m, heights_m[0], heights_m[-1]))
    if profile.height_m not in (None, height_m):
        cause = f"{spec.file.name} has the wind from {heights_m[0]:g} to {heights_m[-1]:g} m only"
        raise spec.origin.error(cause, "Remove `height`.")
    frequency, a_ms, k = climates[r, 0], climates[r, 1::2], climates[r, 2::2]
    windy = frequency > 0
    is_weibull = (a_ms > 0) & (a_ms <= 40) & (k >= 0.3) & (k <= 20)
    if (frequency < 0).any() or not windy.any() or not is_weibull[:, windy].all():
        raise spec.error(f"a frequency, A or k over {roughnesses_m[r]:g} m is out of range", _REMEDY)

    def at_height(values: Floats) -> Floats:
        return np.where(windy, [np.interp(np.log(height_m), np.log(heights_m), of) for of in values.T], 1)

    direction_deg = np.arange(len(frequency)) * 360 / len(frequency)
    hub_a_ms = at_height(a_ms) * profile.speed_factor(height_m)
    rose = Rose.from_weibull(direction_deg, frequency, hub_a_ms, at_height(k), profile.turbulence)
    place = Place(spec.file)
    rose = normalise_rose(replace(rose, frequency=rose.frequency * frequency.sum()), place, reading)
    text = "this is the climate over flat, uniform land, and not the site's: hills and roughness change it"
    reading.warn(place, text)
    if others := [f"{other_m:g}" for other_m in np.delete(roughnesses_m, r)]:
        reading.leave_out(place, f"the climates over other roughnesses were not used: {listed(others)} m")
    if position := _POSITION.search(title):
        profile.warn_if_far(np.array(position.groups(), dtype=float), place, reading)
    kind = f"A generalised climate over a roughness of {roughnesses_m[r]:g} m"
    if height_m not in heights_m:
        kind += f", interpolated between its heights ({listed(f'{at_m:g}' for at_m in heights_m)} m)"
    return Climate.of(rose, kind, profile, height_m)


def _read_climates(lines: list[str], spec: FileSpec) -> tuple[Floats, Floats, Floats]:
    """Return roughnesses, heights, and for each roughness the rows of frequency, then A and k by height.

    `lines` are those beneath the title. A long row may run over several of them.
    """
    rows = [(Place(spec.file, n), line) for n, line in enumerate(lines, 2) if words_of(line)]
    counts = leading_numbers(rows[0][1]) if rows else []
    if len(counts) != 3 or not all(count.is_integer() and 1 <= count <= 720 for count in counts):
        cause = (
            "this is no generalised wind climate: a title and the numbers of roughnesses, heights and sectors"
        )
        raise spec.error(f"{cause} must come first", _REMEDY)
    roughnesses, heights, sectors = map(int, counts)
    numbers = [x for place, line in rows[1:] for x in numbers_of(line, len(words_of(line)), "numbers", place)]
    due = roughnesses + heights + roughnesses * (1 + 2 * heights) * sectors
    if len(numbers) != due:
        raise rows[0][0].error(f"these counts call for {due:,} numbers, and {len(numbers):,} follow", _REMEDY)
    roughnesses_m, heights_m, climates = np.split(np.array(numbers), [roughnesses, roughnesses + heights])
    if (np.diff(heights_m, prepend=0) <= 0).any():
        raise spec.error("the heights do not rise", _REMEDY)
    return roughnesses_m, heights_m, climates.reshape(roughnesses, -1, sectors)


def _pick_roughness(roughnesses_m: Floats, wanted_m: float | None, spec: FileSpec) -> int:
    if wanted_m is None and len(roughnesses_m) == 1:
        return 0
    # Open water is written as 0 or as 0.0002.
    if wanted_m is not None and (off_m := np.abs(roughnesses_m - wanted_m)).min() < 0.0005:
        return int(off_m.argmin())
    cause = f"{spec.file.name} has climates over the roughnesses {listed(f'{z:g}' for z in roughnesses_m)} m"
    example_m = roughnesses_m[np.abs(roughnesses_m - (wanted_m or 0.03)).argmin()]
    raise spec.origin.error(
        cause if wanted_m is None else f"{cause}, but not {wanted_m:g}",
        f"Pick one with `wind.roughness`, as in `roughness: {example_m:g}`. Open water is 0, open"
        " farmland 0.03, and forest 0.4 or more.",
    )
