"""`evaluate` and `compare`: layouts that the user brings."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from threading import Event
from typing import Any

from windscout.api.kernels import compile_ahead, kernels_to_cross_check, kernels_to_evaluate
from windscout.api.preparation import engine_notes, estimator_of, search_start, warm_up
from windscout.api.provenance import provenance
from windscout.api.save import save, unwritten_names
from windscout.api.workers.executors import threads, usable_cores
from windscout.assessment.assessed import assess
from windscout.assessment.network_choice import choose_network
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
from windscout.farm.turbine import Turbine
from windscout.formats.files.reading import Place
from windscout.formats.files.wording import listed, printable
from windscout.formats.layout.limit_inputs import refuse_silent_turbines
from windscout.formats.run import checkpoints, results
from windscout.formats.run.figure_files import figure_path, save_figure
from windscout.formats.run.outputs import RunFolder
from windscout.formats.run.records import record_of
from windscout.formats.run.run_layouts import read_cables_beside, read_layout_or_run
from windscout.progress import Listener, Progress, silent
from windscout.report.view import Panel
from windscout.wakes.energy import Energy

_MOST_COMPARED = 12
_COMPARED = ("turbines", "aep_mwh", "no_wake_aep_mwh", "wake_loss_percent", "legal", "violations", "tightest")
_COMPARED_PARTS = ("energy", "engine", "layout", "houses", "limits", "cables", "economics")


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


def compare(
    farm: Farm,
    layouts: Sequence[Path],
    out: Path,
    effort: str = "auto",
    workers: int | None = None,
    progress: Listener = silent,
) -> dict[str, Any]:
    """Set several layouts in one table and one figure. One alone is set against the farm's own."""
    from windscout.report import figures  # matplotlib takes a second to import

    if len(layouts) > _MOST_COMPARED:
        cause = f"{len(layouts)} layouts do not fit one figure"
        raise InputError(cause=cause, remedy=f"Compare at most {_MOST_COMPARED}.")
    paths: list[Path | None] = [None, *layouts] if len(layouts) == 1 else [*layouts]
    read = [layout_of(farm, path) for path in paths]
    target = figure_path(out, "compare.png")
    together = _verify_together(read, effort, workers, progress)
    evaluations = []
    for k, (subject, layout, notes) in enumerate(read):
        network, remarks = network_of(subject, layout, paths[k])
        notes += [f"{_names(paths)[k]}: {remark}" for remark in remarks]
        verification = together.only(k) if together else None
        evaluations.append(
            evaluate_layout(subject, layout, notes, effort, workers, progress, None, verification, network)
        )
    rows, panels, warnings = [], [], []
    for path, name, evaluation in zip(paths, _names(paths), evaluations, strict=True):
        record, gain = record_of(evaluation), evaluation.best.gain_percent_over(evaluations[0].best)
        types = list(dict.fromkeys(turbine.name for turbine in evaluation.best.layout.turbines))
        row = {
            "name": name,
            "file": str(path) if path else None,
            "gain_percent": gain,
            "turbine_types": types,
        }
        rows.append(row | {key: record[key] for key in (*_COMPARED, *_COMPARED_PARTS)})
        remarks = [] if evaluation is evaluations[0] else [f"{gain:+z.2f}%".replace("-", "−")]
        if not evaluation.best.legal:
            remarks.append("not legal")
        panels.append(replace(Panel.of(name, evaluation.best), note=", ".join(remarks)))
        warnings += evaluation.warnings
    if together:
        for k, row in enumerate(rows):
            doubts = together.with_gain(k, 0).warnings[len(together.warnings) :]
            warnings += [f"{row['name']}: {doubt}" for doubt in doubts]
    if len({row["turbines"] for row in rows}) > 1:
        warnings.append("The layouts differ in their number of turbines, and so does their energy.")
    progress(Progress("Writing the figure"))
    saved = save_figure(target, figures.png(figures.layout_figure(farm, panels), target.suffix[1:].lower()))
    if saved != target:
        warnings.append(f"{target} could not be replaced, so the figure is saved as {saved}.")
    return {
        "format": results.FORMAT,
        "name": farm.name,
        "warnings": list(dict.fromkeys(warnings)),
        "layouts": rows,
        "figure": str(saved),
    }


