"""Which figures a layout study draws, and of which runs."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np

from windscout.farm.arrays import Floats
from windscout.legality.start import legal_start
from windscout.report import figures
from windscout.report.charts import studies
from windscout.report.view import Panel
from windscout.studies.layouts.published import LABELS, Study
from windscout.studies.layouts.runs import Run, fine_farm

_NORTH_DEG = 0.0
_DESCENTS = [f"{method}-{kind}" for method in ("scout", "mf-scout") for kind in ("published", "tuned")]
_MAPS = [f"{picture}-{kind}" for picture in ("wakes", "layouts", "power") for kind in ("published", "tuned")]
NAMES = tuple(f"{name}.png" for name in (*_MAPS, *(f"steps-{name}" for name in _DESCENTS), "rose"))


def painters(study: Study, runs: Mapping[str, Run], initial_w: Floats) -> list[partial[bytes]]:
    """Return a function that draws each of `NAMES`. They pickle, so that other processes can draw."""
    chosen = [[runs[f"{method}-{kind}"] for method in LABELS] for kind in ("published", "tuned")]
    return [
        *(partial(_wakes, study, some) for some in chosen),
        *(partial(_layouts, study, some) for some in chosen),
        *(partial(_power, study, some, initial_w) for some in chosen),
        *(partial(_steps, runs[name].row.label, runs[name].history) for name in _DESCENTS),
        partial(_rose, study),
    ]


def _panels(study: Study, runs: list[Run]) -> list[Panel]:
    grid = legal_start(fine_farm(study.farm))
    panels = [Panel("Initial", grid, runs[0].record["initial_aep_mwh"], runs[0].initial_loss_percent)]
    for run in runs:
        losses = np.array([turbine["wake_loss_percent"] for turbine in run.record["layout"]])
        panels.append(Panel(run.row.label, grid.at(run.xy_m), run.record["aep_mwh"], losses))
    return panels


def _layouts(study: Study, runs: list[Run]) -> bytes:
    return figures.png(figures.layout_figure(fine_farm(study.farm), _panels(study, runs)))


def _wakes(study: Study, runs: list[Run]) -> bytes:
    return figures.png(figures.wakes_figure(fine_farm(study.farm), _panels(study, runs), _NORTH_DEG))


def _power(study: Study, runs: list[Run], initial_w: Floats) -> bytes:
    farm, power_w = fine_farm(study.farm), {run.row.label: run.power_w for run in runs}
    fine_deg, bins_deg = farm.conditions.direction_deg, farm.given_conditions.direction_deg
    return figures.png(studies.power_figure(fine_deg, bins_deg, initial_w, power_w))


def _steps(label: str, history: list[dict[str, Any]]) -> bytes:
    return figures.png(studies.steps_figure(label, history))


def _rose(study: Study) -> bytes:
    return figures.png(studies.rose_figure(fine_farm(study.farm).wind))
