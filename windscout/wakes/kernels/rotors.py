"""Sums wakes on a rotor grid of any size, in any of FLORIS's three ways.

Points that are equally far aside form a column, and those of one height a row. The `disc` array (point,
field, lane) holds the rotor being solved. A field of columns or of rows uses its first places.
"""

import math
from typing import Annotated, Any, NamedTuple

import numpy as np

from windscout.wakes.jit import Floats1D, Singles1D, Singles3D, helper
from windscout.wakes.kernels import frame as f
from windscout.wakes.kernels.functions import exp, log, two_to
from windscout.wakes.kernels.lanes import WIDTH, Lanes, anywhere, larger, load, splat, sqrt, store, where

COMBINATIONS = ("sosfs", "fls", "max")
SQUARES, SUM, STRONGEST = range(3)

# Constants of a turbine's type at each point, which `Rotors.constants` holds in this order.
PROFILE = 0  # free speed over the condition's speed
CUBE_SHARE = 1  # of the free rotor's mean cubed speed
THRUST_SHARE = 2  # `PROFILE` times the point's weight in the speed that sets thrust
DIFFUSION = 3  # as in `frame`
TILT, TILT_COSINE = 4, 5  # in radians; the same at every point
CONSTANTS = 6
ASIDE, ABOVE = 6, 7  # the point's place, in diameters from the hub
DEFICIT = 8  # the wakes so far, as a share of the free speed; squared where squares are summed
ADDED = 9  # by column: the largest wake-added turbulence so far
BY_COLUMN, BY_ROW, BY_POINT = range(10, 13)  # for the terms of one wake
_FIELDS = 13

FELT_MS = 0.05  # a point with a larger deficit counts as waked, and takes up the wake's turbulence
_FAINT = 1e-13  # a smaller factor counts as 0, since a product of two could be denormal, which is slow
_LOG2_E = 1 / math.log(2)

_Indices = Annotated[Any, np.uint32, 1]  # unsigned ones spare numba its check for negative ones


class Rotors(NamedTuple):
    """The rotor grid of a farm's turbines, with its points ordered by column, and how wakes add on it."""

    asides: Singles1D  # (columns,), in diameters from the hub
    aboves: Singles1D  # (rows,)
    column: _Indices  # (p,)
    row: _Indices  # (p,)
    is_twin: Annotated[Any, np.bool_, 1]  # (p,): it mirrors the point before it about the axis of every wake
    constants: Singles3D  # (types, p, CONSTANTS)
    first_column: int  # that of FLORIS's first point
    half_width: float  # in diameters
    thrust_mean: Floats1D  # (types,): the sum of `THRUST_SHARE`; empty where the cubic mean sets thrust
    combination: int  # its place in `COMBINATIONS`
    reach_sigmas: float  # a Gaussian wake is skipped past this many of its widths
    veer_sine: float
    veer_cosine: float


@helper
def new_disc(rotors: Rotors) -> Any:
    disc = f.aligned(len(rotors.column), _FIELDS)
    for point in range(len(rotors.column)):
        for field in range(CONSTANTS):
            store(disc, point, field, splat(rotors.constants[0, point, field]))
        store(disc, point, ASIDE, splat(rotors.asides[rotors.column[point]]))
        store(disc, point, ABOVE, splat(rotors.aboves[rotors.row[point]]))
    return disc


@helper
def face(rotors: Rotors, disc: Any, frame: f.Frame, fleet: f.Fleet, j: int) -> None:
    """Make the disc that of rotor j, without any wake."""
    for point in range(len(disc)):
        store(disc, point, DEFICIT, splat(0.0))
        store(disc, point, ADDED, splat(0.0))
    if len(rotors.constants) > 1:
        for lane in range(WIDTH):
            kind = np.uint64(fleet.kind[np.uint64(frame.turbine[j, lane])])
            for point in range(len(disc)):
                for field in range(CONSTANTS):
                    disc[point, field, lane] = rotors.constants[kind, point, field]


@helper
def add_deficit(combination: int, disc: Any, point: int, deficit: Lanes) -> None:
    before = load(disc, point, DEFICIT)
    if combination == STRONGEST:
        store(disc, point, DEFICIT, larger(before, deficit))
    else:
        store(disc, point, DEFICIT, before + deficit * (deficit if combination == SQUARES else splat(1.0)))


@helper
def is_felt(disc: Any, point: int, deficit: Lanes, speed: Lanes) -> Lanes:
    """Return 1 where a deficit makes a point count as waked, and else 0."""
    return where(deficit * (speed * load(disc, point, PROFILE)) > FELT_MS, 1.0, 0.0)


@helper
def _unless_faint(factor: Lanes) -> Lanes:
    return where(factor > _FAINT, factor, 0.0)


