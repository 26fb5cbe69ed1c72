"""Regular layouts: what the user allows, and the lattice that a layout stands on."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from windscout.farm.arrays import Floats

KINDS = ("free", "grid", "rows")
WIDEST_SKEW_DEG = 80


class Span(NamedTuple):
    """A parameter's limits, which are equal where it is fixed."""

    low: float = -math.inf
    high: float = math.inf


@dataclass(frozen=True)
class Pattern:
    """Straight, evenly spaced rows. In a grid the turbines are evenly spaced along them too."""

    kind: str  # grid or rows
    direction_deg: Span  # of the rows, clockwise from grid north
    row_spacing_m: Span  # at right angles to the rows: the width of a lane
    turbine_spacing_m: Span  # along a row
    skew_deg: Span  # of the columns, anticlockwise from a right angle


class Lattice(NamedTuple):
    """The points origin + i · along + j · across. Free rows are its lines of one j."""

    direction_deg: float
    turbine_spacing_m: float
    row_spacing_m: float
    skew_deg: float
    east_m: float
    north_m: float

    @property
    def steps_m(self) -> Floats:
        """The vectors (2, 2) from one point of a row to the next, and from one row to the next."""
        angle = math.radians(self.direction_deg)
        along, right = np.array([[math.sin(angle), math.cos(angle)], [math.cos(angle), -math.sin(angle)]])
        slant = right + math.tan(math.radians(self.skew_deg)) * along
        return np.array([self.turbine_spacing_m * along, self.row_spacing_m * slant])

    def indices(self, xy_m: Floats) -> Floats:
        """Return i and j (n, 2) of places, which are whole numbers on the lattice's points."""
        return (xy_m - self[-2:]) @ np.linalg.inv(self.steps_m)

    def nearest_m(self, xy_m: Floats, with_columns: bool) -> Floats:
        """Return the lattice's points (n, 2) that places stand for, or the nearest places on its rows."""
        indices = self.indices(xy_m)
        if with_columns:
            return indices.round() @ self.steps_m + self[-2:]
        across_m = self._replace(skew_deg=0.0).steps_m[1]
        return xy_m + (indices[:, 1:].round() - indices[:, 1:]) * across_m

    def lines_m(self, xy_m: Floats, with_columns: bool) -> Floats:
        """Return the ends (lines, 2, 2) of the rows that hold turbines, and then those of the columns."""
        indices, lines = self.indices(xy_m), []
        for fixed in (1, 0) if with_columns else (1,):
            number = indices[:, fixed].round()
            for on_line in (np.flatnonzero(number == each) for each in np.unique(number)):
                lines.append(xy_m[on_line[indices[on_line, 1 - fixed].argsort()[[0, -1]]]])
        return np.array(lines)
