"""What a farm file says about noise, shadow flicker and turbulence."""

from dataclasses import dataclass, field

from windscout.farm.arrays import Floats

CLASSES = {"C": 0.12, "B": 0.14, "A": 0.16, "A+": 0.18}  # the reference intensities of IEC 61400-1


def class_needed(iref: float) -> str:
    """Return the mildest class that covers a reference intensity. S is the maker's own, for any other."""
    return next((name for name, most in CLASSES.items() if iref <= most), "S")


@dataclass(frozen=True)
class NoiseSettings:
    """How sound travels to the houses, which hold their own limits."""

    night_hours: float = 8.0
    height_m: float = 4.0  # of a house's window
    margin_db: float = 0.0  # added to every sound power
    ground: float | None = 0.5  # from 0 for water to 1 for fields; None is the German interim method
    temperature_c: float = 10.0
    humidity_percent: float = 70.0

    @property
    def period_shares(self) -> tuple[float, float]:
        """The day's and the night's share of the year."""
        return 1 - self.night_hours / 24, self.night_hours / 24


@dataclass(frozen=True)
class FlickerSettings:
    """Where on earth the site lies, and how much shadow a house may get. A limit may be infinite."""

    latitude_deg: float
    longitude_deg: float = 0.0
    north_deg: float = 0.0  # true north, clockwise from grid north
    reach_m: float = 2500.0
    hours_per_year: float = float("inf")
    minutes_per_day: float = float("inf")


@dataclass(frozen=True, eq=False)
class MeasuredAmbient:
    """The 90% value of the wind speed's deviation, as a series gave it."""

    speed_ms: Floats  # (s,), rising, at `Wind.height_m`
    sigma_ms: Floats  # (sectors, s); the sectors are even, and the first is centred on the rose's north


@dataclass(frozen=True, eq=False)
class TurbulenceSettings:
    """The turbulence of the site without wakes. The turbines' classes are the limits."""

    ambient: float | MeasuredAmbient  # a number is the mean intensity at 15 m/s
    wohler: float = 10.0


@dataclass(frozen=True, eq=False)
class Limits:
    """The settings of the limits. Flicker and turbulence have none where their inputs are missing."""

    noise: NoiseSettings = field(default_factory=NoiseSettings)
    flicker: FlickerSettings | None = None
    turbulence: TurbulenceSettings | None = None
