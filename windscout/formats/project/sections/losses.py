"""Read the `losses` and `uncertainty` sections of a farm file."""

from windscout.farm.uncertainty import Uncertainty
from windscout.formats.files.wording import printable, quoted
from windscout.formats.project.sections.source import FarmSource
from windscout.formats.tables.columns import key_of

_HIGH_LOSS_PERCENT = 50
_FRACTION = 0.2  # values that are all below this were most likely meant as fractions


def read_losses(source: FarmSource) -> dict[str, float]:
    losses = source.keys.losses
    for name, percent in losses.items():
        place = source.place("losses", name)
        if percent > _HIGH_LOSS_PERCENT:
            remedy = f"Give what is lost, not what is left: {100 - percent:g}."
            raise place.error(f"the loss {quoted(name)} is {percent:g}%", remedy)
        if key_of(name) in ("wake", "wakes", "wakeloss", "wakelosses", "array"):
            source.reading.warn(place, f"{quoted(name)} is taken off on top of the wakes that are computed")
        if key_of(name) == "availability" and 0.9 <= percent < 1:
            source.reading.warn(place, f"{quoted(name)} is read as a loss of {percent:g}%, not as a factor")
    _warn_of_fractions(source, "losses", list(losses.values()))
    if losses:
        words = ", ".join(f"{printable(name)} {percent:g}%" for name, percent in losses.items())
        source.reading.tell("losses", None, f"After wakes, and multiplied: {words}.")
    return {printable(name): percent for name, percent in losses.items()}


def read_uncertainty(source: FarmSource) -> Uncertainty | None:
    keys = source.keys.uncertainty
    if not keys.model_fields_set:
        return None
    given = keys.model_dump()
    _warn_of_fractions(source, "uncertainty", list(given.values()))
    words = (
        f"Standard deviations: {keys.wind_speed_percent:g}% of the wind speed, {keys.interannual_percent:g}% "
        f"of one year's energy, and {keys.energy_percent:g}% of the energy for all else."
    )
    source.reading.tell("uncertainty", None, words)
    return Uncertainty(**given)


def _warn_of_fractions(source: FarmSource, section: str, percents: list[float]) -> None:
    if 0 < (largest := max(percents, default=0)) < _FRACTION:
        text = f"`{section}` is in percent, so {largest:g} is read as {largest:g}%, not as {100 * largest:g}%"
        source.reading.warn(source.place(section), text)
