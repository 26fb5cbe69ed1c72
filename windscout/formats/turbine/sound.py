"""Check a sound power, and spread a single figure over the octaves."""

from collections.abc import Sequence

import numpy as np

from windscout.farm.arrays import Floats
from windscout.farm.turbine import total_dba
from windscout.formats.files.reading import Place, Reading

POSSIBLE_DBA = (70, 130)
TOLERANCE_DB = 0.5  # between two statements of one sound power

_USUAL_DBA = (90, 118)
_REFERENCE_SPECTRUM_DB = np.array([-20.3, -11.9, -7.7, -5.5, -6, -8, -12, -20])  # the German one


def to_octaves(levels_dba: Sequence[float], place: Place, reading: Reading) -> Floats:
    """Return the eight octaves of a sound power that is given as one level or as eight."""
    levels = np.array(levels_dba, dtype=float)
    if levels.min() < 0 or not POSSIBLE_DBA[0] <= levels.max() <= POSSIBLE_DBA[1]:
        odd_dba = levels.min() if levels.min() < 0 else levels.max()
        raise place.error(
            f"{odd_dba:g} dB(A) is no sound power of a turbine",
            "Give the whole level at the source, as the maker states it: mostly 95 to 110 dB(A).",
        )
    if not _USUAL_DBA[0] <= (sum_dba := total_dba(levels)) <= _USUAL_DBA[1]:
        reading.warn(place, f"a sound power of {sum_dba:.1f} dB(A) is unusual for a turbine")
    if len(levels) == 1:
        return levels + _REFERENCE_SPECTRUM_DB
    if levels[0] > levels[2:5].max():
        text = "the octave at 63 Hz is louder than the middle ones, as in levels that are not A-weighted"
        reading.warn(place, f"{text}. They were taken as A-weighted; check the data sheet")
    return levels
