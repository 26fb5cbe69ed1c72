"""How one layout came from another. Turbines are matched by their names."""

from dataclasses import dataclass
from functools import cached_property

from windscout.farm.layout import Layout


@dataclass(frozen=True, eq=False)
class Changes:
    before: Layout
    after: Layout

    @cached_property
    def origins(self) -> dict[int, int]:
        """The index before of each turbine that was kept, by its index after."""
        earlier = {name: j for j, name in enumerate(self.before.names)}
        return {i: earlier[name] for i, name in enumerate(self.after.names) if name in earlier}

    @cached_property
    def added(self) -> list[int]:
        """The indices after of the turbines that are new."""
        return [i for i in range(len(self.after)) if i not in self.origins]

    @cached_property
    def dropped(self) -> list[int]:
        """The indices before of the turbines that are gone."""
        return sorted(set(range(len(self.before))) - set(self.origins.values()))

    @cached_property
    def retyped(self) -> list[int]:
        """The indices after of the turbines that are of another type."""
        before, after = self.before.turbines, self.after.turbines
        return [i for i, j in self.origins.items() if after[i].name != before[j].name]

    @cached_property
    def moves(self) -> dict[int, int]:
        """The part of `origins` for the turbines that are still the same machine."""
        retyped = set(self.retyped)
        return {i: j for i, j in self.origins.items() if i not in retyped}

    def __str__(self) -> str:
        counts = {"added": self.added, "dropped": self.dropped, "of another type": self.retyped}
        return ", ".join(f"{len(which):,} {what}" for what, which in counts.items() if which)
