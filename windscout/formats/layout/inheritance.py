"""Give a layout that names no types, or no hubs, those of the farm's own turbines, and say so."""

from collections.abc import Sequence
from dataclasses import dataclass

from windscout.farm.turbine import Turbine
from windscout.formats.files.reading import Place, Reading
from windscout.formats.layout.turbine_types import TurbineTypes


@dataclass(frozen=True)
class Inheritance:
    """The farm's turbines, and which of them each turbine of another layout stands for."""

    types: TurbineTypes
    own: Sequence[Turbine]
    paired: Sequence[Turbine | None]  # one for each turbine of the other layout
    how: str  # they were paired

    def kinds(self, place: Place, reading: Reading) -> tuple[Turbine, ...]:
        """Return each turbine's type, at that type's own hub."""
        default = self.types.default
        kinds = {turbine: self._offered(turbine) for turbine in set(self.own)}
        if set(kinds.values()) - {default}:
            reading.warn(place, f"no types are given, so {self._outcome('types', f'are {default.name}')}")
        return tuple(kinds[turbine] if turbine else default for turbine in self.paired)

    def with_hubs(self, turbines: Sequence[Turbine], place: Place, reading: Reading) -> tuple[Turbine, ...]:
        """Return the turbines, each at the hub of its pair if that is the same machine."""
        kinds = {turbine: self._offered(turbine) for turbine in set(self.own)}
        if any(kind is not turbine for turbine, kind in kinds.items()):
            outcome = self._outcome("hubs", "have the hubs of their types")
            reading.warn(place, f"no `hub_height` is given, so {outcome}")
        pairs = zip(turbines, self.paired, strict=True)
        return tuple(own if own and kinds[own] is turbine else turbine for turbine, own in pairs)

    def _offered(self, turbine: Turbine) -> Turbine:
        return turbine if turbine in self.types.named.values() else self.types.kind_of(turbine)

    def _outcome(self, what: str, otherwise: str) -> str:
        if not any(self.paired):
            return f"all turbines {otherwise}, unlike the farm's"
        others = "" if all(self.paired) else f", and the others {otherwise}"
        return f"the turbines take the {what} of the farm's, {self.how}{others}"
