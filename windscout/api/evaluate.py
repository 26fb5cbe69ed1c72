"""`evaluate`: the energy, legality and money of one layout that the user brings."""

from pathlib import Path
from threading import Event
from typing import Any

from windscout.api.given_layouts import layout_of, network_of, refuse_unfit_types
from windscout.api.kernels import compile_ahead, kernels_to_cross_check, kernels_to_evaluate
from windscout.api.preparation import engine_notes, estimator_of, warm_up
from windscout.api.provenance import provenance
from windscout.api.save import save, unwritten_names
from windscout.api.workers.executors import threads, usable_cores
from windscout.assessment.assessed import assess
from windscout.assessment.result import Evaluation
from windscout.assessment.screening import screen
from windscout.assessment.sections.limits import describe_limits
from windscout.assessment.sections.project import describe_project
from windscout.assessment.sections.robustness import try_other_assumptions
from windscout.assessment.verification import Verification
from windscout.assessment.verify import EFFORTS
from windscout.assessment.verify_modes import verify_in_modes
from windscout.economics.goals import MostEnergy
from windscout.farm.cables import Network
from windscout.farm.errors import InputError
from windscout.farm.farm import Farm
from windscout.farm.layout import Layout
from windscout.formats.run import checkpoints
from windscout.formats.run.outputs import RunFolder
from windscout.formats.run.records import record_of
from windscout.progress import Listener, Progress, silent
from windscout.wakes.energy import Energy


def evaluate(
    farm: Farm,
    layout: Path | None,
    effort: str = "auto",
    workers: int | None = None,
    progress: Listener = silent,
    out: Path | None = None,
) -> dict[str, Any]:
    """Give the energy and legality of the farm's initial layout, or of the one in a file.

    With `out`, the report, figures and exports go to that folder.
    """
    farm, placed, notes = layout_of(farm, layout)
    network, remarks = network_of(farm, placed, layout)
    notes += remarks
    if out is None:
        return record_of(evaluate_layout(farm, placed, notes, effort, workers, progress, network=network))
    with RunFolder(out, farm.origin.sources, unwritten=unwritten_names(farm.starting_from(placed))) as folder:
        refuse_search_folder(out, "Choose another folder with --out.")
        flags: list[str | Path] = ["--layout", layout, "--out", out] if layout else ["--out", out]
        made_from = provenance(farm, "evaluate", flags, effort)
        evaluation = evaluate_layout(
            farm, placed, notes, effort, workers, progress, made_from, network=network
        )
        progress(Progress("Writing the files"))
        return save(evaluation, folder)


def refuse_search_folder(out: Path, remedy: str) -> None:
    """Raise InputError where an evaluation would be saved over a search."""
    if (out / checkpoints.NAME).exists() or (out / "history.csv").exists():
        raise InputError(out, cause="holds the result of a search, which this would replace", remedy=remedy)


def evaluate_layout(
    farm: Farm,
    layout: Layout,
    notes: list[str],
    effort: str,
    workers: int | None,
    progress: Listener,
    made_from: dict[str, Any] | None = None,
    verification: Verification | None = None,  # where the layout was verified with others
    network: Network | None = None,  # where the layout has its cables, so that none are routed
) -> Evaluation:
    """Verify one layout. One that is to be saved has `made_from`, and is tried under other assumptions."""
    refuse_unfit_types(farm, layout.turbines)
    subject = farm.starting_from(layout)
    others = kernels_to_cross_check(subject) if made_from else []
    compile_ahead([*kernels_to_evaluate(subject), *others], progress, workers)
    with threads(workers or usable_cores()) as executor:
        energy = Energy.fastest(subject, executor)
        own = estimator_of(subject, executor).reporting_to(progress)
        if verification is None:
            warm_up(energy, progress)
            verification = verify_in_modes(energy, [layout], EFFORTS[effort], progress, Event())
        if farm.site.cabling and network is None:
            progress(Progress("Routing the cables"))
        (assessed,) = assess(farm, [layout], verification, MostEnergy(), (), [network])
        screening = screen(farm, layout)
        sections = describe_project(own, assessed)
        sections += describe_limits(farm.site.houses, screening, assessed)
        if made_from:
            sections.append(
                try_other_assumptions(subject, own, assessed, None, progress, verification.solved)
            )
    return Evaluation(
        farm=farm,
        best=assessed,
        screening=screening,
        engine=verification.engine,
        sections=tuple(sections),
        notes=(*engine_notes(subject), *notes, *verification.warnings),
        provenance=made_from or {},
    )
