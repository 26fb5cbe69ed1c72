"""The operating modes among which a search chooses.

A layout's modes follow from its places: they are the cheapest plan that meets the limit. So a search keeps
and stores places alone, and every pattern has modes too.
"""

from dataclasses import dataclass, replace

import numpy as np

from windscout.farm.arrays import Bools, Floats, Ints
from windscout.farm.layout import DAY, NIGHT, NOT_BUILT, LayoutBatch, Modes
from windscout.farm.turbine import OFF, Turbine
from windscout.limits.loads import ModalLimit
from windscout.limits.waiving import mark_locked
from windscout.search.kernels.modes import plan
from windscout.wakes.energy import MWH_PER_W, lone_power_w
from windscout.wakes.engine import fastest_engine
from windscout.wakes.simulation import Simulation, Simulator

_WORK = 2e7  # loads that are read to improve a greedy plan: some 20 ms
_SPARE = 1e-9  # of an allowance, since the exact check adds in another order


@dataclass(frozen=True, eq=False)
class ModeChoices:
    """Each turbine's modes, numbered as in `Turbine.by_mode`, and a stop as the last. A plan is (2, n)."""

    turbines: tuple[Turbine, ...]
    types: tuple[Turbine, ...]  # every type in every mode
    kind: Ints  # (n, modes), into `types`, or NOT_BUILT
    cost_mwh: Floats  # (n, modes): what a whole year in that mode loses, without wakes
    is_allowed: Bools  # (2, n, modes)
    given: Ints  # (2, n), the start's plan
    period_shares: tuple[float, float]
    limit: ModalLimit | None

    @classmethod
    def of(cls, simulator: Simulator, given: Modes, limit: ModalLimit | None) -> "ModeChoices":
        """Offer every mode by day, and a stop too by night. Locked turbines keep the given ones."""
        farm, conditions = simulator.energy.farm, simulator.sampler.conditions
        types = tuple(dict.fromkeys(each for turbine in farm.turbines for each in turbine.by_mode.values()))
        kind = np.full((farm.count, 1 + max(len(turbine.by_mode) for turbine in farm.turbines)), NOT_BUILT)
        for i, turbine in enumerate(farm.turbines):
            kind[i, : len(turbine.by_mode)] = [types.index(each) for each in turbine.by_mode.values()]
        numbers = _numbers(farm.turbines, given, kind.shape[1])
        engines = (fastest_engine(farm.wake.model, [turbine], farm.wind) for turbine in types)
        lone_mwh = (
            np.array([lone_power_w(each, conditions) @ conditions.weight for each in engines]) * MWH_PER_W
        )
        made_mwh = np.where(kind == NOT_BUILT, 0, lone_mwh[kind])
        is_allowed = np.array([kind != NOT_BUILT] * 2)
        is_allowed[NIGHT, :, -1] = True
        is_locked = mark_locked(farm)
        is_allowed[:, is_locked] = np.arange(kind.shape[1]) == numbers[:, is_locked, None]
        shares = farm.limits.noise.period_shares
        return cls(farm.turbines, types, kind, made_mwh[:, :1] - made_mwh, is_allowed, numbers, shares, limit)

    def keeping(self, modes: Ints) -> "ModeChoices":
        """Return the choices with nothing left to choose."""
        return replace(self, is_allowed=np.arange(self.kind.shape[1]) == modes[..., None])

    @property
    def has_choice(self) -> bool:
        return bool((self.is_allowed.sum(axis=2) > 1).any())

    @property
    def period_cost_mwh(self) -> Floats:
        """What each mode costs by day and by night, (2, n, modes). One that is barred costs infinity."""
        return np.where(self.is_allowed, np.multiply.outer(self.period_shares, self.cost_mwh), np.inf)

    def loads(self, xy_m: Floats) -> Floats:
        """Return the loads (n, modes, h) of one layout."""
        assert self.limit is not None
        return np.pad(self.limit.loads_by_mode(xy_m), [(0, 0), (0, 1), (0, 0)])

    def shares(self, loads: Floats, period: int) -> Floats:
        """Return loads as shares of the allowance, for those houses that some plan could overload."""
        assert self.limit is not None
        allowance = self.limit.allowance[period] * (1 - _SPARE)
        at_risk = loads.max(axis=1).sum(axis=0) > allowance
        return loads[:, :, at_risk] / allowance[at_risk]

    def plan(self, xy_m: Floats, is_thorough: bool = False, leeway: float = 0.0) -> Ints:
        """Return a cheap plan that meets the limit, or else one that comes near.

        `leeway` is the share by which loads may be too large, for a layout that will still move.
        """
        cost_mwh = self.period_cost_mwh
        modes = cost_mwh.argmin(axis=2)
        if self.limit is not None and self.has_choice:
            loads = self.loads(xy_m) / (1 + leeway)
            for period in (DAY, NIGHT):
                if (shares := self.shares(loads, period)).size:
                    tries = int(_WORK / (4 * shares.size)) if is_thorough else 0
                    plan(shares, cost_mwh[period], modes[period], tries)
        return modes

    def numbers(self, names: Modes) -> Ints:
        return _numbers(self.turbines, names, self.kind.shape[1])

    def names(self, modes: Ints) -> Modes:
        def name(turbine: Turbine, number: int) -> str:
            return [*turbine.by_mode, OFF][min(number, len(turbine.by_mode))]

        return tuple(
            (name(turbine, day), name(turbine, night))
            for turbine, (day, night) in zip(self.turbines, modes.T, strict=True)
        )

    def curtail(self, normal: Simulation, modes: Ints) -> "CurtailedSimulation":
        """Return a simulation of layouts in their plans (k, 2, n)."""
        turbine = np.arange(len(self.turbines))
        layouts = LayoutBatch(self.types, normal.layouts.xy_m, self.kind[turbine, modes], self.period_shares)
        cost_mwh = np.einsum("kpn,p->kn", self.cost_mwh[turbine, modes], self.period_shares)
        return CurtailedSimulation(normal, layouts, cost_mwh)


def _numbers(turbines: tuple[Turbine, ...], names: Modes, count: int) -> Ints:
    """Return the plan (2, n) of modes that are given by name. A stop is the last of `count` modes."""
    by_turbine = [
        [count - 1 if name == OFF else list(turbine.by_mode).index(name) for name in day_and_night]
        for turbine, day_and_night in zip(turbines, names, strict=True)
    ]
    return np.array(by_turbine).T


@dataclass(frozen=True, eq=False)
class CurtailedSimulation:
    """An estimate of layouts in their modes: wakes as in normal modes, less what lone turbines would lose."""

    normal: Simulation
    layouts: LayoutBatch
    cost_mwh: Floats  # (k, n)

    @property
    def ideal_mwh(self) -> float:
        return self.normal.ideal_mwh

    def aep_mwh(self) -> Floats:
        return self.normal.aep_mwh() - self.cost_mwh

    def lost_share(self) -> Floats:
        return self.normal.lost_share() + self.cost_mwh.sum(axis=1) / self.ideal_mwh
