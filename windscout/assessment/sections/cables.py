"""A layout's network of cables."""

from typing import ClassVar

from pydantic import Field, FiniteFloat

from windscout.assessment.assessed import Assessed
from windscout.assessment.networks import CABLE
from windscout.assessment.sections.section import Part, Section


class Station(Part, frozen=True):
    name: str
    x: float
    y: float


class Cable(Part, frozen=True, populate_by_name=True):
    """One link. In a valid network it leads towards the substation."""

    start: str = Field(validation_alias="from", serialization_alias="from")
    end: str = Field(validation_alias="to", serialization_alias="to")
    cable: str
    load_mw: float
    length_m: float
    path: tuple[tuple[FiniteFloat, FiniteFloat], ...] = Field(min_length=2)  # with both ends


class CablesSection(Section, frozen=True):
    key: ClassVar[str] = "cables"

    valid: bool
    given: bool  # by `cables.network`, and not routed
    length_m: float
    cost: float  # with that of the feeders
    substations: tuple[Station, ...]
    links: tuple[Cable, ...]  # in the order of the turbines at which they start

    def warnings(self) -> list[str]:
        ends = {name for link in self.links for name in (link.start, link.end)}
        unused = [station.name for station in self.substations if station.name not in ends]
        if len(unused) == len(self.substations):  # then the network's faults say more
            return []
        why = "the others serve the turbines for less, or no cable from a turbine can reach it"
        if self.given:
            why = "`cables.network` leads none there"
        return [f"No cable ends at the substation {name}: {why}." for name in unused]


def describe_cables(assessed: Assessed) -> CablesSection | None:
    """Return None for a farm without cables."""
    if (network := assessed.network) is None:
        return None
    order = {name: i for i, name in enumerate(assessed.layout.names)}
    links = sorted(network.links, key=lambda link: order.get(link.start, len(order)))
    return CablesSection(
        valid=not any(finding.rule == CABLE for finding in assessed.findings),
        given=network.is_given,
        length_m=network.length_m,
        cost=network.cost,
        substations=tuple(
            Station(name=each.name, x=each.xy_m[0], y=each.xy_m[1]) for each in network.cabling.substations
        ),
        links=tuple(
            Cable(
                start=link.start,
                end=link.end,
                cable=link.cable.name,
                load_mw=link.load_mw,
                length_m=link.length_m,
                path=link.path_m.tolist(),
            )
            for link in links
        ),
    )
