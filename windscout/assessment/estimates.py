"""Energies under other assumptions, quick enough to compute many of them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from windscout.farm.arrays import Floats
from windscout.farm.climate.wind import Conditions
from windscout.farm.farm import Farm, WakeModel
from windscout.farm.layout import Layout
from windscout.progress import Listener, Progress, silent
from windscout.wakes.energy import MWH_PER_W, Energy, Executor, lone_power_w
from windscout.wakes.engine import WakeEngine, fastest_engine
from windscout.wakes.sampling import WindSampler

REFERENCE_MODELS = {"gch": "GCH", "jensen": "Jensen", "turboparkgauss": "TurbOPark"}  # names and labels
_CASE_S = 1.0  # of one core, for one layout under one assumption
_LONG_CASE_S = 2.0  # from which a case tells how far it is
_FEWEST_SPEEDS = 3  # per direction


def with_model(farm: Farm, model: WakeModel) -> Farm:
    """Return the farm under a compiled model. Turbines lose whatever only FLORIS can run."""
    plain = {t: replace(t, floris=None) for t in farm.turbines + farm.neighbors.turbines}

    def plainer(layout: Layout) -> Layout:
        return replace(layout, turbines=tuple(map(plain.__getitem__, layout.turbines)))

    initial = None if farm.initial is None else plainer(farm.initial)
    main = plain.get(farm.catalogue.main, farm.catalogue.main)
    farm = replace(farm, catalogue=replace(farm.catalogue, main=main))
    return farm.with_wake(model=model).with_placement(initial=initial, neighbors=plainer(farm.neighbors))


@dataclass(frozen=True, eq=False)
class _Shifted:
    """An engine in a wind that is turned and scaled. The conditions keep their frequencies."""

    inner: WakeEngine
    turn_deg: float
    speed_factor: float

    def __getattr__(self, name: str) -> object:
        return getattr(self.inner, name)

    def power_w(self, xy_m: Floats, conditions: Conditions, yaw_deg: Floats | None = None) -> Floats:
        shifted = replace(
            conditions,
            direction_deg=(conditions.direction_deg + self.turn_deg) % 360,
            speed_ms=conditions.speed_ms * self.speed_factor,
        )
        return self.inner.power_w(xy_m, shifted, yaw_deg)


@dataclass(frozen=True, eq=False)
class Estimator:
    """The energy of a farm under its model. On a large farm, speeds are merged; no direction ever is."""

    farm: Farm
    executor: Executor
    models: Mapping[str, WakeModel]  # the REFERENCE_MODELS
    listener: Listener = silent

    @classmethod
    def of(cls, farm: Farm, executor: Executor, models: Mapping[str, WakeModel]) -> "Estimator":
        """Use the farm's own model, or GCH where that would take minutes."""
        own = cls(farm, executor, models)
        is_slow = own.energy.engine.name == "floris" and own.energy.seconds(len(own._sample)) > _CASE_S
        return own.under(models["gch"]) if is_slow else own

    def under(self, model: WakeModel) -> "Estimator":
        return replace(self, farm=with_model(self.farm, model))

    def reporting_to(self, listener: Listener) -> "Estimator":
        """Return an estimator that tells the listener how far each long estimate is."""
        return replace(self, listener=listener)

    @cached_property
    def energy(self) -> Energy:
        return Energy.fastest(self.farm, self.executor)

    @property
    def is_thinned(self) -> bool:
        return len(self._sample) < len(self.farm.conditions)

    @cached_property
    def _sample(self) -> Conditions:
        conditions = self.farm.conditions
        affordable = int(len(conditions) * _CASE_S / self.energy.seconds(len(conditions)))
        fewest = _FEWEST_SPEEDS * min(len(np.unique(conditions.direction_deg)), 720)
        return WindSampler(self.farm).thinned(max(affordable, fewest))[1]

    def aep_mwh(self, xy_m: Floats, turn_deg: float = 0.0, speed_factor: float = 1.0) -> Floats:
        """Return the AEP of layouts (k, n, 2): the whole rose without wakes, less the sample's wake loss."""
        shift = turn_deg, speed_factor
        energy = replace(self.energy, engine=_Shifted(self.energy.engine, *shift))  # type: ignore[arg-type]
        is_long = len(xy_m) * self.energy.seconds(len(self._sample)) > _LONG_CASE_S
        waked_mwh = energy.by_turbine_mwh(xy_m, self._sample, self._tell(*shift) if is_long else None)
        lost_mwh = self._free_mwh(xy_m, self._sample, *shift) - waked_mwh.sum(axis=1)
        return self._free_mwh(xy_m, self.farm.wind.conditions, *shift) - lost_mwh

    def _tell(self, turn_deg: float, speed_factor: float) -> Callable[[float], None]:
        phase = f"Estimating with {REFERENCE_MODELS.get(self.energy.model.name, self.energy.model.name)}"
        if turn_deg:
            phase += f", the rose turned by {turn_deg:+g}°"
        if speed_factor != 1:
            phase += f", the wind speed {speed_factor - 1:+.0%}"
        return lambda fraction: self.listener(Progress(phase, fraction))

    def _free_mwh(self, xy_m: Floats, conditions: Conditions, turn_deg: float, speed_factor: float) -> Floats:
        farm, alone_mwh = self.farm, {}
        for turbine in dict.fromkeys(farm.turbines):
            engine = _Shifted(fastest_engine(farm.wake.model, [turbine], farm.wind), turn_deg, speed_factor)
            alone_mwh[turbine] = lone_power_w(engine, conditions) * conditions.weight * MWH_PER_W  # type: ignore[arg-type]
        mean_mwh = np.column_stack([alone_mwh[turbine] for turbine in farm.turbines])
        return self.energy.no_wake_at_mwh(xy_m, conditions, mean_mwh).sum(axis=1)
