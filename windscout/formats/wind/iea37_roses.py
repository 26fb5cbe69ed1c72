"""Read the wind roses of the IEA Wind Task 37 case studies."""

from dataclasses import replace
from typing import Any

import numpy as np

from windscout.farm.arrays import Floats
from windscout.farm.climate.rose import Rose
from windscout.formats.documents.yaml_file import Document, read_yaml
from windscout.formats.files.reading import FileSpec, Place, Reading
from windscout.formats.files.wording import listed, plural, quoted
from windscout.formats.tables.columns import key_of
from windscout.formats.wind.climate import Climate, Profile
from windscout.formats.wind.columns.directions import DIRECTION
from windscout.formats.wind.columns.speeds import FASTEST_MS, SPEED
from windscout.formats.wind.roses import normalise_rose

_INFLOW = ("definitions", "wind_inflow", "properties")
_TURBULENCE = ("ti", "turbulence_intensity", "turbulence_intenstiy")  # the last as published


def read_iea37_rose(spec: FileSpec, profile: Profile, reading: Reading) -> Climate:
    document = read_yaml(spec, reading)
    if not _has(document, "direction", "bins"):
        raise spec.error(
            f"this is no windIO resource, with `wind_resource`, and no IEA Wind Task 37 rose, with"
            f" `{'.'.join(_INFLOW)}.direction.bins`",
            "Give one of those, a table, a netCDF series, or a WAsP .tab, .lib or .wrg file.",
        )
    direction_deg = _numbers(document, ("direction", "bins"), (-1,), 360)
    shares = ("probability", "default") if _has(document, "probability") else ("direction", "frequency")
    frequency = _numbers(document, shares, direction_deg.shape, 1e15)[:, None]
    if _has(document, "speed", "bins"):
        speed_ms = _numbers(document, ("speed", "bins"), (-1,), FASTEST_MS)
        frequency = frequency * _numbers(document, ("speed", "frequency"), (len(frequency), len(speed_ms)), 1)
    else:
        speed_ms = _numbers(document, ("speed", "default"), (), FASTEST_MS).reshape(1)
    if not frequency.any() or (np.diff(speed_ms) <= 0).any():
        cause = "the speeds do not rise" if frequency.any() else "every frequency is 0"
        raise document.place(*_INFLOW).error(cause, "Check the bins and their frequencies.")
    given = [_numbers(document, (key, "default"), (), 1) for key in _TURBULENCE if _has(document, key)]
    turbulence = given[0] if given else np.array(profile.turbulence)
    raw = Rose(direction_deg, speed_ms * profile.speed_factor(), frequency, turbulence)
    kind = f"An IEA Wind Task 37 rose of {len(speed_ms)} {plural('speed', len(speed_ms))}"
    if given:
        kind += f" and turbulence {turbulence:g}"
    _refuse_other_units(document)
    _leave_out_others(document, reading)
    climate = Climate.of(normalise_rose(raw, Place(spec.file), reading), kind, profile)
    return replace(climate, has_turbulence=bool(given))


def _leave_out_others(document: Document, reading: Reading) -> None:
    """Account for the properties of the inflow that are not read. Any of them could change the answer."""
    properties: Any = document.node(*_INFLOW).as_typed()
    if others := [
        key for key in properties if key not in ("direction", "speed", "probability", *_TURBULENCE)
    ]:
        text = f"these properties of the inflow were not used: {listed(map(quoted, others))}"
        reading.leave_out(document.place(*_INFLOW, others[0]), text, matters=True)


def _refuse_other_units(document: Document) -> None:
    for key, column in (("direction", DIRECTION), ("speed", SPEED)):
        unit = str(document.node(*_INFLOW, key, "units").as_typed()) if _has(document, key, "units") else ""
        if unit and column.units.get(key_of(unit)) != 1:
            remedy = f"Give the values in {column.usual_units[0]}, and write that."
            raise document.place(*_INFLOW, key, "units").error(f"{quoted(unit)} is not read here", remedy)


def _has(document: Document, *keys: str) -> bool:
    return document.node(*_INFLOW, *keys) is not document.node(*(*_INFLOW, *keys)[:-1])


def _numbers(document: Document, keys: tuple[str, str], shape: tuple[int, ...], most: float) -> Floats:
    """Return the numbers under `keys`, which must be from 0 to `most`. The shape (-1,) is any list."""
    try:
        values = np.array(document.node(*_INFLOW, *keys).as_typed(), dtype=float)
    except (TypeError, ValueError):
        values = np.array(np.nan)
    fits = values.shape == shape or (shape == (-1,) and values.ndim == 1 and len(values) > 0)
    if not fits or not ((values >= 0) & (values <= most)).all():
        count = "a list of" if shape == (-1,) else " × ".join(map(str, shape))
        wanted = f"{count} numbers" if shape else "a number"
        raise document.place(*_INFLOW, *keys).error(
            f"`{'.'.join(keys)}` is not {wanted} from 0 to {most:g}", "Compare it with the published rose."
        )
    return values
