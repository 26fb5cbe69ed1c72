"""Tabulates yaw angles by direction and speed, and estimates the energy that a controller gains with them."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from windscout.farm.arrays import Floats
from windscout.farm.turbine import Turbine
from windscout.steering.objective import YawModel, YawObjective
from windscout.steering.yaw import sweep_angles
from windscout.wakes.energy import Energy
from windscout.wakes.sampling import WindSampler

_SEARCH_SAMPLES = 32
_CHECK_SAMPLES = {"compiled": 256, "floris": 16}
_LEAST_GAIN = 2e-4  # of the farm's power: twice what the engines may differ by
_LONE_SPEED_REACH_MS = 1.0
_ENERGY_S = 10.0  # of one core, for the estimate of the AEP
_MOST_CASES = 200_000
_TABLE_POWERS = (0.15, 0.35, 0.7)  # of rated, at the default speeds


@dataclass(frozen=True, eq=False)
class YawTable:
    """A controller's table. It takes the nearest entry, and does not yaw outside `speed_range_ms`."""

    direction_deg: Floats  # (d,), evenly round the compass from the rose's north
    speed_ms: Floats  # (s,), rising
    yaw_deg: Floats  # (d, s, n)
    power_w: Floats  # (d, s, 2): the mean without and with yaw

    def look_up(self, direction_deg: Floats, speed_ms: Floats) -> Floats:
        """Return the controller's angles (c, n) for the winds that it measures."""
        row = np.round(direction_deg * len(self.direction_deg) / 360).astype(int) % len(self.direction_deg)
        column = np.abs(speed_ms[:, None] - self.speed_ms).argmin(axis=1)
        low_ms, high_ms = self.speed_range_ms
        return self.yaw_deg[row, column] * ((speed_ms >= low_ms) & (speed_ms <= high_ms))[:, None]

    @property
    def speed_range_ms(self) -> tuple[float, float]:
        half_ms = np.diff(self.speed_ms) / 2 if len(self.speed_ms) > 1 else np.array([_LONE_SPEED_REACH_MS])
        return float(self.speed_ms[0] - half_ms[0]), float(self.speed_ms[-1] + half_ms[-1])


def choose_speeds_ms(turbines: Iterable[Turbine]) -> Floats:
    """Return three even steps across the speeds at which the types are below rated, where wakes cost most."""
    low_ms, middle_ms, high_ms = np.transpose([_rising_speeds_ms(each) for each in dict.fromkeys(turbines)])
    step_ms = max(round(high_ms.max() - low_ms.min()) / 2, 0.5)
    return round(middle_ms.mean()) + step_ms * np.array([-1.0, 0.0, 1.0])


def _rising_speeds_ms(turbine: Turbine) -> Floats:
    rising = slice(int(turbine.power_w.argmax()) + 1)
    power_w = np.multiply(_TABLE_POWERS, turbine.rated_power_w)
    return np.interp(power_w, turbine.power_w[rising], turbine.speed_ms[rising])


def yaw_table(
    cheap: YawModel,
    own: Energy,
    verifier: YawModel,
    objective: YawObjective,
    rows: int,
    speed_ms: Floats,
    seed: int,
    report: Callable[[float], None],
) -> YawTable:
    """Find angles on the cheap model, and keep an entry only if `verifier` confirms that it gains."""
    direction_deg, wind = np.arange(rows) * 360 / rows, own.farm.wind

    def entry(place: tuple[int, ...]) -> tuple[Floats, Floats]:
        nominal = wind.condition(direction_deg[place[0]] + wind.north_deg, speed_ms[place[1]])
        rng, count = np.random.default_rng([seed, *place]), _CHECK_SAMPLES[verifier.engine.name]
        sample = objective.sample(nominal, rng, _SEARCH_SAMPLES, 360 / rows)
        yaw_deg = sweep_angles(cheap, objective, nominal, sample)
        both = np.array([0 * yaw_deg, objective.round_angles(yaw_deg)])
        over_row_w = verifier.power_w(both, objective.sample(nominal, rng, count, 360 / rows))
        at_centre_w = verifier.power_w(both, objective.sample(nominal, rng, count))
        kept = 1 if _surely_gains(over_row_w) and _surely_gains(at_centre_w) else 0
        return both[kept], at_centre_w.mean(axis=1)[[0, kept]]

    entries, shape = [], (rows, len(speed_ms))
    for found in own.executor.map(entry, list(np.ndindex(shape))):
        entries.append(found)
        report(len(entries) / np.prod(shape))
    yaw_deg, power_w = (np.reshape(part, (*shape, -1)) for part in zip(*entries, strict=True))
    return YawTable(direction_deg, speed_ms, yaw_deg, power_w)


def _surely_gains(power_w: Floats) -> bool:
    gain_w = power_w[1] - power_w[0]
    return bool(gain_w.mean() > max(gain_w.std() / np.sqrt(len(gain_w)), _LEAST_GAIN * power_w[0].mean()))


def gained_mwh(
    table: YawTable, own: Energy, xy_m: Floats, objective: YawObjective, seed: int
) -> tuple[float, float]:
    """Return the AEP without yaw, and what the table adds when the controller misreads the rose's wind."""
    farm, rng = own.farm, np.random.default_rng([seed, 3])
    cases = int(np.clip(_ENERGY_S / own.seconds(1000) * 1000, 64, _MOST_CASES))
    rose = WindSampler(farm).draw(cases)[1]
    repeats = max(cases // len(rose), 1)
    true = rose.take(np.arange(len(rose)).repeat(repeats), rose.weight.repeat(repeats) / repeats)
    off_deg, off_ms = objective.errors(rng, len(true))
    yaw_deg = table.look_up(true.direction_deg - farm.wind.north_deg + off_deg, true.speed_ms + off_ms)
    steered = np.flatnonzero(yaw_deg.any(axis=1))
    both = np.array([0 * yaw_deg[steered], yaw_deg[steered]])
    before_mwh, after_mwh = own.aep_mwh(np.array([xy_m, xy_m]), true.take(steered), both)
    # The sample's error in the energy without wakes is known, so it is taken out.
    free_mwh, sampled_mwh = (own.no_wake_at_mwh(xy_m[None], each).sum() for each in (farm.conditions, rose))
    return float(free_mwh - sampled_mwh + own.aep_mwh(xy_m[None], rose)[0]), float(after_mwh - before_mwh)
