"""A search's snapshot under the keys of a checkpoint, and back."""

from typing import Any

import numpy as np

from windscout.formats.run.checkpoint_keys import StoredPopulation, StoredSearch
from windscout.search.core.outcome import Outcome, Snapshot
from windscout.search.local.scout import Descent
from windscout.search.patterns.regular import Regular
from windscout.search.population.evolution import Evolution, Member
from windscout.search.population.tasks import Candidate, Task

_MOST_ROWS = 1000  # of a history; SCOUT-Nd writes hundreds a second


def to_plain(snapshot: Snapshot) -> dict[str, Any]:
    plain = StoredSearch.model_validate(snapshot).model_dump()
    for outcome in filter(None, [plain["slsqp"], plain["ours"]]):
        if len(rows := outcome["history"]) > _MOST_ROWS:
            outcome["history"] = [rows[row] for row in np.linspace(0, len(rows) - 1, _MOST_ROWS).astype(int)]
    return plain


def from_plain(plain: dict[str, Any], turbines: int) -> Snapshot:
    """Raises ValueError on what `to_plain` did not make for this farm."""
    stored = StoredSearch.model_validate(plain, context=turbines)
    evolution, regular = stored.evolution, stored.regular
    return Snapshot(
        stored.seconds,
        stored.evaluations,
        Outcome(**dict(stored.slsqp)) if stored.slsqp else None,
        Outcome(**dict(stored.ours)) if stored.ours else None,
        Evolution(**_population(evolution)) if evolution else None,
        Descent(**dict(stored.descent)) if stored.descent else None,
        Regular(**_population(regular, free=Evolution(**_population(regular.free)))) if regular else None,
    )


def _population(stored: StoredPopulation, **parts: Any) -> dict[str, Any]:
    return (
        dict(stored)
        | parts
        | {
            "members": [Member(**dict(member)) for member in stored.members],
            "best": Candidate(**dict(stored.best)),
            "pending": [Task(**dict(task)) for task in stored.pending],
        }
    )
