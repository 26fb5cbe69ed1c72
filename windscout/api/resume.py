"""Keeps a search on the disk as it goes, and takes one up again."""

import time
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from windscout.api.settings import RunSettings
from windscout.farm.errors import InputError
from windscout.farm.farm import IEA37, Farm
from windscout.farm.layout import Layout
from windscout.formats.project.flags import read_farm_with
from windscout.formats.run import checkpoints, results
from windscout.formats.run.default_folders import find_checkpointed
from windscout.formats.run.outputs import RunFolder
from windscout.formats.run.snapshots import from_plain, to_plain
from windscout.search.run import Search

_EVERY_S = 5.0
_SETTINGS = ("method", "seed", "baseline", "time_s", "evaluations", "may_end_early")
_BEFORE_EARLY_ENDS = {"may_end_early": False}  # what a checkpoint without this key means


class CheckpointWriter:
    """Writes a run's checkpoint every few seconds. A disk that fails does not end the search."""

    def __init__(self, farm: Farm, folder: RunFolder) -> None:
        self._farm, self._folder = farm, folder
        self._written_at = -float("inf")
        self.last: str | None = None  # the latest checkpoint, which is saved again with the result
        self.failures: list[str] = []

    def write_if_due(self, search: Search, settings: RunSettings) -> None:
        if time.monotonic() - self._written_at >= _EVERY_S:
            self.write(search, settings)

    def write(self, search: Search, settings: RunSettings) -> None:
        stored = {name: getattr(settings, name) for name in _SETTINGS}
        contents = {"settings": stored, "search": to_plain(search.snapshot())}
        if self._farm.origin.flags:
            contents["flags"] = dict(self._farm.origin.flags)
        farm_file = results.farm_reference(self._farm.origin.path, self._folder.path)
        self.last = checkpoints.checkpoint_text(
            checkpoints.fingerprint(self._farm), {"farm_file": farm_file, **contents}
        )
        try:
            self._folder.add(checkpoints.NAME, self.last)
        except OSError as error:
            self.failures = [f"A checkpoint could not be written ({error.strerror})."]
        self._written_at = time.monotonic()

    def write_layout(self, layout: Layout) -> None:
        """Save a legal layout beside the latest checkpoint, in the place of all that an earlier run left."""
        assert self.last is not None
        text = results.unchecked_layout_csv(self._farm, layout)
        with suppress(OSError):  # the result is saved soon after, and tells of a disk that still fails
            self._folder.publish({checkpoints.NAME: self.last, "layout.csv": text})


def load_for_run(farm_file: Path, flags: Mapping[str, str], out: Path | None, resume: bool) -> Farm:
    """Read a farm with the flags that stand for its keys. In a resumed run, those left out are the stored."""
    folder = (out or find_checkpointed(farm_file)) if resume else None
    return read_farm_with(farm_file, {**(checkpoints.read_flags(folder) if folder else {}), **flags})


def resume_settings(farm: Farm, folder: RunFolder, asked: RunSettings) -> tuple[RunSettings, bool]:
    """Return the settings that go on from the folder's checkpoint, and whether they add to its budget.

    Flags that are left out keep their stored values.
    """
    stored, path = checkpoints.read_checkpoint(folder.path, farm), folder.path / checkpoints.NAME
    if stored is None and folder.holds_earlier_run:
        raise InputError(path, cause="is missing, so the run cannot go on", remedy=checkpoints.START_AGAIN)
    if stored is None:
        return replace(asked, notes=("There was no checkpoint to resume, so the search began anew.",)), True
    try:
        values = _BEFORE_EARLY_ENDS | stored["settings"]
        before = RunSettings(**{name: values[name] for name in _SETTINGS})
        snapshot = from_plain(stored["search"], farm)
    except (ValueError, TypeError, KeyError, AttributeError):
        raise checkpoints.damaged(folder.path) from None
    agreements = {
        f"--method {before.method}": asked.method in (None, before.method),
        f"--seed {before.seed}": asked.seed in (None, before.seed),
        "SLSQP to compare": asked.baseline or not before.baseline,
        "--time": not (before.time_s and asked.evaluations),
        "--evaluations": not (before.evaluations and asked.time_s),
    }
    for setting, agrees in agreements.items():
        if not agrees:
            remedy = "Give the same flags, or leave out --resume."
            raise InputError(path, cause=f"is of a run with {setting}", remedy=remedy)
    settings = replace(
        asked,
        method=before.method,
        seed=before.seed,
        baseline=before.baseline,
        time_s=asked.time_s or before.time_s,
        evaluations=asked.evaluations or before.evaluations,
        may_end_early=before.may_end_early and not asked.time_s,
        earlier=snapshot,
    )
    if before.may_end_early and asked.time_s:  # a given time is spent in full, also one below the limit
        return settings, asked.time_s > snapshot.seconds
    return settings, settings.limit > before.limit


def stored_record(farm: Farm, folder: RunFolder, settings: RunSettings) -> dict[str, Any] | None:
    """Return the folder's result if its run is finished, and was checked as fully as is asked now."""
    if not (folder.path / "result.json").exists():
        return None
    record = results.read_result(folder.path)
    needs_full_check = settings.verify == "full" and record["engine"]["floris_checked"] != "all"
    needs_full_check = needs_full_check and farm.wake.model.name != IEA37
    return None if record["interrupted"] or needs_full_check else record
