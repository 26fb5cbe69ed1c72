"""Keeps a search on the disk as it goes, and takes one up again."""

import time
from dataclasses import dataclass, replace
from typing import Any

from windscout.api.settings import RunSettings
from windscout.farm.errors import InputError
from windscout.farm.farm import Farm
from windscout.formats.run import checkpoints, results
from windscout.formats.run.outputs import RunFolder
from windscout.formats.run.snapshots import from_plain, to_plain
from windscout.search.core.outcome import Snapshot
from windscout.search.run import Search

_EVERY_S = 5.0
_SETTINGS = ("method", "seed", "baseline", "time_s", "evaluations")


@dataclass(frozen=True)
class Resumed:
    """How a run goes on. `record` is its result where nothing is left to do."""

    job: RunSettings
    record: dict[str, Any] | None = None


class CheckpointWriter:
    """Writes a run's checkpoint every few seconds. A disk that fails does not end the search."""

    def __init__(self, farm: Farm, folder: RunFolder) -> None:
        self._files, self._folder = checkpoints.fingerprint(farm), folder
        self._written_at = -float("inf")
        self.last: str | None = None  # the final checkpoint, to be saved with the result
        self.failures: list[str] = []

    def keep(self, search: Search, job: RunSettings) -> None:
        if time.monotonic() - self._written_at >= _EVERY_S:
            try:
                self._folder.add(checkpoints.NAME, self._text(search, job))
            except OSError as error:
                self.failures = [f"A checkpoint could not be written ({error.strerror})."]
            self._written_at = time.monotonic()

    def close(self, search: Search, job: RunSettings) -> None:
        self._written_at = -float("inf")
        self.keep(search, job)
        self.last = self._text(search, job)

    def _text(self, search: Search, job: RunSettings) -> str:
        settings = {name: getattr(job, name) for name in _SETTINGS}
        return checkpoints.checkpoint_text(
            self._files, {"settings": settings, "search": to_plain(search.snapshot())}
        )


def resumed(farm: Farm, folder: RunFolder, job: RunSettings) -> Resumed:
    """The job that goes on from the folder's checkpoint. Flags left out keep their values."""
    stored, path = checkpoints.read_checkpoint(folder.path, farm), folder.path / checkpoints.NAME
    if stored is None:
        if folder.holds_earlier_run:
            raise InputError(
                path, cause="is missing, so the run cannot go on", remedy=checkpoints.START_AGAIN
            )
        return Resumed(replace(job, notes=("There was no checkpoint to resume, so the search began anew.",)))
    try:
        before = RunSettings(**{name: stored["settings"][name] for name in _SETTINGS})
        snapshot: Snapshot = from_plain(stored["search"], farm.count)
    except (ValueError, TypeError, KeyError, AttributeError):
        raise checkpoints.damaged(folder.path) from None
    asked = {
        f"--method {before.method}": job.method in (None, before.method),
        f"--seed {before.seed}": job.seed in (None, before.seed),
        "SLSQP to compare": job.baseline or not before.baseline,
        "--time": not (before.time_s and job.evaluations),
        "--evaluations": not (before.evaluations and job.time_s),
    }
    if other := next((setting for setting, agrees in asked.items() if not agrees), None):
        raise InputError(
            path, cause=f"is of a run with {other}", remedy="Give the same flags, or leave out --resume."
        )
    job = replace(
        job,
        **{name: getattr(before, name) for name in ("method", "seed", "baseline")},
        time_s=job.time_s or before.time_s,
        evaluations=job.evaluations or before.evaluations,
        earlier=snapshot,
    )
    if job.limit <= before.limit and (folder.path / "result.json").exists():
        record = results.read_result(folder.path)
        if not record["interrupted"] and (
            job.verify != "full" or record["engine"]["floris_checked"] != "sample"
        ):
            return Resumed(job, record)
    return Resumed(job)
