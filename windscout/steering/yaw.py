"""Yaw angles for one condition: sweeps that find each turbine's side, then a polish of all together."""

from collections.abc import Callable

import numpy as np

from windscout.farm.arrays import Floats
from windscout.farm.climate.wind import Conditions
from windscout.optim import mlmc, scout, snowpac
from windscout.steering.objective import YawModel, YawObjective
from windscout.steering.yaw_levels import Levels

_GROUP = 32  # turbines that are solved when one of them is tried at other angles
_GROUP_STRETCH = 6  # a group is this much longer than wide
_FINE_SWEEPS = (1 / 4, 1 / 12)  # how far each may change an angle, as a share of the largest angle
_IDLE = 2e-5  # of a turbine's power: what a degree must gain to be worth the wear
_MOST_FOR_SNOWPAC = 16
_SAMPLES, _LARGE_SAMPLES = 256, 32
_MOST_FOR_SCOUT = 150
_SLOW_ESTIMATE_S = 0.1


def sweep_angles(model: YawModel, objective: YawObjective, nominal: Conditions, sample: Conditions) -> Floats:
    """Return angles (n,): from upwind, each turbine takes the best of eight while the others are held."""
    bearing, limit = np.radians(nominal.direction_deg[0]), objective.max_yaw_deg
    sine, cosine = np.sin(bearing), np.cos(bearing)
    along_m, across_m = (model.xy_m @ [[-sine, cosine], [-cosine, -sine]]).T
    order, yaw_deg = np.argsort(along_m[: model.own], kind="stable"), np.zeros(model.own)
    remoteness = np.hypot((along_m - along_m[order, None]) / _GROUP_STRETCH, across_m - across_m[order, None])
    members = np.sort(remoteness.argsort(axis=1, kind="stable")[:, :_GROUP], axis=1)
    groups = [(model.among(which), which[which < model.own]) for which in members]
    for reach in (None, None, *_FINE_SWEEPS):
        farm_w = model.power_w(yaw_deg[None], sample)[0]
        idle_w = _IDLE * farm_w.mean() / model.own
        for turbine, (group, own) in zip(order, groups, strict=True):
            now = yaw_deg[turbine]
            if reach is None:
                tried = np.linspace(-limit, limit, 7)
            else:
                tried = now + limit * reach * np.linspace(-1, 1, 7)
            tried = np.append(now, tried.clip(-limit, limit))
            group_w = group.power_w(np.where(own == turbine, tried[:, None], yaw_deg[own]), sample)
            trial_w = farm_w + (group_w - group_w[0])
            best = (objective.merit_w(trial_w) - idle_w * np.abs(tried)).argmax()
            yaw_deg[turbine], farm_w = tried[best], trial_w[best]
    return yaw_deg


def best_yaw(
    levels: list[YawModel], objective: YawObjective, nominal: Conditions, seed: int
) -> tuple[Floats, str]:
    """Return the best angles (n,) and the name of the method that polished them.

    The first of the `levels` is a compiled model, and the last is the farm's own.
    """
    rng, cheap = np.random.default_rng([seed, 0]), levels[0]
    count = _SAMPLES if cheap.own <= _GROUP else _LARGE_SAMPLES
    few_winds = objective.sample(nominal, rng, max(count // 4, _LARGE_SAMPLES))
    yaw_deg = sweep_angles(cheap, objective, nominal, few_winds)
    sample = objective.sample(nominal, rng, count)
    # In a large farm, only the turbines that the sweeps have yawed are polished.
    free = np.arange(cheap.own) if cheap.own <= _MOST_FOR_SNOWPAC else np.flatnonzero(yaw_deg)

    def all_angles(x: Floats) -> Floats:
        angles = np.tile(yaw_deg, (len(x), 1))
        angles[:, free] = x
        return angles

    if not 0 < len(free) <= _MOST_FOR_SCOUT or not objective.max_yaw_deg:
        return yaw_deg, "sweeps"
    method, polish = ("scout", _by_scout) if len(free) > _MOST_FOR_SNOWPAC else ("snowpac", _by_snowpac)
    multilevel = None
    if method == "snowpac" and len(levels) > 1:
        multilevel = Levels.measured(levels, objective, nominal, yaw_deg, _SLOW_ESTIMATE_S, seed + 1)

    def loss(x: Floats) -> Floats:
        if multilevel is None:
            return -objective.merit_w(cheap.power_w(all_angles(x), sample))
        runs_w = multilevel.runs_w(all_angles(x))
        return -mlmc.from_samples(runs_w, statistic="mean_plus_sigma", k=-objective.risk).value

    tried = np.array([yaw_deg[free], polish(loss, yaw_deg[free], objective.max_yaw_deg, seed)])
    return all_angles(tried)[loss(tried).argmin()], method


def _by_snowpac(loss: Callable[[Floats], Floats], start: Floats, limit_deg: float, seed: int) -> Floats:
    """Polish angles with SNOWPAC. All are scored on the same winds, so there is no noise to smooth."""
    return snowpac.minimize(
        lambda x: (loss(x[None])[0], 0.0),
        start,
        bounds=[(-limit_deg, limit_deg)],
        seed=seed,
        radius=0.1,
        min_radius=1e-3,
        evaluations=12 * (len(start) + 1),
    ).x


def _by_scout(loss: Callable[[Floats], Floats], start: Floats, limit_deg: float, seed: int) -> Floats:
    options = scout.Options(
        steps=100, samples=32, sigma=0.03, sigma_end=0.005, learning_rate=0.01, record_path=False
    )
    optimizer = scout.Optimizer(start, [(-limit_deg, limit_deg)], seed=seed, options=options)
    while not optimizer.done:
        optimizer.tell([loss(batch.x) for batch in optimizer.ask()])
    return optimizer.mu
