"""All that the live map computes."""

from contextlib import ExitStack
from functools import cached_property
from pathlib import Path
from threading import Event

import numpy as np

from windscout.api.editing.answer_keys import Json, answer_of, empty_answer
from windscout.api.editing.applying import Applier
from windscout.api.editing.draft import Draft
from windscout.api.editing.priority import PatientStop, Priority
from windscout.api.editing.site import SiteView
from windscout.api.editing.solver import Solver
from windscout.api.kernels import compile_ahead, kernels_to_edit
from windscout.api.preparation import warm_up
from windscout.api.workers.executors import threads, usable_cores
from windscout.assessment.live import advise, evaluate_live, map_worth
from windscout.assessment.snapping import snap
from windscout.farm.errors import InputError
from windscout.farm.farm import Farm
from windscout.farm.layout import Layout
from windscout.formats.files.wording import choices, quoted
from windscout.limits.watch import Watch
from windscout.progress import Listener, Progress, silent
from windscout.report.maps.heat import describe_heat
from windscout.wakes.energy import Energy
from windscout.wakes.stand_ins import stand_in_for

_KEPT_WATCHES = 3
_FEW_TYPES = 3  # which are all tabulated at the start; more of them only once a draft has them


class Answers:
    """Answers on the drafts of one farm. Threads may share it, and every method may raise InputError."""

    def __init__(self, farm: Farm, background: Path | None = None) -> None:
        self.farm, self._background = farm, background
        self._applier, self._priority, self._pools = Applier(farm), Priority(), ExitStack()
        # Long work has threads of its own, since it holds them while it pauses.
        self._executor = self._pools.enter_context(threads(usable_cores()))
        self._patient_executor = self._pools.enter_context(threads(usable_cores()))
        self._solver = Solver(farm)
        self._watches: dict[object, Watch] = {}

    def warm_up(self, draft: Draft, progress: Listener = silent) -> None:
        """Read the background, compile and tabulate, so that the first answers are as quick as the rest."""
        self.site()
        compile_ahead(kernels_to_edit(self.farm), progress)
        warm_up(Energy.fastest(stand_in_for(self.farm)), progress)
        progress(Progress("Preparing the map"))
        offered = tuple(self._applier.types.values())
        self._solver.survey(self.apply(draft)[1].turbines + (offered if len(offered) <= _FEW_TYPES else ()))
        self.exact(draft)
        if free := [each.name for each in draft.turbines if each.name not in self.farm.placement.locked]:
            self.heat(draft, free[0])

    def close(self) -> None:
        """End the threads."""
        self._pools.close()

    def apply(self, draft: Draft, anchored: bool = False) -> tuple[Farm, Layout]:
        """Return the farm that starts from a draft, as a saved variant loads.

        If `anchored`, it starts where the user's `max_move` is measured from, so that a search keeps that.
        """
        farm, layout = self._applier.apply(draft)
        return self._applier.anchor(farm, layout) if anchored else (farm, layout)

    def site(self) -> Json:
        """Return all on the map that no draft changes."""
        return self._view.keys

    def underlay_png(self, key: str) -> bytes:
        return self._view.png(key)

    def locate(self, x: float, y: float) -> Json:
        """Return a place's longitude and latitude, and the rasters' values there."""
        return self._view.locate(np.array([[x, y]], float))

    def allowed(self, draft: Draft) -> Json:
        """Return the rings of the area in which each type may stand."""
        return self._view.allowed(self.apply(draft)[0].site)

    def quick(self, draft: Draft) -> Json:
        """Answer at once. Breaches are exact; energy and cables are estimates unless they are remembered."""
        with self._priority.taken():
            return self._answer(*self.apply(draft))

    def exact(self, draft: Draft, stop: Event | None = None) -> Json:
        """Answer with the compiled engine's energy on the whole rose, where it runs the farm in seconds."""
        with self._priority.taken():
            farm, layout = self.apply(draft)
            if len(layout):
                self._solver.solve_energy(
                    Energy.fastest(farm, self._executor), layout, stop or Event(), False
                )
                self._solver.sketch_network(farm, layout)
            return self._answer(farm, layout)

    def routed(self, draft: Draft, stop: Event) -> Json:
        """Answer with the figures of `evaluate`. It pauses for other answers; a stop leaves estimates."""
        farm, layout = self.apply(draft)
        if len(layout):
            patient = PatientStop(stop, self._priority)
            self._solver.solve_energy(Energy.fastest(farm, self._patient_executor), layout, patient, True)
            self._solver.route_network(farm, layout, patient)
        return self._answer(farm, layout)

    def heat(self, draft: Draft, name: str) -> Json:
        """Return a picture of what a turbine would add to the farm's net energy, at each legal place."""
        with self._priority.taken():
            farm, layout = self.apply(draft)
            i, rules = _index_of(layout, name), self._applier.rules_of(farm, layout)
            survey, watch = self._solver.survey(layout.turbines), self._watch(farm, layout)
            return describe_heat(*map_worth(farm, layout, i, rules, watch, survey, self._executor), name)

    def snap(self, draft: Draft, names: list[str]) -> Draft:
        """Return the draft with these turbines at the nearest legal places.

        Locked turbines stay, and so do pinned ones unless no others are named.
        """
        with self._priority.taken():
            farm, layout = self.apply(draft)
            which = [_index_of(layout, name) for name in dict.fromkeys(names)]
            which = [i for i in which if layout.names[i] not in farm.placement.locked]
            which = [i for i in which if layout.names[i] not in farm.placement.pinned] or which
            if not which:
                return draft
            rules, watch = self._applier.rules_of(farm, layout), self._watch(farm, layout)
            rows = zip(draft.turbines, snap(farm, layout, rules, watch, which).xy_m.tolist(), strict=True)
            turbines = tuple(row.model_copy(update={"x": x, "y": y}) for row, (x, y) in rows)
            return draft.model_copy(update={"turbines": turbines})

    @cached_property
    def _view(self) -> SiteView:
        return SiteView(self.farm, self._applier.types, self._background)

    def _watch(self, farm: Farm, layout: Layout) -> Watch:
        """Return the watch of these turbines. The limits depend on nothing else that a draft can change."""
        key = layout.names, layout.turbines
        watch = self._watches.get(key) or Watch(farm)
        others = [item for item in self._watches.items() if item[0] != key]
        self._watches = dict([*others[1 - _KEPT_WATCHES :], (key, watch)])
        return watch

    def _answer(self, farm: Farm, layout: Layout) -> Json:
        if not len(layout):
            return empty_answer(farm)
        verification, has_energy = self._solver.recall_energy(layout)
        network, has_cables = self._solver.recall_network(farm, layout)
        result = evaluate_live(farm, layout, self._watch(farm, layout), verification, network, has_cables)
        rules = self._applier.rules_of(farm, layout) if farm.placement.max_move else None
        return answer_of(result, advise(layout, rules, self.farm.placement.sizing), has_energy, has_cables)


def _index_of(layout: Layout, name: str) -> int:
    if name not in layout.names:
        raise InputError(cause=f"no turbine is named {quoted(name)}", remedy=choices(name, layout.names))
    return layout.names.index(name)
