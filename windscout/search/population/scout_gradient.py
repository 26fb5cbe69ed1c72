"""MF-SCOUT-Nd's gradient of a layout's loss. The pair table is the low level, the user's model the high one.

It is the score-function estimator of Agrawal et al. (2024) on mirrored samples, with one addition. A turbine
is credited only with the energy that it can touch: its own, and that of each turbine in the winds that put
it upstream. What the others' moves do elsewhere is then no noise to it.
"""

import numpy as np
from scipy import sparse

from windscout.farm.arrays import Floats
from windscout.search.annealing.context import SearchContext
from windscout.search.kernels.losses import tabulate_losses
from windscout.wakes.kernels.lanes import WIDTH
from windscout.wakes.pair_table import Compass

HIGH_PAIRS, LOW_PAIRS = 1, 16  # of samples in one step; the first low ones are the high ones
_WAKE_ROTORS, _WAKE_SPREAD = 1.2, 0.04  # half a wake's width: in rotor diameters, and per metre downwind
_FAILURE = 1e3  # a change of loss that only a failed function of the user's can cause
_MEMORY = 0.9  # per step, of the fit between the two levels


class TwoLevelGradient:
    """Estimates gradients near one layout."""

    def __init__(self, context: SearchContext, xy_m: Floats) -> None:
        self._context, self._objective = context, context.objective
        sample, compass = context.sample[1], Compass.of(context.objective.farm.conditions.direction_deg)
        self._slots = compass.slots
        where = compass.slot_of(sample.direction_deg), np.arange(len(sample))
        self._to_slots = sparse.csr_array((np.ones(len(sample)), where), shape=(compass.slots, len(sample)))
        self._touches = _touches(context, xy_m, compass)
        self._covariance = self._variance = 0.0
        # Whatever the goal makes of energy, it is taken as linear in it near this layout.
        self._share = context.table_loss_mwh(xy_m) / self._objective.no_wake_mwh
        shares = self._share + np.array([0, 1e-3])
        low, high = self._objective.loss(np.array([xy_m, xy_m]), *context.sample, shares)
        self._per_mwh = (high - low) / 1e-3 / self._objective.no_wake_mwh

    def estimate(self, mu_m: Floats, sigma_m: float, rng: np.random.Generator) -> Floats:
        """Return the slope (movable, 2) of the loss, smoothed over `sigma_m`, per `sigma_m`."""
        movable = self._context.movable
        z = rng.standard_normal((LOW_PAIRS, len(movable), 2))
        xy_m = np.tile(mu_m, (2 * LOW_PAIRS, 1, 1))  # each odd sample mirrors the one before it
        xy_m[0::2, movable] += sigma_m * z
        xy_m[1::2, movable] -= sigma_m * z
        xy_m = self._objective.rules.project(xy_m)
        low_mwh = self._credit(self._table_losses_mwh(xy_m))
        high_mwh = self._credit(self._model_losses_mwh(xy_m[: 2 * HIGH_PAIRS]))
        scale = self._fit(low_mwh[:HIGH_PAIRS], high_mwh)
        missed_mwh = high_mwh - scale * low_mwh[:HIGH_PAIRS]
        wakes_mwh = scale * (low_mwh[..., None] * z).mean(axis=0)
        wakes_mwh += (missed_mwh[..., None] * z[:HIGH_PAIRS]).mean(axis=0)
        return self._per_mwh * wakes_mwh + (self._other_changes(xy_m)[:, None, None] * z).mean(axis=0)

    def _credit(self, losses_mwh: Floats) -> Floats:
        """Return half of each pair's difference in what a turbine touches, (pairs, movable)."""
        changes_mwh = (losses_mwh[0::2] - losses_mwh[1::2]).reshape(len(losses_mwh) // 2, -1)
        return (self._touches @ changes_mwh.T).T / 2

    def _fit(self, low_mwh: Floats, high_mwh: Floats) -> float:
        """Return the table's scale by the earlier steps, which keeps the estimate unbiased; then learn."""
        scale = float(np.clip(self._covariance / self._variance, 0, 2)) if self._variance else 1.0
        self._covariance = _MEMORY * self._covariance + float((low_mwh * high_mwh).sum())
        self._variance = _MEMORY * self._variance + float((low_mwh**2).sum())
        return scale

    def _table_losses_mwh(self, xy_m: Floats) -> Floats:
        context, k, n = self._context, *xy_m.shape[:2]
        losses_mwh = np.empty((k, n * self._slots // WIDTH, WIDTH), np.float32)
        local_m = self._objective.rules.with_neighbors(xy_m) - self._objective.origin_m
        tabulate_losses(context.energy_table, context.site, local_m, losses_mwh)
        return losses_mwh.reshape(k, n, self._slots)

    def _model_losses_mwh(self, xy_m: Floats) -> Floats:
        """Return the energies (k, n, slots), negated: only their changes count."""
        by_case_mwh = self._objective.energy.by_case_mwh(xy_m, self._context.sample[1])
        return -np.array([(self._to_slots @ mwh).T for mwh in by_case_mwh])

    def _other_changes(self, xy_m: Floats) -> Floats:
        """Return half of each pair's difference in all but the wakes: the costs and the limits' fines."""
        loss = self._objective.loss(xy_m, *self._context.sample, np.full(len(xy_m), self._share))
        change = loss[0::2] - loss[1::2]
        return np.where(np.abs(change) < _FAILURE, change, 0) / 2


def _touches(context: SearchContext, xy_m: Floats, compass: Compass) -> sparse.csr_array:
    """Return 1 where a movable turbine can change the energy of a turbine in a wind, (movable, n · slots)."""
    farm, slots = context.objective.farm, compass.slots
    direction_deg = np.unique(farm.conditions.direction_deg)
    slot, rotor_m = compass.slot_of(direction_deg), max(each.rotor_diameter_m for each in farm.turbines)
    upwind = np.array([np.sin(np.radians(direction_deg)), np.cos(np.radians(direction_deg))])
    cells = []
    for i in context.movable:
        offset_m = xy_m[i] - xy_m
        ahead_m, aside_m = offset_m @ upwind, offset_m[:, ::-1] * [1, -1] @ upwind  # (n, directions)
        is_touched = (ahead_m >= 0) & (np.abs(aside_m) < _WAKE_ROTORS * rotor_m + _WAKE_SPREAD * ahead_m)
        turbine, direction = np.nonzero(is_touched)
        cells.append(np.unique(turbine * slots + slot[direction]))
    columns, starts = np.concatenate(cells), np.cumsum([0, *map(len, cells)])
    return sparse.csr_array((np.ones(len(columns)), columns, starts), shape=(len(cells), farm.count * slots))
