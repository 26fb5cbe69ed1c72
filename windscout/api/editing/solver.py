"""The energy and the cables of one layout after another: measured where there is time, and else estimated."""

from dataclasses import replace
from functools import lru_cache
from threading import Event

import numpy as np

from windscout.api.editing.recent import Recent
from windscout.assessment.following import follow_energy, follow_network, match_turbines
from windscout.assessment.network_choice import choose_network
from windscout.assessment.verification import Verification
from windscout.assessment.verify import EFFORTS, UNCHECKED
from windscout.assessment.verify_modes import verify_in_modes
from windscout.economics.cables.routing import route
from windscout.farm.cables import Network
from windscout.farm.farm import Farm
from windscout.farm.layout import Layout
from windscout.farm.turbine import Turbine
from windscout.progress import silent
from windscout.wakes.energy import Energy
from windscout.wakes.survey import Survey

_LIVE = replace(UNCHECKED, stopped_s=0.05, skips_from_s=0.0)
_LONGEST_WAIT_S = 20.0  # of one core, for `exact`; a slower farm has its energy with its cables
_BRIEF_ROUTING = 0.01
_MOST_STRETCHED = 3  # turbines that may have left their places, before a network is no longer worth following


class Solver:
    """Remembers what it has measured, and estimates from the most alike. Threads may share it."""

    def __init__(self, farm: Farm) -> None:
        self._types = tuple(dict.fromkeys(farm.turbines))
        self._survey_of = lru_cache(maxsize=4)(lambda types: Survey.of(farm, types))
        self._energies: Recent[Verification] = Recent(
            lambda each: zip(each.turbines, each.modes, strict=True)
        )
        self._networks: Recent[Network] = Recent(_wiring_of)
        self._sketches: Recent[Network] = Recent(_wiring_of)  # those too, and the briefly routed

    def survey(self, turbines: tuple[Turbine, ...]) -> Survey:
        """Return a pair table that knows these types. It grows by the types that drafts bring."""
        self._types = types = tuple(dict.fromkeys(self._types + turbines))
        return self._survey_of(types)

    def recall_energy(self, layout: Layout) -> tuple[Verification, bool]:
        """Return a layout's energy at once, and whether it was measured."""
        if exact := self._energies.get(layout):
            return exact, True
        known = self._energies.nearest(layout)
        survey = self.survey(layout.turbines + (known[0].turbines if known else ()))
        return follow_energy(survey, layout, known), False

    def solve_energy(self, energy: Energy, layout: Layout, stop: Event, may_take_long: bool) -> None:
        """Measure a layout's energy on the whole rose, unless that is done, stopped or too slow."""
        if self._energies.get(layout):
            return
        is_compiled = energy.engine.name == "compiled"
        if may_take_long or (is_compiled and energy.seconds(len(energy.farm.conditions)) <= _LONGEST_WAIT_S):
            effort = _LIVE if is_compiled else replace(EFFORTS["auto"], stopped_s=_LIVE.stopped_s)
            verification = verify_in_modes(energy, [layout], effort, silent, stop)
            if not stop.is_set():
                self._energies.put(layout, replace(verification, solved=None))

    def recall_network(self, farm: Farm, layout: Layout) -> tuple[Network | None, bool]:
        """Return a layout's cables at once, and whether they are those that `evaluate` gives it."""
        if (cabling := farm.site.cabling) is None:
            return None, True
        if cabling.network and (given := choose_network(farm, layout)[0]):
            self._sketches.put(layout, given)
            return given, True
        if routed := self._networks.get(layout):
            return routed, True
        if known := self._sketches.nearest(layout):
            return follow_network(cabling, layout, *known), False
        return self._sketch(farm, layout), False

    def sketch_network(self, farm: Farm, layout: Layout) -> None:
        """Route briefly, where no network is known of a layout much like this one."""
        if farm.site.cabling is None or farm.site.cabling.network:
            return
        known, stayed = self._sketches.nearest(layout), 0
        if known:
            pairs = match_turbines(known[0], layout).items()
            stayed = sum(np.array_equal(layout.xy_m[i], known[0].xy_m[j]) for i, j in pairs)
        if not known or len(layout) - stayed > _MOST_STRETCHED:
            self._sketch(farm, layout)

    def route_network(self, farm: Farm, layout: Layout, stop: Event) -> None:
        """Route as `evaluate` does, unless that is done or stopped."""
        if farm.site.cabling is None or farm.site.cabling.network or self._networks.get(layout):
            return
        if stop.is_set():
            return
        network = route(farm, layout, stop=stop)
        if not stop.is_set():
            self._networks.put(layout, network)
            self._sketches.put(layout, network)

    def _sketch(self, farm: Farm, layout: Layout) -> Network:
        network = route(farm, layout, _BRIEF_ROUTING)
        self._sketches.put(layout, network)
        return network


def _wiring_of(layout: Layout) -> list[tuple[str, Turbine]]:
    return list(zip(layout.names, layout.turbines, strict=True))
