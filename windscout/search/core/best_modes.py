"""The best plan of modes for places that are settled, by the wake model and an integer program."""

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from windscout.farm.arrays import Floats, Ints
from windscout.farm.layout import DAY, NIGHT, LayoutBatch, Modes
from windscout.search.core.objective import Objective
from windscout.wakes.simulation import SampledSimulation

_ROUNDS = 3  # a quiet mode also weakens a wake, so what one mode costs depends a little on the others
_MEASURING_S = 2.0  # for each period, by the engine's formula
_BUILD_S = 0.004  # of an engine for another set of turbines
_FEWEST_CONDITIONS = 720
# Presolving can make HiGHS print to the standard output. The nodes bound the time, and the clock guards that.
_OPTIONS = {"presolve": False, "mip_rel_gap": 1e-6, "node_limit": 2000, "time_limit": 5.0}
_TOLERANCE = 2e-6  # of an allowance: more than the solver's own


def best_modes(objective: Objective, xy_m: Floats, is_hurried: bool = False) -> Modes:
    """Return a layout's modes. Where no plan meets the limit, they are those that come nearest."""
    choices = objective.modes
    assert choices is not None
    modes = choices.plan(xy_m, is_thorough=True)
    if choices.limit is not None and choices.has_choice and not is_hurried:
        loads = choices.loads(xy_m)
        for period in (DAY, NIGHT):
            shares, cost_mwh = choices.shares(loads, period), choices.period_cost_mwh[period]
            if (modes[period] != cost_mwh.argmin(axis=1)).any() and _fits(shares, modes[period]):
                modes[period] = _improve(objective, xy_m, shares, cost_mwh, modes[period])
    return choices.names(modes)


def _improve(objective: Objective, xy_m: Floats, shares: Floats, cost_mwh: Floats, modes: Ints) -> Ints:
    """Return one period's modes (n,), with costs measured in the farm's wakes where that is quick enough."""
    assert objective.modes is not None
    kind, turbines, options = objective.modes.kind, np.arange(len(modes)), np.argwhere(np.isfinite(cost_mwh))
    each_s = _MEASURING_S / len(options) / 2 - _BUILD_S
    conditions = int(len(objective.sampler.conditions) * min(each_s / objective.evaluation_s, 1))
    if conditions < min(_FEWEST_CONDITIONS, len(objective.sampler.conditions)):
        solved = _solve(shares, cost_mwh, modes)
        return solved if cost_mwh[turbines, solved].sum() < cost_mwh[turbines, modes].sum() else modes
    types, sample = objective.modes.types, objective.sampler.thinned(conditions)

    def measure_mwh(plans: Ints) -> Floats:
        layouts = LayoutBatch(types, np.tile(xy_m, (len(plans), 1, 1)), kind[turbines, plans][:, None])
        return SampledSimulation(objective.simulator, layouts, *sample).aep_mwh().sum(axis=1)

    for _ in range(_ROUNDS):
        changed = np.tile(modes, (len(options), 1))
        changed[np.arange(len(options)), options[:, 0]] = options[:, 1]
        measured_mwh = np.full(cost_mwh.shape, np.inf)
        measured_mwh[tuple(options.T)] = -measure_mwh(changed)
        solved = _solve(shares, measured_mwh, modes)
        before_mwh, after_mwh = measure_mwh(np.array([modes, solved]))
        if after_mwh <= before_mwh:
            break
        modes = solved
    return modes


def _solve(shares: Floats, cost_mwh: Floats, otherwise: Ints) -> Ints:
    """Return the cheapest modes (n,) whose shares (n, modes, h) sum to at most 1 at each house."""
    (n, modes), is_allowed = cost_mwh.shape, np.isfinite(cost_mwh)
    above_mwh = np.where(is_allowed, cost_mwh - cost_mwh.min(axis=1, keepdims=True), 0)
    one_each = LinearConstraint(sparse.kron(sparse.eye(n), np.ones((1, modes))), 1, 1)
    houses = LinearConstraint(np.minimum(shares, 2).reshape(n * modes, -1).T, ub=1 - _TOLERANCE)
    result = milp(
        above_mwh.ravel(),
        constraints=[one_each, houses],
        integrality=1,
        bounds=Bounds(0, is_allowed.ravel()),
        options=dict(_OPTIONS),
    )
    solved = otherwise if result.x is None else result.x.reshape(n, modes).argmax(axis=1)
    return solved if _fits(shares, solved) else otherwise


def _fits(shares: Floats, modes: Ints) -> bool:
    return bool((shares[np.arange(len(modes)), modes].sum(axis=0) <= 1).all())
