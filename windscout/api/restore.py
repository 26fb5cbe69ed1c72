"""A finished search, made again from its result.json and checkpoint so that missing files can be written."""

from dataclasses import fields, replace
from typing import Any

import numpy as np

from windscout.api.preparation import search_start, warm_up
from windscout.api.settings import RunSettings
from windscout.api.workers.executors import threads, usable_cores
from windscout.assessment.assessed import Assessed, assess
from windscout.assessment.result import RunFacts, RunResult
from windscout.assessment.sections import sections_of
from windscout.assessment.verification import EngineCheck
from windscout.assessment.verify import EFFORTS, verify
from windscout.farm.arrays import Floats
from windscout.farm.farm import Farm
from windscout.formats.run.records import record_of
from windscout.search.core.outcome import Outcome, SearchResult
from windscout.search.methods import SLSQP
from windscout.wakes.energy import Energy

Record = dict[str, Any]


def restore_result(farm: Farm, settings: RunSettings, stored: Record) -> tuple[RunResult, Record]:
    """Return the result and its record. Nothing is searched or chosen again, and stored figures stand."""
    begun, earlier, rows = search_start(farm, settings.progress), settings.earlier, stored["layout"]
    outcome = earlier.method.outcome if earlier.method else Outcome(begun.xy_m)
    compared = outcome if earlier.method and settings.method == SLSQP.name else earlier.baseline
    initial_m, best_m = (
        np.array(stored["initial"]["layout"]),
        np.array([[row["x"], row["y"]] for row in rows]),
    )
    places_m = [initial_m, best_m, begun.xy_m, outcome.xy_m, (compared or outcome).xy_m]
    with threads(settings.workers or usable_cores()) as executor:
        energy = Energy.fastest(farm, executor)
        warm_up(energy, settings.progress)
        verification = verify(
            energy, np.unique(places_m, axis=0), EFFORTS["auto"], settings.progress, settings.stop
        )
    assessed = assess(farm, begun, verification, settings.goal, settings.limits)

    def index_of(xy_m: Floats) -> int:
        return next(k for k, each in enumerate(assessed) if np.array_equal(each.layout.xy_m, xy_m))

    def with_stored_energy(xy_m: Floats, by_turbine_mwh: list[float]) -> Assessed:
        return replace(assessed[index_of(xy_m)], by_turbine_mwh=np.array(by_turbine_mwh))

    assessed[index_of(initial_m)] = with_stored_energy(initial_m, stored["initial"]["by_turbine_mwh"])
    assessed[index_of(best_m)] = with_stored_energy(best_m, [row["aep_mwh"] for row in rows])
    initial, best, start, found, baseline = (assessed[index_of(xy_m)] for xy_m in places_m)
    told: Record = {field.name: stored.get(field.name) for field in fields(RunFacts)}
    facts = RunFacts(**told)
    result = RunResult(
        farm=farm,
        initial=initial,
        start=start,
        found=found,
        baseline=baseline if compared else None,
        best=best,
        engine=EngineCheck(**stored["engine"]),
        sections=tuple(sections_of(stored)),
        notes=(),
        search=SearchResult(outcome, compared, facts.seconds, facts.evaluations, ()),
        facts=facts,
        provenance={},
    )
    return result, _fill_in(stored, record_of(result))


def _fill_in(stored: Any, fresh: Any) -> Any:
    """Add the keys that the result of an earlier release lacks."""
    if isinstance(stored, dict) and isinstance(fresh, dict):
        return fresh | {key: _fill_in(value, fresh.get(key)) for key, value in stored.items()}
    return stored
