"""The gate through which a layout becomes a result."""

from windscout.assessment.assessed import Assessed
from windscout.farm.errors import NoLegalLayoutError
from windscout.legality.check import Violation
from windscout.limits.limit import Finding

_CLEARLY = 1e-5  # of a layout's worth: more than FLORIS's own rounding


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
    breaches: list[Violation | Finding] = [*found.verdict.violations, *found.findings]
    at_fault = {name for breach in breaches for name in breach.turbines}
    remedy = f"In the best one, {breaches[0]}. Give the search more time, fewer turbines or looser limits."
    raise NoLegalLayoutError(len(found.layout) - len(at_fault), len(found.layout), remedy)
