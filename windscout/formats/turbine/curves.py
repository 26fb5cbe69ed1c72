"""Check and sort a power and thrust table from any kind of file."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from windscout.farm.arrays import Bools, Floats
from windscout.formats.files.reading import Place, Reading
from windscout.formats.files.wording import listed

STEP_MS = 1e-6  # the width given to a step, since speeds must rise
BETZ = 16 / 27  # the largest share of the wind's power that a rotor can take
BY_DENSITY = "nearest to the site's air density"  # in the words on a file that offers several curves
_LARGEST_THRUST = 2.0


@dataclass(frozen=True)
class Curve:
    """A turbine's power and thrust coefficient at a list of wind speeds."""

    speed_ms: Floats  # (rows,)
    power_w: Floats  # (rows,)
    thrust: Floats  # (rows,), coefficients


def tidy_curve(curve: Curve, place_of: Callable[[int], Place], reading: Reading) -> Curve:
    """Check a curve, and return it on strictly rising speeds. `place_of` finds a row in the file."""

    def refuse(faulty: Bools, values: Floats, cause: str, remedy: str) -> None:
        if faulty.any():
            row = int(faulty.argmax())
            raise place_of(row).error(cause.format(values[row]), remedy)

    speed_ms, power_w, thrust = curve.speed_ms, curve.power_w, curve.thrust
    refuse((speed_ms < 0) | (speed_ms > 100), speed_ms, "{:g} is not a wind speed", "Give 0 to 100 m/s.")
    refuse(thrust < 0, thrust, "the thrust coefficient {:g} is negative", "Use 0 where the rotor stands.")
    refuse(
        thrust > _LARGEST_THRUST,
        thrust,
        "the thrust coefficient {:g} looks like percent or a force",
        "Give it as a fraction, such as 0.8.",
    )
    if len(np.unique(speed_ms)) < 2 or power_w.max() <= 0 or thrust.max() <= 0:
        raise place_of(0).error(
            "the table needs two speeds or more, some power and some thrust",
            "Give the turbine's whole curve.",
        )
    if (power_w < 0).any():
        row = int((power_w < 0).argmax())
        reading.warn(
            place_of(row), f"the power of {power_w[row] / 1e3:g} kW is negative; all such count as 0"
        )
    return _sort_by_speed(Curve(speed_ms, np.maximum(power_w, 0), thrust), place_of)


def _sort_by_speed(curve: Curve, place_of: Callable[[int], Place]) -> Curve:
    """Sort the rows. A speed that is listed with power and without is a step, at cut-in or cut-out."""
    table = np.column_stack([curve.speed_ms, curve.power_w, curve.thrust])
    values, rows = np.unique(table, return_index=True, axis=0)
    speed_ms, power_w, thrust = values.T
    first_rated_ms = speed_ms[power_w.argmax()]
    for i in np.flatnonzero(np.diff(speed_ms) == 0):
        if power_w[i] > 0 or power_w[i + 1] == 0:
            cause = f"{speed_ms[i]:g} m/s is listed twice, with different values"
            raise place_of(int(rows[i : i + 2].max())).error(cause, "Give one curve, with each speed once.")
        speed_ms[i] += STEP_MS if speed_ms[i] >= first_rated_ms else -STEP_MS
    order = speed_ms.argsort()
    return Curve(speed_ms[order], power_w[order], thrust[order])


def clip_curve(curve: Curve, cut_in_ms: float, cut_out_ms: float, place: Place, reading: Reading) -> Curve:
    """Return the part of a sorted curve from cut-in to cut-out."""
    low_ms, high_ms = max(cut_in_ms, curve.speed_ms[0]), min(cut_out_ms, curve.speed_ms[-1])
    inside = (curve.speed_ms > low_ms) & (curve.speed_ms < high_ms)
    speed_ms: Floats = np.r_[low_ms, curve.speed_ms[inside], high_ms]
    power_w = np.interp(speed_ms, curve.speed_ms, curve.power_w)
    if low_ms >= high_ms or not power_w.any():
        cause = f"there is no power between cut-in at {cut_in_ms:g} and cut-out at {cut_out_ms:g} m/s"
        raise place.error(cause, "Check both speeds.")
    if (beyond := ((curve.speed_ms < low_ms) | (curve.speed_ms > high_ms)) & (curve.power_w > 0)).any():
        speeds = listed(f"{at_ms:g}" for at_ms in curve.speed_ms[beyond])
        reading.leave_out(
            place, f"the power at {speeds} m/s is below cut-in or above cut-out, and is not used"
        )
    return Curve(speed_ms, power_w, np.interp(speed_ms, curve.speed_ms, curve.thrust))


def carry_reduction(reduced: Curve, normal: Curve, target: Curve, density_ratio: float) -> Curve:
    """Return a reduced mode's curve at another air density: `target`, less the same share as of `normal`.

    `reduced` and `normal` hold at one density, and `target` is the normal mode at `density_ratio` times that.
    """
    speed_ms = np.union1d(target.speed_ms, reduced.speed_ms)
    speed_ms = speed_ms[(speed_ms >= reduced.speed_ms[0]) & (speed_ms <= reduced.speed_ms[-1])]

    def carry(own: Floats, of_normal: Floats, of_target: Floats, at_ms: Floats) -> Floats:
        full = np.interp(reduced.speed_ms, normal.speed_ms, of_normal)
        share = np.divide(own, full, out=np.ones(len(own)), where=full > 0)
        return np.interp(speed_ms, target.speed_ms, of_target, 0, 0) * np.interp(
            at_ms, reduced.speed_ms, share
        )

    power_w = carry(reduced.power_w, normal.power_w, target.power_w, speed_ms * np.cbrt(density_ratio))
    return Curve(speed_ms, power_w, carry(reduced.thrust, normal.thrust, target.thrust, speed_ms))


def cubic_power(
    cut_in_ms: float, rated_ms: float, cut_out_ms: float, rated_w: float, pieces: int
) -> tuple[Floats, Floats]:
    """Return speeds and powers of the IEA Wind Task 37 curve, which is cubic from cut-in to rated speed."""
    speed_ms = np.append(np.linspace(cut_in_ms, rated_ms, pieces + 1), cut_out_ms)
    return speed_ms, rated_w * np.append(np.linspace(0, 1, pieces + 1) ** 3, 1)


def power_of_cp_w(speed_ms: Floats, cp: Floats, rotor_diameter_m: float, air_density: float) -> Floats:
    return 0.5 * air_density * np.pi * rotor_diameter_m**2 / 4 * cp * speed_ms**3
