"""The gate through which a layout becomes a result."""

from windscout.assessment.assessed import Assessed, Breach
from windscout.farm.errors import NoLegalLayoutError, UnmetLimitError
from windscout.legality.check import Violation
from windscout.limits.limit import Finding

_CLEARLY = 1e-5  # of a layout's worth: more than FLORIS's own rounding
_ANY_REMEDY = "Give the search more time, fewer turbines or looser limits."


def choose(start: Assessed, found: Assessed, baseline: Assessed | None = None) -> Assessed:
    """Return the best layout by the goal, among those that pass the exact check and every limit.

    The start wins a tie, and the baseline has to be clearly better than what the search found. Raises
    NoLegalLayoutError where none is legal.
    """
    candidates = [start, found]
    if baseline and (not found.legal or baseline.loss < found.loss - _CLEARLY * (1 - found.loss)):
        candidates.append(baseline)
    if legal := [candidate for candidate in candidates if candidate.legal]:
        return min(legal, key=lambda candidate: candidate.loss)
    raise _explain_failure(found)


def _explain_failure(found: Assessed) -> NoLegalLayoutError:
    """Name the worst breach of each rule, and what would help."""
    by_rule: dict[str, list[Breach]] = {}
    for breach in found.breaches:
        by_rule.setdefault(breach.rule, []).append(breach)
    clauses, remedies = [], []
    for breaches in by_rule.values():
        worst = max(breaches, key=_shortfall)
        more = f" (the worst of {len(breaches):,} such breaches)" if len(breaches) > 1 else ""
        clauses.append(f"{worst}{more}")
        remedies.append(worst.remedy if isinstance(worst, Finding) and worst.remedy else _ANY_REMEDY)
    at_fault = {name for breach in found.breaches for name in breach.turbines} & set(found.layout.names)
    words = f"In the best one, {'; and '.join(clauses)}. {' '.join(dict.fromkeys(remedies))}"
    return UnmetLimitError(len(found.layout) - len(at_fault), len(found.layout), words)


def _shortfall(breach: Breach) -> float:
    if isinstance(breach, Violation) and (breach.actual is None or breach.limit is None):
        return breach.shortfall_m
    return abs((breach.actual or 0.0) - (breach.limit or 0.0))
