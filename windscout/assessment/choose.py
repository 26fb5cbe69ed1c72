"""The scale on which layouts compare, and the gate through which one becomes a result."""

from collections.abc import Sequence
from dataclasses import replace

from windscout.assessment.assessed import Assessed, Breach
from windscout.assessment.verification import Verification
from windscout.economics.money_goal import as_energy_mwh
from windscout.farm.costs import ENERGY
from windscout.farm.errors import NoLegalLayoutError, UnmetLimitError
from windscout.legality.check import Violation
from windscout.limits.limit import Finding

_CLEARLY = 1e-5  # of a layout's worth: more than FLORIS's own rounding
_ANY_REMEDY = "Give the search more time, fewer turbines or looser limits."


def put_on_one_scale(assessed: Sequence[Assessed], verifications: Sequence[Verification]) -> list[Assessed]:
    """Turn each loss of energy into one of the objective, as a share of the first layout's ideal worth."""
    finance, ideal_mwh = assessed[0].finance, verifications[0].ideal_mwh
    per_year = [
        each.outlay.per_year(finance.costs) if each.outlay and finance.costs else 0.0 for each in assessed
    ]
    scaled = []
    for each, verification, cost in zip(assessed, verifications, per_year, strict=True):
        energy_mwh = (1 - each.loss) * verification.ideal_mwh
        if finance.objective != ENERGY:
            energy_mwh = as_energy_mwh(finance, energy_mwh - each.cable_loss_mwh, cost, per_year[0])
        scaled.append(replace(each, loss=1 - energy_mwh / ideal_mwh))
    return scaled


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
