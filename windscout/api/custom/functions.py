"""The functions that a user gives to `optimize`, and the goals and limits that they become."""

import time
from collections.abc import Iterator
from dataclasses import dataclass
from numbers import Integral
from typing import Any

import numpy as np

from windscout.economics.goals import Surrogate
from windscout.economics.net_energy import EstimatedNetEnergy, NetEnergy
from windscout.economics.place_map import PlaceMap
from windscout.farm.arrays import Floats
from windscout.farm.errors import InputError
from windscout.farm.farm import Farm
from windscout.farm.user_function import Caller, UserFunction
from windscout.limits.user_limits import FiniteCost, UserConstraint
from windscout.limits.waiving import mark_locked
from windscout.search.core.objective import Objective

_SIMULATOR_CALLS = 100
_PROBES, _FEWEST_PROBES, _PROBING_S = 24, 3, 1.0
_USUAL_CALL_S = 3e-4  # stands for the measured time where the clock must decide nothing


@dataclass(frozen=True, eq=False)
class Functions:
    place_cost: UserFunction | None
    layout_cost: UserFunction | None
    constraints: tuple[UserFunction, ...]
    simulator: UserFunction | None
    simulator_calls: int
    caller: Caller

    @classmethod
    def of(
        cls, caller: Caller, place_cost: Any, layout_cost: Any, constraints: Any, simulator: Any, calls: Any
    ) -> "Functions":
        """Check the arguments of `optimize`. Raises InputError."""
        if calls is not None and simulator is None:
            raise InputError(cause="simulator_calls is given without a simulator", remedy="Give both.")
        if calls is not None and (isinstance(calls, bool) or not isinstance(calls, Integral) or calls < 1):
            raise InputError(cause=f"simulator_calls is {calls!r}", remedy="Give a whole number from 1.")
        if not isinstance(constraints, list | tuple):
            constraints = [] if constraints is None else [constraints]

        def wrap(name: str, function: Any, **shape: Any) -> UserFunction | None:
            return None if function is None else UserFunction(name, function, caller, **shape)

        return cls(
            wrap("place_cost", place_cost, is_by_place=True, allowed_infinities=(np.inf,)),
            wrap("layout_cost", layout_cost, size=1),
            tuple(
                UserFunction(f"constraints[{i}]", each, caller, allowed_infinities=(-np.inf, np.inf))
                for i, each in enumerate(constraints)
            ),
            wrap("simulator", simulator, size=1),
            _SIMULATOR_CALLS if calls is None else int(calls),
            caller,
        )

    @property
    def given(self) -> list[UserFunction]:
        return [f for f in (self.place_cost, self.layout_cost, *self.constraints, self.simulator) if f]

    def describe(self) -> str:
        """Say what is optimized."""
        words = "the simulator's energy" if self.simulator else "the energy"
        if costs := [function.name for function in (self.place_cost, self.layout_cost) if function]:
            words += f" less {' and '.join(costs)}"
        return f"{words}, within the constraints" if self.constraints else words

    def exact_goal(self, farm: Farm) -> NetEnergy:
        return NetEnergy(self.place_cost, self.layout_cost, self.simulator, mark_locked(farm))

    def estimated_goal(self, plain: Objective, places: PlaceMap | None, is_timed: bool) -> EstimatedNetEnergy:
        """Make the goal that a search follows. `plain` is the objective of energy alone."""
        move_mwh = float(_measure_changes(self.layout_cost, plain)[0]) if self.layout_cost else 0.0
        whole = [function for function in (self.layout_cost, *self.constraints) if function]
        call_s = sum(each.seconds / each.calls if is_timed else _USUAL_CALL_S for each in whole)
        surrogate = Surrogate(places, 1.0, bool(whole), move_mwh, call_s, bool(whole or self.simulator))
        movable, start_mwh = plain.rules.movable, self.exact_goal(plain.farm).place_costs_mwh(plain.start_m)
        return EstimatedNetEnergy(surrogate, self.layout_cost, movable, float(start_mwh[~movable].sum()))

    def make_limits(
        self, plain: Objective, places: PlaceMap | None
    ) -> tuple[FiniteCost | UserConstraint, ...]:
        forbidden = (places.raster, places.measure_depth()) if places and places.forbidden.any() else None
        costs = [
            FiniteCost(function, plain.farm.names, mark_locked(plain.farm), plain.rules.movable, where)
            for function, where in ((self.place_cost, forbidden), (self.layout_cost, None))
            if function
        ]
        return (*costs, *(UserConstraint(each, _measure_scale(each, plain)) for each in self.constraints))


def _measure_scale(constraint: UserFunction, plain: Objective) -> Floats:
    """Return the scale of each number of a constraint. One that never changed takes that of the others."""
    changes, values = _measure_changes(constraint, plain), constraint.recall(plain.start_m)
    assert values is not None
    sizes = np.nan_to_num(np.abs(values), posinf=0)
    usual = np.median(changes[changes > 0]) if changes.any() else 1.0
    return np.where(changes > 0, changes, np.where(sizes > 0, sizes / 3, usual))


def _measure_changes(function: UserFunction, plain: Objective) -> Floats:
    """Return how much each of a function's numbers typically changes when one turbine's move changes it."""
    start = function.recall(plain.start_m)
    assert start is not None
    changes = [np.zeros(len(start))]
    for moved_m, share in _probes(plain):
        if (values := function.ask(moved_m)) is not None:
            is_finite = np.isfinite(values) & np.isfinite(start)
            changes.append(share * np.abs(np.where(is_finite, values, 0) - np.where(is_finite, start, 0)))
    return np.ma.median(np.ma.masked_equal(changes, 0), axis=0).filled(0.0)


def _probes(plain: Objective) -> Iterator[tuple[Floats, float]]:
    """Yield the start with every turbine moved, and the share of the change that one of them stands for."""
    rng, movable, began = np.random.default_rng(0), plain.rules.movable, time.monotonic()
    for number in range(_PROBES if movable.any() else 0):
        if number >= _FEWEST_PROBES and time.monotonic() - began > _PROBING_S:
            return
        moves_m = 0.3 * plain.mean_spacing_m * rng.standard_normal(plain.start_m.shape) * movable[:, None]
        yield plain.rules.project(plain.start_m + moves_m), 1 / np.sqrt(movable.sum())
