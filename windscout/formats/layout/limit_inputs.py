"""Refuse turbines for which a limit holds that cannot be checked."""

from collections.abc import Iterable

from windscout.farm.houses import Houses
from windscout.farm.turbine import Turbine
from windscout.formats.files.reading import Place
from windscout.formats.files.wording import listed


def refuse_silent_turbines(turbines: Iterable[Turbine], houses: Houses, place: Place) -> None:
    """Refuse turbines without a sound power, if any house has a noise limit."""
    silent = dict.fromkeys(turbine.name for turbine in turbines if turbine.sound_power_dba is None)
    if silent and houses.has_limits:
        raise place.error(
            f"the houses have noise limits, but there is no sound power for {listed(silent)}",
            "Give every type in the farm file, also the neighbours', its level in dB(A), as in"
            " {file: ..., sound_power: 106}.",
        )


def refuse_classes(turbines: Iterable[Turbine], place: Place, why: str = "") -> None:
    """Refuse turbines with a class, on a site whose ambient is not known. `why` may add a clause on that."""
    if classed := dict.fromkeys(turbine.name for turbine in turbines if turbine.iref is not None):
        raise place.error(
            f"the `class` of {listed(classed)} cannot be checked without the site's ambient turbulence{why}",
            "Give the mean intensity at 15 m/s, as in `limits: {turbulence: {ambient: 0.12}}`, or a time"
            " series with the speed's standard deviation; `wind.columns: {wind_speed_std: NAME}` names its"
            " column. `wind.turbulence_intensity` serves the wakes only.",
        )
