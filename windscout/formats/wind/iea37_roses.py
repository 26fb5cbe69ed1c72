"""Read the wind roses of the IEA Wind Task 37 case studies."""

import numpy as np

from windscout.farm.arrays import Floats
from windscout.farm.rose import Rose
from windscout.formats.documents.yaml_file import Document, read_yaml
from windscout.formats.files.reading import FileSpec, Place, Reading
from windscout.formats.files.wording import plural
from windscout.formats.wind.climate import Climate, Profile
from windscout.formats.wind.roses import FASTEST_MS, normalise_rose

_INFLOW = ("definitions", "wind_inflow", "properties")
_TURBULENCE = ("ti", "turbulence_intensity", "turbulence_intenstiy")  # the last as published


def read_iea37_rose(spec: FileSpec, profile: Profile, reading: Reading) -> Climate:
    document = read_yaml(spec, reading)
    if not _has(document, "direction", "bins"):
        raise spec.error(
            f"this is no IEA Wind Task 37 rose: it lacks `{'.'.join(_INFLOW)}.direction.bins`",
            "Give such a rose, a table, or a WAsP .tab or .wrg file.",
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
    return Climate.of(normalise_rose(raw, Place(spec.file), reading), kind, profile)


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
