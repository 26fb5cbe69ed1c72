"""Energies under other assumptions, quick enough to compute many of them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from threading import Event

import numpy as np

from windscout.assessment.periods import has_modes, periods_of
from windscout.assessment.solved_rose import SolvedRose
from windscout.assessment.stopping import in_short_parts, raise_if_set
from windscout.farm.arrays import Floats
from windscout.farm.climate.wind import Conditions
from windscout.farm.farm import Farm, WakeModel
from windscout.farm.layout import NO_TURBINES, Layout
from windscout.progress import Listener, Progress, silent
from windscout.wakes.energy import MWH_PER_W, Energy, Executor, lone_power_w
from windscout.wakes.engine import WakeEngine, fastest_engine
from windscout.wakes.sampling import WindSampler
from windscout.wakes.stand_ins import stand_in_for, with_turbines

REFERENCE_MODELS = {"gch": "GCH", "jensen": "Jensen", "turboparkgauss": "TurbOPark"}  # names and labels
_CASE_S = 1.0  # of one core, for one layout under one assumption
_LONG_CASE_S = 2.0  # from which a case tells how far it is
_FEWEST_SPEEDS = 3  # per direction
_SLOWEST_CASE_S = 3.0  # for so many on 360 directions; a model that takes longer has a stand-in
_STOPPED_S = 0.2  # for one layout, once the run is stopped


def with_model(farm: Farm, model: WakeModel) -> Farm:
    """Return the farm under a compiled model. Turbines lose whatever only FLORIS can run."""
    return with_turbines(farm, lambda turbine: replace(turbine, floris=None)).with_wake(model=model)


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
    stop: Event = field(default_factory=Event)
    is_stand_in: bool = False  # for the farm's own model, which would take minutes
    is_hurried: bool = False
    shared_sample: Conditions | None = None  # of another estimator, so that their errors cancel

    @classmethod
    def of(cls, farm: Farm, executor: Executor, models: Mapping[str, WakeModel]) -> "Estimator":
        """Use the farm's own model, or where that would take minutes the nearest compiled one, or GCH."""
        own, circle = cls(farm, executor, models), _FEWEST_SPEEDS * 360
        if own.energy.engine.name == "floris" and (
            own.energy.seconds(len(own._sample)) > _CASE_S or own.energy.seconds(circle) > _SLOWEST_CASE_S
        ):
            own = replace(own, farm=stand_in_for(farm), is_stand_in=True)
        if own.energy.seconds(circle) > _SLOWEST_CASE_S:
            gch = replace(own.under(models["gch"]), is_stand_in=True)
            if gch.energy.seconds(circle) < own.energy.seconds(circle) / 2:
                return gch
        return own

    @property
    def label(self) -> str:
        """The model's name, for people."""
        return REFERENCE_MODELS.get(self.farm.wake.model.name, self.farm.wake.model.name)

    def under(self, model: WakeModel) -> "Estimator":
        return replace(self, farm=with_model(self.farm, model))

    def reporting_to(self, listener: Listener, stop: Event | None = None) -> "Estimator":
        """Return an estimator that tells the listener how far each long estimate is, and heeds a stop."""
        return replace(self, listener=listener, stop=stop or self.stop)

    @cached_property
    def energy(self) -> Energy:
        energy = Energy.fastest(self.farm, self.executor)
        return in_short_parts(energy) if energy.engine.name == "compiled" else energy

    @property
    def is_thinned(self) -> bool:
        return len(self._sample) < len(self.farm.conditions)

    @cached_property
    def _sample(self) -> Conditions:
        if self.shared_sample is not None:
            return self.shared_sample
        conditions = self.farm.conditions
        if self.is_hurried:
            per_condition_s = self.energy.seconds(len(conditions)) / len(conditions)
            return WindSampler(self.farm).thinned(max(int(_STOPPED_S / per_condition_s), 24))[1]
        affordable = int(len(conditions) * _CASE_S / self.energy.seconds(len(conditions)))
        fewest = _FEWEST_SPEEDS * min(len(np.unique(conditions.direction_deg)), 720)
        return WindSampler(self.farm).thinned(max(affordable, fewest))[1]

    def aep_mwh(
        self, xy_m: Floats, turn_deg: float = 0.0, speed_factor: float = 1.0, solved: SolvedRose | None = None
    ) -> Floats:
        """Return the AEP of layouts (k, n, 2): the whole rose without wakes, less the sample's wake loss.

        What a check has `solved` of these layouts takes the place of merged speeds, and costs nothing.
        Raises StoppedError once the run is stopped.
        """
        shift = turn_deg, speed_factor
        if solved and self.is_thinned and not self.is_stand_in and (known := solved.shifted_mwh(*shift)):
            sample, waked_mwh = known
        else:
            sample, engine = self._sample, _Shifted(self.energy.engine, *shift)
            energy = replace(self.energy, engine=engine)  # type: ignore[arg-type]
            waked_mwh = energy.by_turbine_mwh(xy_m, sample, self._tell(len(xy_m), *shift)).sum(axis=1)
        lost_mwh = self._free_mwh(xy_m, sample, *shift) - waked_mwh
        return self._free_mwh(xy_m, self.farm.wind.conditions, *shift) - lost_mwh

    def aep_in_modes_mwh(
        self,
        layouts: Sequence[Layout],
        turn_deg: float = 0.0,
        speed_factor: float = 1.0,
        solved: SolvedRose | None = None,
    ) -> Floats:
        """Return the AEP (k,) of some layouts, whose turbines and neighbours run in their modes."""
        if not has_modes(self.farm, layouts):
            return self.aep_mwh(np.array([layout.xy_m for layout in layouts]), turn_deg, speed_factor, solved)
        mwh = np.zeros(len(layouts))
        for k, layout in enumerate(layouts):
            # The turbines of this farm may be stand-ins for those of the layout.
            for period in periods_of(self.farm, replace(layout, turbines=self.farm.turbines)):
                year_mwh = replace(self, farm=period.farm).aep_mwh(period.xy_m[None], turn_deg, speed_factor)
                mwh[k] += period.share * year_mwh[0]
        return mwh

    def loss_to_neighbors_mwh(self, layout: Layout) -> float:
        """Return what the neighbours would make more without this layout, all running in their modes."""
        theirs, ours = self.farm.neighbors, replace(layout, turbines=self.farm.turbines)
        beside_us = replace(self, farm=self.farm.starting_from(theirs).with_placement(neighbors=ours))
        beside_us = replace(beside_us, shared_sample=beside_us._sample)
        alone = replace(beside_us, farm=beside_us.farm.with_placement(neighbors=NO_TURBINES))
        return float(alone.aep_in_modes_mwh([theirs])[0] - beside_us.aep_in_modes_mwh([theirs])[0])

    def hurried(self) -> "Estimator":
        """Return an estimator for a run that is stopped. It takes a moment, on however few conditions."""
        return replace(self, stop=Event(), is_hurried=True)

    def _tell(self, layouts: int, turn_deg: float, speed_factor: float) -> Callable[[float], None]:
        is_long = layouts * self.energy.seconds(len(self._sample)) > _LONG_CASE_S
        phase = f"Estimating with {self.label}"
        if turn_deg:
            phase += f", the rose turned by {turn_deg:+g}°"
        if speed_factor != 1:
            phase += f", the wind speed {speed_factor - 1:+.0%}"

        def tell(fraction: float) -> None:
            raise_if_set(self.stop)
            if is_long:
                self.listener(Progress(phase, fraction))

        return tell

    def _free_mwh(self, xy_m: Floats, conditions: Conditions, turn_deg: float, speed_factor: float) -> Floats:
        farm, alone_mwh = self.farm, {}
        for turbine in dict.fromkeys(farm.turbines):
            engine = _Shifted(fastest_engine(farm.wake.model, [turbine], farm.wind), turn_deg, speed_factor)
            alone_mwh[turbine] = lone_power_w(engine, conditions) * conditions.weight * MWH_PER_W  # type: ignore[arg-type]
        mean_mwh = np.column_stack([alone_mwh[turbine] for turbine in farm.turbines])
        return self.energy.no_wake_at_mwh(xy_m, conditions, mean_mwh).sum(axis=1)