@helper
def _mean_speeds(rotors: Rotors, disc: Any) -> tuple[Lanes, Lanes]:
    """Return the rotor's cubic mean speed over its free one, and the loss in the speed that sets thrust."""
    cubes_lost = speed_lost = splat(0.0)
    for point in range(len(disc)):
        deficit = load(disc, point, DEFICIT)
        if rotors.combination == SQUARES:
            deficit = sqrt(deficit)
        left = 1.0 - deficit
        cubes_lost += (1.0 - left * left * left) * load(disc, point, CUBE_SHARE)
        speed_lost += deficit * load(disc, point, THRUST_SHARE)
    return exp(log(larger(1.0 - cubes_lost, 1e-12)) * (1 / 3)), speed_lost


@helper
def operate(
    rotors: Rotors,
    disc: Any,
    frame: f.Frame,
    fleet: f.Fleet,
    cases: f.Cases,
    j: int,
    wakes: int,
    power_w: Any,
) -> None:
    """Set the speed and thrust of rotor j, which so many `wakes` reach, and write out its power."""
    ratio, speed_lost = _mean_speeds(rotors, disc) if wakes else (splat(1.0), splat(0.0))
    f.operate(frame, fleet, cases, j, ratio, power_w)
    if len(rotors.thrust_mean):
        store(frame.work, j, f.THRUST, speed_lost)
        for lane in range(WIDTH):
            kind = np.uint64(fleet.kind[np.uint64(frame.turbine[j, lane])])
            share = max(rotors.thrust_mean[kind] - frame.work[j, f.THRUST, lane], 0.0)
            speed_ms = cases.speed_ms[np.uint64(frame.case[1, lane])] * share
            frame.work[j, f.THRUST, lane] = f.thrust_at(fleet, kind, speed_ms)


@helper
def spread(rotors: Rotors, disc: Any, diameter: Lanes, dy: Lanes, centre: Lanes, falloff: Lanes) -> None:
    """Set `BY_COLUMN` to a Gaussian wake's deficit at the height of its axis. `falloff` is −1/(2σ²)."""
    halvings = falloff * _LOG2_E
    for column in range(len(rotors.asides)):
        aside = dy + diameter * rotors.asides[column]
        store(disc, column, BY_COLUMN, _unless_faint(centre * two_to(aside * aside * halvings)))


@helper
def stack(rotors: Rotors, disc: Any, diameter: Lanes, dz: Lanes, falloff: Lanes) -> None:
    """Set `BY_ROW` to a Gaussian wake's vertical profile. Every grid's rows are symmetric about the hub."""
    halvings, last, is_level = falloff * _LOG2_E, len(rotors.aboves) - 1, not anywhere(dz != 0.0)
    for row in range(last // 2 + 1):
        above = diameter * rotors.aboves[np.uint64(row)]
        factor = two_to((dz + above) * (dz + above) * halvings)
        store(disc, row, BY_ROW, factor)
        opposite = factor if is_level else two_to((dz - above) * (dz - above) * halvings)
        store(disc, last - row, BY_ROW, opposite)


@helper
def stack_image(rotors: Rotors, disc: Any, diameter: Lanes, dz: Lanes, falloff: Lanes) -> None:
    """Add to `BY_ROW` the profile of a wake's image in the ground. Both must be of squared deficits."""
    halvings = falloff * _LOG2_E
    for row in range(len(rotors.aboves)):
        above = dz + diameter * rotors.aboves[row]
        store(disc, row, BY_ROW, load(disc, row, BY_ROW) + two_to(above * above * halvings))


@helper
def add_squares(rotors: Rotors, disc: Any) -> None:
    """Add a wake whose squared deficit `BY_COLUMN` and `BY_ROW` hold. A sum of squares then takes no root."""
    if rotors.combination == SQUARES:
        for point in range(len(disc)):
            store(disc, point, DEFICIT, load(disc, point, DEFICIT) + product(rotors, disc, point))
    else:
        for point in range(len(disc)):
            add_deficit(rotors.combination, disc, point, sqrt(product(rotors, disc, point)))


@helper
def count_felt_squares(rotors: Rotors, disc: Any, speed: Lanes) -> Lanes:
    """Return the sum of `is_felt` over all points, for the wake that `add_squares` takes."""
    waked = splat(0.0)
    for point in range(len(disc)):
        free_ms = speed * load(disc, point, PROFILE)
        waked += where(product(rotors, disc, point) * (free_ms * free_ms) > FELT_MS * FELT_MS, 1.0, 0.0)
    return waked


@helper
def product(rotors: Rotors, disc: Any, point: int) -> Lanes:
    """Return the product at a point of the factors that `spread` and `stack` have set."""
    return load(disc, rotors.column[point], BY_COLUMN) * load(disc, rotors.row[point], BY_ROW)


@helper
def veered(sine: float, cosine: float, aside: Lanes, above: Lanes, sideways: Lanes, upward: Lanes) -> Lanes:
    """Return the profile of an oval Gaussian wake that veer has turned, given −1/(2σ²) along both axes."""
    across, up = aside * cosine + above * sine, above * cosine - aside * sine
    return exp(across * across * sideways + up * up * upward)
