"""Define what the readers of wind files are given, and what they return."""

from dataclasses import dataclass
from pathlib import Path

from windscout.farm.rose import Rose
from windscout.farm.wind_grid import WindGrid
from windscout.formats.files.reading import Reading
from windscout.formats.files.wording import plural


@dataclass(frozen=True)
class Profile:
    """The heights, shear and default turbulence with which a wind file is read."""

    hub_height_m: float
    height_m: float | None = None  # of the data; None for the file's own, else the hub's
    shear: float = 0.12
    turbulence: float = 0.06  # where the file has none

    def speed_factor(self, file_height_m: float | None = None) -> float:
        """Return the factor that takes speeds from the height of the data to the hub, by the power law."""
        return (self.hub_height_m / (self.height_m or file_height_m or self.hub_height_m)) ** self.shear


@dataclass(frozen=True)
class Climate:
    """A wind file's content. The rose and the grid are at hub height; the mean speed is at the file's."""

    rose: Rose
    words: str  # what was taken from the file
    sectors: int | None
    mean_speed_ms: float
    dominant_direction_deg: float
    height_m: float | None = None
    air_density: float | None = None
    grid: WindGrid | None = None

    @classmethod
    def of(
        cls,
        rose: Rose,
        kind: str,
        profile: Profile,
        height_m: float | None = None,
        air_density: float | None = None,
    ) -> "Climate":
        """Build the climate of a file that has its own sectors. `kind` says in words what the file is."""
        sectors = len(rose.direction_deg)
        mean_ms = rose.mean_speed_ms / profile.speed_factor(height_m)
        words = f"{kind}, in {sectors} {plural('sector', sectors)}."
        return cls(rose, words, sectors, mean_ms, rose.dominant_direction_deg, height_m, air_density)

    def tell(
        self,
        reading: Reading,
        file: Path | None,
        height_m: float | None,
        ending: str,
        also_at_hub: bool = False,
    ) -> None:
        """Record the wind for `windscout check`. `height_m` is that of the data, if known."""
        mean_ms, dominant_deg = self.mean_speed_ms, self.dominant_direction_deg
        at = f" at {height_m:g} m" if height_m else ", taken to be at the hub"
        if also_at_hub:
            at += f" and {self.rose.mean_speed_ms:.2f} m/s at the hub"
        words = f"The mean speed is {mean_ms:.2f} m/s{at}, most often from {dominant_deg:g}°{ending}."
        facts = {"height": height_m, "mean_speed": mean_ms, "dominant_direction": dominant_deg}
        reading.tell("wind", file, f"{self.words} {words}", sectors=self.sectors, **facts)
