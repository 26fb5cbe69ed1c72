"""`compare`: several layouts in one table and one figure."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from threading import Event
from typing import Any

from windscout.api.evaluate import evaluate_layout
from windscout.api.given_layouts import layout_of, network_of
from windscout.api.preparation import warm_up
from windscout.api.workers.executors import threads, usable_cores
from windscout.assessment.result import Evaluation
from windscout.assessment.verification import Verification
from windscout.assessment.verify import EFFORTS
from windscout.assessment.verify_modes import verify_in_modes
from windscout.farm.errors import InputError
from windscout.farm.farm import Farm
from windscout.farm.layout import Layout
from windscout.formats.files.wording import printable
from windscout.formats.run import results
from windscout.formats.run.figure_files import figure_path, save_figure
from windscout.formats.run.records import record_of
from windscout.progress import Listener, Progress, silent
from windscout.report import figures
from windscout.report.money import figure
from windscout.report.view import Panel
from windscout.wakes.energy import Energy

_MOST_COMPARED = 12
_COMPARED = ("turbines", "aep_mwh", "no_wake_aep_mwh", "wake_loss_percent", "legal", "violations", "tightest")
_COMPARED_PARTS = ("energy", "engine", "layout", "houses", "limits", "cables", "economics")


def compare(
    farm: Farm,
    layouts: Sequence[Path],
    out: Path,
    effort: str = "auto",
    workers: int | None = None,
    progress: Listener = silent,
) -> dict[str, Any]:
    """Set several layouts in one table and one figure. One alone is set against the farm's own."""
    if len(layouts) > _MOST_COMPARED:
        cause = f"{len(layouts)} layouts do not fit one figure"
        raise InputError(cause=cause, remedy=f"Compare at most {_MOST_COMPARED}.")
    paths: list[Path | None] = [None, *layouts] if len(layouts) == 1 else [*layouts]
    names, read = _name_paths(paths), [layout_of(farm, path) for path in paths]
    target = figure_path(out, "compare.png")
    together = _verify_together(read, effort, workers, progress)
    evaluations = []
    for k, (subject, layout, notes) in enumerate(read):
        network, remarks = network_of(subject, layout, paths[k])
        notes += [f"{names[k]}: {remark}" for remark in remarks]
        verification = together.only(k) if together else None
        evaluations.append(
            evaluate_layout(subject, layout, notes, effort, workers, progress, None, verification, network)
        )
    rows = [_tabulate(*each, evaluations[0]) for each in zip(paths, names, evaluations, strict=True)]
    panels = [_make_panel(*each, evaluations[0]) for each in zip(names, evaluations, strict=True)]
    warnings = [warning for evaluation in evaluations for warning in evaluation.warnings]
    if together:
        for k, name in enumerate(names):
            doubts = together.with_gain(k, 0).warnings[len(together.warnings) :]
            warnings += [f"{name}: {doubt}" for doubt in doubts]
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


def _tabulate(path: Path | None, name: str, evaluation: Evaluation, first: Evaluation) -> dict[str, Any]:
    """Return a layout's row. Its gain is against the first."""
    record = record_of(evaluation)
    return {
        "name": name,
        "file": str(path) if path else None,
        "gain_percent": evaluation.best.gain_percent_over(first.best),
        "turbine_types": list(dict.fromkeys(turbine.name for turbine in evaluation.best.layout.turbines)),
        **{key: record[key] for key in (*_COMPARED, *_COMPARED_PARTS)},
    }


def _make_panel(name: str, evaluation: Evaluation, first: Evaluation) -> Panel:
    remarks = []
    if evaluation is not first:
        remarks.append(f"{figure(evaluation.best.gain_percent_over(first.best), 2, signed=True)}%")
    if not evaluation.best.legal:
        remarks.append("not legal")
    return replace(Panel.of(name, evaluation.best), note=", ".join(remarks))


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


def _name_paths(paths: Sequence[Path | None]) -> list[str]:
    """Return the shortest ends of the paths that tell them apart."""
    for depth in range(1, 9):
        names = [printable(Path(*path.parts[-depth:]).as_posix()) if path else "Initial" for path in paths]
        if len(set(names)) == len(set(paths)):
            break
    return names
