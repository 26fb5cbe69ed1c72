"""A layout with all that was measured on it."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from windscout.assessment.networks import cable_loss_mwh, find_cable_faults
from windscout.assessment.verification import Verification
from windscout.economics import returns
from windscout.economics.cables.routing import route
from windscout.economics.goals import Goal
from windscout.economics.outlay import Outlay
from windscout.farm.arrays import Floats
from windscout.farm.cables import Network
from windscout.farm.costs import Costs
from windscout.farm.farm import Farm, Finance
from windscout.farm.layout import Layout, Modes
from windscout.farm.turbine import Turbine
from windscout.legality.check import Verdict, Violation, check
from windscout.legality.naming import initial_names
from windscout.limits.binding import limits_of
from windscout.limits.limit import Finding, Limit
from windscout.wakes.simulation import Simulation

Breach = Violation | Finding


@dataclass(frozen=True, eq=False)
class Judged:
    """A layout with the rules and limits that it breaks."""

    layout: Layout
    verdict: Verdict  # of the distances and the terrain
    findings: tuple[Finding, ...]  # of the limits and the cables, with those that are waived

    @property
    def breaches(self) -> list[Breach]:
        """All that keeps the layout from being legal."""
        return [*self.verdict.violations, *(each for each in self.findings if not each.is_waived)]

    @property
    def waived(self) -> list[Breach]:
        return [*self.verdict.waived, *(each for each in self.findings if each.is_waived)]

    @property
    def legal(self) -> bool:
        return not self.breaches


@dataclass(frozen=True, eq=False)
class Assessed(Judged):
    """A judged layout with its energy, cables and costs. The AEP is gross less wakes and modes."""

    by_turbine_mwh: Floats  # (n,), after wakes and modes
    no_wake_mwh: Floats  # (n,), in normal modes
    mode_loss_mwh: Floats  # (n,); negative for a turbine that gains by the weaker wakes of curtailed ones
    given_bins_mwh: float | None  # the AEP on the wind file's own directions
    loss: float  # by the goal
    finance: Finance  # the farm's
    network: Network | None
    cable_loss_mwh: float
    outlay: Outlay | None

    @property
    def aep_mwh(self) -> float:
        return float(self.by_turbine_mwh.sum())

    @property
    def normal_mwh(self) -> Floats:
        """What each turbine would make after wakes, if all ran in their normal modes."""
        return self.by_turbine_mwh + self.mode_loss_mwh

    @property
    def gross_mwh(self) -> float:
        return float(self.no_wake_mwh.sum())

    @property
    def wake_loss_percent(self) -> float:
        return loss_percent(float(self.normal_mwh.sum()), self.gross_mwh)

    @property
    def capacity_mw(self) -> float:
        return self.layout.capacity_mw

    @property
    def net_mwh(self) -> float:
        """What is left to sell, after the cables and the other losses."""
        return (self.aep_mwh - self.cable_loss_mwh) * self.finance.net_share

    @property
    def lcoe_per_mwh(self) -> float | None:
        return self._weigh(returns.lcoe_per_mwh)

    @property
    def npv(self) -> float | None:
        return self._weigh(returns.npv)

    @property
    def irr_percent(self) -> float | None:
        return self._weigh(returns.irr_percent)

    def gain_percent_over(self, other: "Assessed") -> float:
        return gain_percent(self.aep_mwh, other.aep_mwh)

    def _weigh(self, formula: Callable[[Costs, float, float, float], float | None]) -> float | None:
        if self.finance.costs is None or self.outlay is None:
            return None
        return formula(self.finance.costs, self.outlay.capital, self.outlay.running_per_year, self.net_mwh)


def judge(
    farm: Farm,
    layout: Layout,
    simulation: Simulation,
    limits: Sequence[Limit] = (),
    network: Network | None = None,
) -> Judged:
    """Check a layout against the farm's rules and limits, and any others. The simulation holds it alone."""
    pairs = zip(layout.names, initial_names(farm, layout), strict=True)
    locked = frozenset(name for name, initial in pairs if initial in farm.placement.locked)
    every = (*limits_of(farm.starting_from(layout).with_placement(locked=locked)), *limits)
    findings = [finding for limit in every for finding in limit.findings(simulation)[0]]
    if network:
        findings += find_cable_faults(network, layout)
    return Judged(layout, check(farm, layout), tuple(findings))


def assess(
    farm: Farm,
    layouts: Sequence[Layout],
    verification: Verification,
    goal: Goal,
    limits: Sequence[Limit],
    networks: Sequence[Network | None],
) -> list[Assessed]:
    """Rate, price and judge each verified layout. `limits` are those besides the farm's own.

    Where the farm has cables, they are routed for each layout that `networks` has none for.
    """
    losses, assessed = goal.loss(verification), []
    for k, (layout, network) in enumerate(zip(layouts, networks, strict=True)):
        if network is None and farm.site.cabling:
            network = route(farm, layout)
        own = verification.only(k)
        assessed.append(
            price(farm, judge(farm, layout, own, limits, network), own, network, float(losses[k]))
        )
    return assessed


def price(farm: Farm, judged: Judged, energy: Verification, network: Network | None, loss: float) -> Assessed:
    """Add its energy, cables and costs to a judged layout. The verification holds it alone."""
    layout, costs, lost_mwh, outlay = judged.layout, farm.finance.costs, 0.0, None
    if network and energy.squared_mw2h is not None:
        lost_mwh = cable_loss_mwh(network, layout, float(energy.squared_mw2h[0]))
    if costs:
        cables = network.cost if network else 0.0
        outlay = Outlay.of(costs, farm.site.terrain, layout.turbines, layout.xy_m, cables)
    return Assessed(
        **vars(judged),
        by_turbine_mwh=energy.by_turbine_mwh[0],
        no_wake_mwh=energy.no_wake_mwh[0],
        mode_loss_mwh=energy.mode_loss_mwh[0],
        given_bins_mwh=None if energy.given_bins_mwh is None else float(energy.given_bins_mwh[0]),
        loss=loss,
        finance=farm.finance,
        network=network,
        cable_loss_mwh=lost_mwh,
        outlay=outlay,
    )


def distinct(layouts: Iterable[Layout | None]) -> list[Layout]:
    """Return one of each of the layouts that differ in their places, types or modes."""
    return list({_identity(layout): layout for layout in layouts if layout}.values())


def index_of(layouts: Sequence[Layout], layout: Layout) -> int:
    """Return which of some layouts has the places, types and modes of this one."""
    return list(map(_identity, layouts)).index(_identity(layout))


def _identity(layout: Layout) -> tuple[bytes, tuple[Turbine, ...], Modes]:
    return (layout.xy_m + 0.0).tobytes(), layout.turbines, layout.modes  # adding 0.0 turns -0 into 0


def describe_waiver(breach: Breach) -> str:
    """Return why a breach is waived, as a clause to follow it."""
    if isinstance(breach, Finding):
        return "this is waived, since turbines that stand already cause it alone"
    return "this is waived, since locked turbines stand already"


def gain_percent(after_mwh: float, before_mwh: float) -> float:
    return float(100 * (after_mwh / before_mwh - 1)) if before_mwh > 0 else 0.0


def loss_percent(after_mwh: float, before_mwh: float) -> float:
    return 0.0 - gain_percent(after_mwh, before_mwh)  # a plain minus would turn no loss into -0.0
