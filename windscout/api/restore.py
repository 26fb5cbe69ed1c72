"""A finished search, made again from its result.json and checkpoint so that missing files can be written."""

from collections.abc import Iterable, Sequence
from dataclasses import fields, replace
from typing import Any

import numpy as np

from windscout.api.measuring import BRIEF_ROUTING, measure, route_all
from windscout.api.preparation import search_start, warm_up
from windscout.api.settings import RunSettings
from windscout.api.workers.executors import threads, usable_cores
from windscout.assessment.assessed import distinct, index_of
from windscout.assessment.network_choice import restore_network
from windscout.assessment.result import RunFacts, RunResult
from windscout.assessment.screening import screen
from windscout.assessment.sections import sections_of
from windscout.assessment.sections.cables import CablesSection
from windscout.assessment.verification import EngineCheck
from windscout.assessment.verify import EFFORTS
from windscout.farm.farm import Farm
from windscout.farm.layout import Layout
from windscout.formats.run.records import record_of
from windscout.formats.run.results import modes_of
from windscout.search.core.outcome import Outcome, SearchResult
from windscout.search.methods import SLSQP
from windscout.wakes.energy import Energy

Record = dict[str, Any]

_LATER_ENERGY_KEYS = {"mode_loss_mwh": 0.0, "cable_loss_mwh": None, "loss_to_neighbors_mwh": None}


def restore_result(farm: Farm, settings: RunSettings, stored: Record) -> tuple[RunResult, Record]:
    """Return the result and its record. Nothing is searched or chosen again, and stored figures stand."""
    begun, earlier, rows = search_start(farm, settings.progress), settings.earlier, stored["layout"]
    outcome = earlier.method.outcome if earlier.method else Outcome(begun.xy_m)
    compared = outcome if earlier.method and settings.method == SLSQP.name else earlier.baseline
    named = [
        _stored_layout(begun, stored["initial"]["layout"], stored["initial"].get("modes") or ()),
        _stored_layout(begun, [[row["x"], row["y"]] for row in rows], map(modes_of, rows)),
        begun,
        begun.at(outcome.xy_m),
        begun.at(compared.xy_m) if compared else begun,
    ]
    layouts = distinct(named)
    with threads(settings.workers or usable_cores()) as executor:
        warm_up(Energy.fastest(farm, executor), settings.progress)
        networks = route_all(farm, layouts, [BRIEF_ROUTING] * len(layouts), settings, executor)
        if cabling := farm.site.cabling:
            for layout, part in zip(named[:2], (stored["initial"], stored), strict=True):
                links = CablesSection.model_validate(part["cables"]).links
                networks[index_of(layouts, layout)] = restore_network(cabling, layout, links)
        assessed = measure(farm, layouts, networks, settings, executor, EFFORTS["auto"]).assessed
    stored_mwh = stored["initial"]["by_turbine_mwh"], [row["aep_mwh"] for row in rows]
    for layout, by_turbine_mwh in zip(named[:2], stored_mwh, strict=True):
        k = index_of(layouts, layout)
        assessed[k] = replace(assessed[k], by_turbine_mwh=np.array(by_turbine_mwh))
    initial, best, start, found, baseline = (assessed[index_of(layouts, layout)] for layout in named)
    stored = _fill_in(stored, {"energy": _LATER_ENERGY_KEYS})
    told: Record = {field.name: stored.get(field.name) for field in fields(RunFacts)}
    facts = RunFacts(**told)
    result = RunResult(
        farm=farm,
        initial=initial,
        start=start,
        found=found,
        baseline=baseline if compared else None,
        best=best,
        screening=screen(farm, best.layout),
        engine=EngineCheck(**stored["engine"]),
        sections=tuple(sections_of(stored)),
        notes=(),
        search=SearchResult(outcome, compared, facts.seconds, facts.evaluations, ()),
        facts=facts,
        provenance={},
    )
    return result, _fill_in(stored, record_of(result))


def _stored_layout(like: Layout, xy_m: list[list[float]], modes: Iterable[Sequence[str]]) -> Layout:
    return replace(like, xy_m=np.array(xy_m), modes=tuple((day, night) for day, night in modes))


def _fill_in(stored: Any, fresh: Any) -> Any:
    """Add the keys that the result of an earlier release lacks."""
    if isinstance(stored, dict) and isinstance(fresh, dict):
        return fresh | {key: _fill_in(value, fresh.get(key)) for key, value in stored.items()}
    if isinstance(stored, list) and isinstance(fresh, list) and len(stored) == len(fresh):
        return list(map(_fill_in, stored, fresh))
    return stored