def _verify_together(
    read: Sequence[tuple[Farm, Layout, list[str]]], effort: str, workers: int | None, progress: Listener
) -> Verification | None:
    """Verify layouts of the same turbines at once where a sample corrects them, so that they share it."""
    farm, first, _ = read[0]
    if any(layout.turbines != first.turbines for _, layout, _ in read):
        return None
    with threads(workers or usable_cores()) as executor:
        energy = Energy.fastest(farm.starting_from(first), executor)
        if energy.engine.name == "compiled":
            return None
        warm_up(energy, progress)
        layouts, each = [layout for _, layout, _ in read], EFFORTS[effort]
        longer = replace(each, longest_sample_s=each.longest_sample_s * max(1, len(read) / 4))
        return verify_in_modes(energy, layouts, longer, progress, Event())


def layout_of(farm: Farm, path: Path | None) -> tuple[Farm, Layout, list[str]]:
    """Read the layout of a file or a run, or else take the farm's.

    The farm comes back with the file among its inputs, and with speed bins that fit the layout's turbines.
    """
    if path is None:
        notes = ["The farm has no initial layout, so this is the one from which a search starts."]
        return (farm, search_start(farm), notes) if farm.initial is None else (farm, farm.initial, [])
    layout, reading = read_layout_or_run(path, farm)
    for kind, names in (("locked", farm.placement.locked), ("pinned", farm.placement.pinned)):
        if missing := sorted(names - set(layout.names)):
            reading.warnings.append(f"{path} lacks the {kind} turbines {', '.join(missing)}.")
    if changed := _locked_in_other_modes(farm, layout):
        reading.warnings.append(f"{path} changes the modes of the locked turbines {listed(changed)}.")
    origin = replace(
        farm.origin,
        sources=(*farm.origin.sources, *reading.sources),
        checksums=(*farm.origin.checksums, *reading.checksums()),
        readings=(*(entry for entry in farm.origin.readings if entry["role"] != "layout"), *reading.readings),
        left_out=(*farm.origin.left_out, *reading.left_out),
    )
    return replace(farm, origin=origin).with_bins_for(layout), layout, reading.warnings


def network_of(farm: Farm, layout: Layout, path: Path | None) -> tuple[Network | None, list[str]]:
    """Return the cables of the farm's layout, a file's or a run's, with notes. None has to be routed."""
    own, unread = read_cables_beside(path, farm) if path else ((), [])
    network, notes = choose_network(farm, layout, own)
    return network, unread + notes


def _locked_in_other_modes(farm: Farm, layout: Layout) -> list[str]:
    before = dict(zip(farm.names, farm.initial.modes, strict=True)) if farm.initial else {}
    now = zip(layout.names, layout.modes, strict=True)
    return [name for name, modes in now if name in farm.placement.locked and modes != before[name]]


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


def refuse_unfit_types(farm: Farm, turbines: Sequence[Turbine]) -> None:
    """Raise InputError before the work, where a type lacks a sound power or a price that the farm needs."""
    refuse_silent_turbines(turbines, farm.site.houses, Place(farm.origin.path))
    if costs := farm.finance.costs:
        for prices in (costs.turbine, costs.foundation, costs.turbine_per_year):
            for turbine in dict.fromkeys(turbines):
                prices.of(turbine)


def _names(paths: Sequence[Path | None]) -> list[str]:
    """Return the shortest ends of the paths that tell them apart."""
    for depth in range(1, 9):
        names = [printable(Path(*path.parts[-depth:]).as_posix()) if path else "Initial" for path in paths]
        if len(set(names)) == len(set(paths)):
            break
    return names
