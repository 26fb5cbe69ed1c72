"""A wind file of any kind, as a rose at hub height."""

from dataclasses import dataclass

from windscout.farm.rose import Rose
from windscout.formats import roses
from windscout.formats.reading import FileSpec, Place, Reading
from windscout.formats.tables import read_table
from windscout.formats.wording import listed


@dataclass(frozen=True)
class Profile:
    """What the farm file adds to a wind file."""

    hub_height_m: float
    height_m: float | None = None  # of the data; None for the file's own, else the hub's
    shear: float = 0.12
    turbulence: float = 0.06  # where the file has none

    def speed_factor(self, file_height_m: float | None = None) -> float:
        """From the height of the data to the hub, by the power law."""
        return (self.hub_height_m / (self.height_m or file_height_m or self.hub_height_m)) ** self.shear


def read_rose(spec: FileSpec, profile: Profile, reading: Reading) -> Rose:
    table = read_table(spec, reading, roses.COLUMNS)
    if table.has(roses.SPEED) and table.has(roses.DIRECTION) and not table.has(roses.FREQUENCY):
        raise Place(spec.file).error(
            "there is no column frequency, and time series are not supported",
            "Give a rose with a `frequency` column, or choose it with `columns: {frequency: HEADING}`.",
        )
    weibull = (table.has(roses.WEIBULL_A), table.has(roses.WEIBULL_K))
    is_weibull = all(weibull) or (any(weibull) and not table.has(roses.SPEED))
    read = roses.weibull_rose if is_weibull and not table.is_chosen(roses.SPEED) else roses.long_rose
    rose = read(table, profile.speed_factor(), profile.turbulence, reading)
    _warn_of_missing_sectors(rose, Place(spec.file), reading)
    return rose


def _warn_of_missing_sectors(rose: Rose, place: Place, reading: Reading) -> None:
    every_deg = rose.completed.direction_deg
    if not rose.has_sectors:
        given = listed(f"{direction:g}°" for direction in rose.direction_deg)
        reading.warn(place, f"the wind comes from exactly {given}, and is not spread over sectors")
    elif absent := sorted(set(every_deg) - set(rose.direction_deg)):
        names = listed(f"{direction:g}°" for direction in absent)
        reading.warn(
            place, f"read as {len(every_deg)} sectors, without wind in those that are left out: {names}"
        )
