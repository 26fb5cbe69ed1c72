"""Verifies, routes and prices layouts that may differ in the number and the types of their turbines."""

from collections.abc import Sequence
from dataclasses import dataclass

from windscout.api.settings import RunSettings
from windscout.assessment.assessed import Assessed, assess, index_of
from windscout.assessment.checks.job import Effort
from windscout.assessment.choose import put_on_one_scale
from windscout.assessment.verification import Verification
from windscout.assessment.verify_modes import verify_in_modes
from windscout.economics.cables.routing import route
from windscout.farm.cables import Network
from windscout.farm.farm import Farm
from windscout.farm.layout import Layout
from windscout.farm.turbine import Turbine
from windscout.progress import Progress, silent
from windscout.wakes.energy import Energy, Executor

BRIEF_ROUTING = 0.05  # the effort for a layout of which only the energy is shown


@dataclass(frozen=True, eq=False)
class Measured:
    """Some layouts, whose losses all compare with each other by the farm's objective."""

    assessed: list[Assessed]
    verifications: list[tuple[Verification, int]]  # for each, the one that it is part of, and its place there

    def of(self, layout: Layout) -> Assessed:
        """Return what was measured on the layout with these places, types and modes."""
        return self.assessed[index_of([each.layout for each in self.assessed], layout)]

    def verification_of(self, best: Assessed, initial: Assessed) -> tuple[Verification, list[int]]:
        """Return the best layout's verification, with its place there, after the initial's if it has one."""
        (of_best, after), (of_initial, before) = (
            self.verifications[self.assessed.index(a)] for a in (best, initial)
        )
        return (
            (of_best.with_gain(after, before), [before, after])
            if of_best is of_initial
            else (of_best, [after])
        )


def measure(
    farm: Farm,
    layouts: Sequence[Layout],
    networks: Sequence[Network | None],
    settings: RunSettings,
    executor: Executor,
    effort: Effort,
) -> Measured:
    """Assess layouts. Those of the same turbines are verified together, so that they share a sample."""
    groups: dict[tuple[Turbine, ...], list[int]] = {}
    for k, layout in enumerate(layouts):
        groups.setdefault(layout.turbines, []).append(k)
    found: dict[int, tuple[Assessed, Verification, int]] = {}
    for members in groups.values():
        alike, listener = [layouts[k] for k in members], settings.progress
        if not effort.asks_floris:
            settings.progress(Progress("Measuring the best layouts", len(found) / len(layouts)))
            listener = silent
        fitted = fit_bins(farm, alike[0])
        own = fitted.starting_from(alike[0]) if farm.placement.sizing else farm
        share = effort.for_share(1 / len(groups)) if len(groups) > 1 else effort
        verification = verify_in_modes(Energy.fastest(own, executor), alike, share, listener, settings.stop)
        routed = [networks[k] for k in members]
        for place, each in enumerate(
            assess(fitted, alike, verification, settings.goal, settings.limits, routed)
        ):
            found[members[place]] = each, verification, place
    assessed, verifications, places = zip(*(found[k] for k in range(len(layouts))), strict=True)
    return Measured(put_on_one_scale(assessed, verifications), list(zip(verifications, places, strict=True)))


def fit_bins(farm: Farm, layout: Layout) -> Farm:
    """Return the farm with speed bins for a layout that a search has found."""
    return farm.with_bins_for(layout) if farm.placement.sizing else farm


def route_all(
    farm: Farm, layouts: Sequence[Layout], efforts: Sequence[float], settings: RunSettings, executor: Executor
) -> list[Network | None]:
    """Return a network for each layout, or None for each if the farm has no cables."""
    if farm.site.cabling is None:
        return [None] * len(layouts)
    networks: list[Network | None] = []
    settings.progress(Progress("Routing the cables", 0.0))
    for network in executor.map(
        lambda k: route(farm, layouts[k], efforts[k], settings.stop, settings.workers), range(len(layouts))
    ):
        networks.append(network)
        settings.progress(Progress("Routing the cables", len(networks) / len(layouts)))
    return networks
