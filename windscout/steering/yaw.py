"""Yaw angles for one condition: sweeps that find each turbine's side, then a polish of all together."""

from collections.abc import Callable

import numpy as np

from windscout.farm.arrays import Floats
from windscout.farm.wind import Conditions
from windscout.optim import mlmc, scout, snowpac
from windscout.steering.objective import YawModel, YawObjective
from windscout.steering.yaw_levels import Levels

_GROUP = 32  # turbines that are solved when one of them is tried at other angles
_GROUP_STRETCH = 6  # a group is this much longer than wide
_FINE_SWEEPS = (1 / 4, 1 / 12)  # how far each looks, as a share of the largest angle
_IDLE = 2e-5  # of a turbine's power: what a degree must gain to be worth the wear
_MOST_FOR_SNOWPAC = 16
_SAMPLES, _LARGE_SAMPLES = 256, 32
_MOST_FOR_SCOUT = 150
_SLOW_ESTIMATE_S = 0.1


def swept(rotors: YawModel, aim: YawObjective, nominal: Conditions, sample: Conditions) -> Floats:
    """(n,): each turbine in turn, from upwind, takes the best of eight angles, the others held."""
    bearing, limit = np.radians(nominal.direction_deg[0]), aim.max_yaw_deg
    along_m, across_m = (
        rotors.xy_m @ [[-np.sin(bearing), np.cos(bearing)], [-np.cos(bearing), -np.sin(bearing)]]
    ).T
    order, yaw_deg = np.argsort(along_m[: rotors.own], kind="stable"), np.zeros(rotors.own)
    remoteness = np.hypot((along_m - along_m[order, None]) / _GROUP_STRETCH, across_m - across_m[order, None])
    members = np.sort(remoteness.argsort(axis=1, kind="stable")[:, :_GROUP], axis=1)
    groups = [(rotors.among(which), which[which < rotors.own]) for which in members]
    for reach in (None, None, *_FINE_SWEEPS):
        farm_w = rotors.power_w(yaw_deg[None], sample)[0]
        idle_w = _IDLE * farm_w.mean() / rotors.own
        for turbine, (group, own) in zip(order, groups, strict=True):
            now = yaw_deg[turbine]
            tried = (
                np.linspace(-limit, limit, 7)
                if reach is None
                else now + limit * reach * np.linspace(-1, 1, 7)
            )
            tried = np.append(now, tried.clip(-limit, limit))
            group_w = group.power_w(np.where(own == turbine, tried[:, None], yaw_deg[own]), sample)
            trial_w = farm_w + (group_w - group_w[0])
            best = (aim.merit_w(trial_w) - idle_w * np.abs(tried)).argmax()
            yaw_deg[turbine], farm_w = tried[best], trial_w[best]
    return yaw_deg


def best_yaw(levels: list[YawModel], aim: YawObjective, nominal: Conditions, seed: int) -> tuple[Floats, str]:
    """(n,), and the method that polished them. The first level is compiled, and the last the farm's model."""
    rng, cheap = np.random.default_rng([seed, 0]), levels[0]
    count = _SAMPLES if cheap.own <= _GROUP else _LARGE_SAMPLES
    yaw_deg = swept(cheap, aim, nominal, aim.sample(nominal, rng, max(count // 4, _LARGE_SAMPLES)))
    sample, is_slow = aim.sample(nominal, rng, count), len(levels) > 1
    free = np.flatnonzero(np.abs(yaw_deg) + (cheap.own <= _MOST_FOR_SNOWPAC))

    def whole(x: Floats) -> Floats:
        angles = np.tile(yaw_deg, (len(x), 1))
        angles[:, free] = x
        return angles

    def loss(x: Floats) -> Floats:
        return -aim.merit_w(cheap.power_w(whole(x), sample))

    if not 0 < len(free) <= _MOST_FOR_SCOUT or not aim.max_yaw_deg:
        return yaw_deg, "sweeps"
    if len(free) > _MOST_FOR_SNOWPAC:
        found, method = _by_scout(loss, yaw_deg[free], aim, seed), "scout"
    else:
        if is_slow:
            loss = _multilevel(
                Levels.measured(levels, aim, nominal, yaw_deg, _SLOW_ESTIMATE_S, seed + 1), whole, aim
            )  # type: ignore[assignment]
        found, method = _by_snowpac(loss, yaw_deg[free], aim, seed), "snowpac"
    tried = np.array([yaw_deg[free], found])
    return whole(tried)[loss(tried).argmin()], method


def _multilevel(
    levels: Levels, whole: Callable[[Floats], Floats], aim: YawObjective
) -> Callable[[Floats], Floats]:
    return lambda x: (
        -mlmc.from_samples(levels.runs_w(whole(x)), statistic="mean_plus_sigma", k=-aim.risk).value
    )


def _by_snowpac(loss: Callable[[Floats], Floats], start: Floats, aim: YawObjective, seed: int) -> Floats:
    """The samples are the same at every design, so there is no noise to smooth."""
    return snowpac.minimize(
        lambda x: (loss(x[None])[0], 0.0),
        start,
        bounds=[(-aim.max_yaw_deg, aim.max_yaw_deg)],
        seed=seed,
        radius=0.1,
        min_radius=1e-3,
        evaluations=12 * (len(start) + 1),
    ).x


def _by_scout(loss: Callable[[Floats], Floats], start: Floats, aim: YawObjective, seed: int) -> Floats:
    options = scout.Options(
        steps=100, samples=32, sigma=0.03, sigma_end=0.005, learning_rate=0.01, record_path=False
    )
    optimizer = scout.Optimizer(start, [(-aim.max_yaw_deg, aim.max_yaw_deg)], seed=seed, options=options)
    while not optimizer.done:
        optimizer.tell([loss(batch.x) for batch in optimizer.ask()])
    return optimizer.mu
