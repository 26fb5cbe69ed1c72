"""From the arguments of `windscout edit` to a workspace: a new one, or the one that the folder holds."""

import secrets
from contextlib import ExitStack
from pathlib import Path

from windscout.api.editing.answers import Answers
from windscout.api.editing.draft import Draft
from windscout.api.editing.first_layout import bring_into_limits
from windscout.api.editing.fitting import fit_draft
from windscout.api.editing.history import History
from windscout.api.editing.workspace import Workspace
from windscout.api.given_layouts import layout_of
from windscout.farm.errors import InputError, NoLegalLayoutError
from windscout.farm.farm import Farm
from windscout.formats.files.wording import listed, printable
from windscout.formats.project.flags import read_farm_with
from windscout.formats.run import checkpoints, results
from windscout.formats.run.default_folders import Destination
from windscout.formats.run.editing.edited_farms import Original
from windscout.formats.run.editing.workspace_store import Subject, WorkspaceStore
from windscout.progress import Listener, silent


def open_workspace(
    farm_or_run: Path, out: Path | None, background: Path | None, progress: Listener = silent
) -> tuple[Workspace, list[str]]:
    """Return a workspace that is ready to answer, with warnings. Leaving it as a context closes it."""
    run = results.run_folder_of(farm_or_run)
    farm_file = results.farm_file_of(run) if run else farm_or_run
    farm = read_farm_with(farm_file, checkpoints.read_flags(run) if run else {})
    original = Original.of(farm)
    start, notes = _read_start(farm, run, progress)
    with ExitStack() as resources:
        # out/farm may be both a run and the farm's own folder, so each has a subfolder of its own.
        destination = resources.enter_context(Destination(farm, out or (run and run / "edit-result"), "edit"))
        store = resources.enter_context(WorkspaceStore(destination.path))
        subject = Subject(
            identity=secrets.token_hex(8),
            farm_file=results.farm_reference(farm_file, store.folder) or {},
            inputs=[
                (printable(path.name), checksum)
                for path, checksum in zip(farm.origin.sources, farm.origin.checksums, strict=True)
            ],
            crs=farm.site.crs,
            start=start.model_dump(mode="json"),
        )
        if store.is_empty:
            store.write({"subject": subject, **History.first_records(start)})
        earlier = store.read("subject", Subject)
        _refuse_other_farm(store, earlier, farm_file)
        history = History(store, farm)
        answers = Answers(farm, background)
        resources.callback(answers.close)
        try:
            answers.apply(history.draft)
        except InputError as error:  # the edits stay, for the user to mend or undo
            history.misfits.append(f"The edits no longer fit the farm: {error}")
            answers.warm_up(start, progress)
        else:
            answers.warm_up(history.draft, progress)
        subject = subject.model_copy(update={"identity": earlier.identity})
        changes = _catch_up(history, earlier, subject, is_run=run is not None)
        store.write({"subject": subject})
        notice = " ".join([*changes, *history.misfits, *(() if history.head.last else notes)])
        workspace = Workspace(original, answers, store, history, subject, notice or None, resources.pop_all())
    return workspace, [*farm.origin.warnings, *notes, *destination.notes, *changes, *history.misfits]


def _read_start(farm: Farm, run: Path | None, progress: Listener) -> tuple[Draft, list[str]]:
    try:
        _, layout, notes = layout_of(farm, run)
    except NoLegalLayoutError as error:
        return Draft.model_validate({"turbines": [], "exclusions": []}), [f"{error} So the map starts empty."]
    if run is None and farm.initial is None and (met := bring_into_limits(farm, layout, progress)):
        layout, notes = met, ["The farm has no initial layout, so this one was made to meet its limits."]
    start, misfits = fit_draft(farm, Draft.of(farm, layout).model_dump(mode="json"))
    return start, [*notes, *misfits]


def _refuse_other_farm(store: WorkspaceStore, earlier: Subject, farm_file: Path) -> None:
    """A farm file that is no longer where it was has been moved or renamed, and may be this one."""
    named = [path for way in earlier.farm_file.values() if (path := store.folder / way).is_file()]
    if named and not any(path.samefile(farm_file) for path in named):
        cause = f"holds the edits of another farm file, {named[0].resolve()}"
        raise InputError(store.folder, cause=cause, remedy="Choose another folder with --out.")


def _catch_up(history: History, earlier: Subject, now: Subject, is_run: bool) -> list[str]:
    """Say what has changed since the workspace was last open. A new start never costs an edit."""
    notes = []
    known = {checksum for _, checksum in earlier.inputs}
    if changed := [name for name, checksum in now.inputs if checksum not in known]:
        notes.append(f"These files have changed since the map was last open: {listed(changed)}.")
    if earlier.crs != now.crs:
        systems = [subject.crs or "plain metres" for subject in (earlier, now)]
        notes.append(f"The edits were made in {systems[0]}, but x and y are now taken in {systems[1]}.")
    start, earlier_start = history.fit(now.start)[0], history.fit(earlier.start)[0]
    if start == earlier_start:
        return notes
    if not is_run and history.draft != earlier_start:
        return [*notes, "The farm's own layout is now another, but the map keeps your edits."]
    if history.baseline == earlier_start:
        history.set_baseline(start, "Start")
    history.add(start.model_copy(update={"exclusions": history.draft.exclusions}), "Take the new layout")
    whose = "run's" if is_run else "farm's"
    return [*notes, f"The map now shows the {whose} new layout. Undo brings back the one before."]
