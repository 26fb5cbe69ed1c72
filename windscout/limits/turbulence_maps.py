"""Maps of what one wake adds to a turbine's fatigue, which stand in for the exact integral in a search.

A load is σ_eff to the Wöhler exponent, over the same of the class. Where overlaps are ignored, loads add.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from windscout.farm.arrays import Floats, Ints, Singles
from windscout.limits.frandsen import REACH_D, Frandsen
from windscout.limits.kernels.maps import sum_pair_loads
from windscout.limits.loads import CHANNELS, PairLoads

_CELL_D, _COARSEST_D = 0.25, 1.0
_MOST_FINE_MAPS = 16  # more than so many share their nodes
_HEIGHT_BAND = 0.1  # turbines that differ only by about this share of their hub height have the same maps
_TRIAL_D = 4.0  # the spacing at which speeds are ranked
_STEEP_LOAD = 4.0  # a larger load grows only with its logarithm, so that sums in float32 stay precise
FADE = 0.5  # cells


@dataclass(frozen=True, eq=False)
class WakeMaps:
    """The maps for the first `count` turbines of a model. They take the site's mean rose."""

    model: Frandsen
    count: int

    @cached_property
    def channel(self) -> Ints:
        """The channel (n, v) that stands for each turbine's speeds.

        The speeds that are likeliest to bind have one each, which they share with those nearest to them.
        """
        model, bearing = self.model, np.radians(np.arange(0, 360, 10))
        compass, speed_ms = np.column_stack([np.sin(bearing), np.cos(bearing)]), model.winds.speed_ms
        channels = []
        for kind in self._targets:
            power = self._waked_power(kind, kind, _TRIAL_D * model.types[kind].rotor_diameter_m * compass)
            chosen_ms = np.sort(speed_ms[np.argsort(-power.max(axis=0), kind="stable")[:CHANNELS]])
            channels.append(np.abs(speed_ms[:, None] - chosen_ms).argmin(axis=1))
        return np.array(channels)[self._kinds[1][: self.count]]

    def least_by_channel(self, values: Floats) -> Floats:
        """Return the least (n, CHANNELS) of values (n, v) in each channel."""
        return np.where(self.channel[..., None] == np.arange(CHANNELS), values[..., None], np.inf).min(axis=1)

    def ambient_power(self, kind: Ints) -> Floats:
        """Return `Frandsen.mean_power` for some of the model's types, without wakes."""
        nobody = np.zeros(0, int)
        return self.model.mean_power(kind, self.model.wakes(nobody, nobody, nobody, np.zeros((0, 2))))

    def loads(self, allowance: Floats) -> PairLoads:
        sources, kind = self._kinds
        diameter_m = np.array([self.model.types[source].rotor_diameter_m for source in sources])
        return PairLoads(kind, self._maps, self._cell_d * diameter_m, REACH_D * diameter_m, allowance)

    def sum_loads(self, all_m: Floats, fade: float) -> Floats:
        """Return the loads (k, n, CHANNELS) in layouts with their neighbours, but for those at NaN."""
        loads = self.loads(sums := np.zeros((len(all_m), self.count, CHANNELS)))
        maps = loads.maps.reshape(-1, *loads.maps.shape[2:])
        sum_pair_loads(maps, loads.cell_m, loads.reach_m, fade, loads.kind, all_m, sums)
        return sums

    @cached_property
    def _kinds(self) -> tuple[Ints, Ints]:
        """The model's type that stands for each kind of map, and each turbine's and neighbour's kind."""
        first: dict[tuple[object, ...], int] = {}
        like = []
        for number, turbine in enumerate(self.model.types):
            curves = np.array([turbine.speed_ms, turbine.power_w, turbine.thrust_coefficient]).tobytes()
            band = round(np.log(turbine.hub_height_m) / _HEIGHT_BAND)
            like.append(first.setdefault((curves, turbine.rotor_diameter_m, turbine.iref, band), number))
        sources, kind = np.unique(like, return_inverse=True)
        return sources, kind[self.model.kind]

    @property
    def _targets(self) -> Ints:
        sources, kind = self._kinds
        return sources[: kind[: self.count].max() + 1]

    @cached_property
    def _cell_d(self) -> float:
        maps = len(self._kinds[0]) * len(self._targets)
        return float(np.clip(_CELL_D * np.sqrt(maps / _MOST_FINE_MAPS), _CELL_D, _COARSEST_D))

    @cached_property
    def _maps(self) -> Singles:
        model, (sources, kind) = self.model, self._kinds
        half = int(REACH_D / self._cell_d + FADE + 2)
        line_d = np.arange(-half, half + 1) * self._cell_d
        nodes_d = np.stack(np.meshgrid(line_d, line_d), axis=-1).reshape(-1, 2)
        maps = np.zeros((len(sources), len(self._targets), len(nodes_d), CHANNELS), np.float32)
        for t, target in enumerate(self._targets):
            if (iref := model.types[target].iref) is None:
                continue
            ambient, channel = self.ambient_power(np.array([target])), self.channel[(kind == t).argmax()]
            for s, source in enumerate(sources):
                power = self._waked_power(source, target, nodes_d * model.types[source].rotor_diameter_m)
                load = ((power - ambient) / iref**model.wohler).clip(0)
                steep = load > _STEEP_LOAD
                load[steep] = _STEEP_LOAD * (1 + np.log(load[steep] / _STEEP_LOAD))
                for c in np.unique(channel):
                    maps[s, t, :, c] = load[:, channel == c].max(axis=1)
        return maps.reshape(*maps.shape[:2], len(line_d), len(line_d), CHANNELS)

    def _waked_power(self, source: int, target: int, offset_m: Floats) -> Floats:
        """Return `Frandsen.mean_power` for a target at each offset (p, 2) from a single source."""
        sources, targets = np.full(len(offset_m), source), np.full(len(offset_m), target)
        wakes = self.model.wakes(sources, targets, np.arange(len(offset_m)), offset_m)
        return self.model.mean_power(targets, wakes)
