"""The turbulence class that each turbine needs, and the limit that its own class sets."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from windscout.farm.arrays import Bools, Floats
from windscout.farm.farm import Farm
from windscout.farm.layout import Layout
from windscout.farm.limits import CLASSES
from windscout.limits.frandsen import Frandsen
from windscout.limits.limit import Finding
from windscout.limits.loads import PairLoads
from windscout.limits.turbulence_maps import FADE, WakeMaps
from windscout.limits.waiving import find_fixed, initial_places_m
from windscout.wakes.simulation import Simulation

_DECIMALS = 12  # of a reference intensity; the rest is rounding, and must not fail a turbine
_ROUNDING = 1e-10
_SAFETY = 1.01  # on the maps' loads


def required_iref(farm: Farm, layout: Layout) -> tuple[Floats, Floats]:
    """Return each turbine's least passing reference intensity, and the speed that sets it, each (n,)."""
    model = Frandsen.of(farm, layout.turbines)
    return _at_worst_speed(model, model.iref_by_speed(layout.xy_m))


@dataclass(frozen=True, eq=False)
class TurbulenceLimit:
    """No turbine may meet more effective turbulence than its class allows, at any speed that is checked.

    A locked turbine may keep what it gets from other locked ones and the neighbours alone, but get no more.
    """

    farm: Farm

    @classmethod
    def of(cls, farm: Farm) -> "TurbulenceLimit | None":
        if farm.limits.turbulence and any(turbine.iref is not None for turbine in farm.turbines):
            return cls(farm)
        return None

    @cached_property
    def loads(self) -> PairLoads:
        return self._maps.loads(self._spare + self._fixed_loads(fade=0.0))

    def room(self, xy_m: Floats) -> Floats:
        iref = self._model.iref_by_speed(xy_m)
        return self._room(iref, self._allowed(xy_m, find_fixed(self.farm, xy_m)))

    def excess(self, simulation: Simulation) -> Floats:
        """Return the share (k, n) by which each turbine's turbulence is over its class, by the maps."""
        xy_m, neighbors_m = simulation.layouts.xy_m, self.farm.neighbors.xy_m
        all_m = np.hstack([xy_m, np.broadcast_to(neighbors_m, (len(xy_m), *neighbors_m.shape))])
        added = self._maps.sum_loads(all_m, FADE) - self._faded_fixed_loads
        over = (_SAFETY * added - self._spare).max(axis=2)
        return (1 + over).clip(0) ** (1 / self._model.wohler) - 1

    def findings(self, simulation: Simulation) -> list[list[Finding]]:
        return [self.find(xy_m) for xy_m in simulation.layouts.xy_m]

    def find(self, xy_m: Floats) -> list[Finding]:
        """Return the breaches of one layout (n, 2), the worst first."""
        iref = self._model.iref_by_speed(xy_m)
        failing = np.flatnonzero(iref.max(axis=1) > self._class_iref + _ROUNDING)
        if not len(failing):
            return []
        is_fixed = find_fixed(self.farm, xy_m)
        allowed = self._allowed(xy_m, is_fixed)
        is_waived = (iref - allowed).max(axis=1) <= 0
        is_spent = allowed.max(axis=1) > self._class_iref + _ROUNDING
        (needed, speed_ms), names = _at_worst_speed(self._model, iref), self.farm.names
        findings = []
        for i in failing.tolist():
            limit, actual = float(self._class_iref[i]), float(needed[i])
            words = (
                f"{names[i]} needs a reference turbulence intensity of {actual:.4f} at {speed_ms[i]:g} m/s, "
                f"which is {actual - limit:.2g} more than the {limit:g} of its class"
            )
            findings.append(
                Finding(
                    "turbulence",
                    (names[i],),
                    "turbine.class",
                    limit,
                    actual,
                    "I_ref",
                    is_waived=bool(is_waived[i]),
                    words=words,
                    remedy="" if is_waived[i] else self._remedy(i, actual, bool(is_spent[i])),
                )
            )
        return sorted(findings, key=lambda finding: finding.limit / finding.actual)

    def _remedy(self, i: int, needed: float, is_spent: bool) -> str:
        name, ambient = self.farm.names[i], float(self._ambient_iref[i].max())
        if is_spent:
            return f"{name} is over its class already, so keep new turbines more than 10 diameters from it."
        enough = [f"class {letter}" for letter, iref in CLASSES.items() if iref >= needed]
        stronger = f"{enough[0] if enough else 'a class of its own'}, or have the maker check the loads."
        if ambient > self._class_iref[i] + _ROUNDING:
            return f"The ambient turbulence alone needs {ambient:.4f}, so no layout helps. Choose {stronger}"
        return f"Give {name} more room, with fewer turbines or a larger site. Otherwise choose {stronger}"

    @cached_property
    def _model(self) -> Frandsen:
        return Frandsen.of(self.farm, self.farm.turbines)

    @cached_property
    def _maps(self) -> WakeMaps:
        return WakeMaps(self._model, self.farm.count)

    @cached_property
    def _class_iref(self) -> Floats:
        return np.array([np.inf if turbine.iref is None else turbine.iref for turbine in self.farm.turbines])

    @cached_property
    def _ambient_iref(self) -> Floats:
        """What each turbine needs (n, v) without wakes, in the site's mean rose."""
        return self._maps.ambient_power(self._model.kind[: self.farm.count]) ** (1 / self._model.wohler)

    def _allowed(self, xy_m: Floats, is_fixed: Bools) -> Floats:
        """Return the reference intensity (n, v) that each turbine may need."""
        allowed = np.tile(self._class_iref[:, None], len(self._model.winds.speed_ms))
        if (is_locked := is_fixed[: len(xy_m)]).any():
            allowed[is_locked] = np.maximum(allowed, self._model.iref_by_speed(xy_m, is_fixed))[is_locked]
        return allowed + _ROUNDING

    def _room(self, iref: Floats, allowed: Floats) -> Floats:
        wohler, scale = self._model.wohler, np.nan_to_num(self._class_iref, posinf=1.0)[:, None]
        return self._maps.least_by_channel((allowed / scale) ** wohler - (iref / scale) ** wohler)

    @cached_property
    def _spare(self) -> Floats:
        """The room (n, CHANNELS) of a locked turbine among the fixed ones, and that of any other alone."""
        xy_m = initial_places_m(self.farm)
        is_fixed, iref = find_fixed(self.farm, xy_m), self._ambient_iref
        if (is_locked := is_fixed[: len(xy_m)]).any():
            iref = np.where(is_locked[:, None], self._model.iref_by_speed(xy_m, is_fixed), iref)
        return self._room(iref, self._allowed(xy_m, is_fixed))

    def _fixed_loads(self, fade: float) -> Floats:
        """Return the maps' loads (n, CHANNELS) of fixed turbines on locked ones. `_spare` has them too."""
        xy_m = initial_places_m(self.farm)
        all_m = np.vstack([xy_m, self.farm.neighbors.xy_m])
        all_m[~find_fixed(self.farm, xy_m)] = np.nan
        return self._maps.sum_loads(all_m[None], fade)[0]

    @cached_property
    def _faded_fixed_loads(self) -> Floats:
        return self._fixed_loads(FADE)


def _at_worst_speed(model: Frandsen, iref: Floats) -> tuple[Floats, Floats]:
    iref = iref.round(_DECIMALS)
    return iref.max(axis=1), model.winds.speed_ms[iref.argmax(axis=1)]
