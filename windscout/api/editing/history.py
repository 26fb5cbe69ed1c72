"""The drafts that undo and redo go through, and the baseline. A change is on the disk before it counts."""

from typing import Any

from pydantic import BaseModel, ValidationError

from windscout.api.editing.draft import Draft
from windscout.api.editing.fitting import fit_draft
from windscout.farm.errors import InputError
from windscout.farm.farm import Farm
from windscout.formats.run.editing.workspace_store import Head, Step, WorkspaceStore


class History:
    """The steps of a store. They stay as they were stored, and are fitted to the farm as they are shown."""

    draft: Draft
    misfits: list[str]  # sentences on what had to be changed in it
    undo_label: str | None
    redo_label: str | None

    def __init__(self, store: WorkspaceStore, farm: Farm) -> None:
        self._store, self._farm = store, farm
        self.head = store.read("head", Head)
        baseline = store.read("baseline", Step)
        self.baseline_label, self.baseline = baseline.label, self.fit(baseline.draft)[0]
        self._show()

    @staticmethod
    def first_records(start: Draft) -> dict[str, BaseModel]:
        step = Step(label="Start", draft=start.model_dump(mode="json"))
        return {"head": Head(), "step/0": step, "baseline": step}

    def fit(self, stored: dict[str, Any]) -> tuple[Draft, list[str]]:
        try:
            return fit_draft(self._farm, stored)
        except (ValidationError, KeyError, TypeError):
            raise self._store.damaged() from None

    def add(self, draft: Draft, label: str) -> None:
        """Take a step, after which nothing can be redone."""
        position = self.head.position + 1
        records: dict[str, BaseModel | None] = {
            f"step/{undone}": None for undone in range(position, self.head.last + 1)
        }
        records[f"step/{position}"] = Step(label=label, draft=draft.model_dump(mode="json"))
        self.commit(records, revision=self.head.revision + 1, position=position, last=position)
        self.draft, self.misfits, self.undo_label, self.redo_label = draft, [], label, None

    def move(self, by: int) -> None:
        if not 0 <= self.head.position + by <= self.head.last:
            raise InputError(cause=f"There is nothing to {'undo' if by < 0 else 'redo'}")
        self.commit({}, revision=self.head.revision + 1, position=self.head.position + by)
        self._show()

    def set_baseline(self, draft: Draft, label: str) -> None:
        step = Step(label=label, draft=draft.model_dump(mode="json"))
        self.commit({"baseline": step}, revision=self.head.revision + 1)
        self.baseline_label, self.baseline = label, draft

    def commit(self, records: dict[str, BaseModel | None], **changes: Any) -> None:
        """Write records together with changes to the head."""
        head = self.head.model_copy(update=changes)
        self._store.write({**records, "head": head})
        self.head = head

    def _show(self) -> None:
        position = self.head.position
        step = self._store.read(f"step/{position}", Step)
        self.draft, self.misfits = self.fit(step.draft)
        self.undo_label = step.label if position else None
        self.redo_label = None
        if position < self.head.last:
            self.redo_label = self._store.read(f"step/{position + 1}", Step).label
