"""The named variants of a workspace: their files, their figures and their reports."""

import secrets
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from threading import Event, Lock, RLock
from typing import Any

import numpy as np

from windscout.api.editing.answers import Answers
from windscout.api.editing.draft import Draft
from windscout.api.editing.history import History
from windscout.api.editing.reports import make_report
from windscout.farm.errors import InputError
from windscout.farm.farm import Farm
from windscout.farm.layout import NO_TURBINES, Layout
from windscout.formats.files.wording import listed, printable, quoted
from windscout.formats.project.farm_file import read_farm
from windscout.formats.run.editing import variant_folders as folders
from windscout.formats.run.editing.edited_farms import FARM_FILE, Original
from windscout.formats.run.editing.workspace_store import Subject, Variant, WorkspaceStore
from windscout.formats.run.ledger import VARIANTS
from windscout.formats.run.results import placed_rows

MOST_VARIANTS, LONGEST_NAME = 100, 100
_FIGURES = (
    "legal",
    "capacity_mw",
    "net_mwh",
    "aep_mwh",
    "wake_loss_percent",
    "cable_m",
    "lcoe_per_mwh",
    "npv",
)


class Variants:
    """`lock` is the workspace's, and is never held during long work. `tell` shows the user a sentence."""

    def __init__(
        self,
        original: Original,
        answers: Answers,
        store: WorkspaceStore,
        history: History,
        subject: Subject,
        lock: RLock,
        tell: Callable[[str], None],
    ) -> None:
        self._original, self._answers, self._store, self._history = original, answers, store, history
        self._inputs, self._lock, self._tell = subject.inputs, lock, tell
        self._parent, self._writing, self._stop = store.folder / VARIANTS, Lock(), Event()
        self._saved = {key: store.read(f"variant/{key}", Variant) for key in history.head.variants}
        self._drafts = {key: history.fit(each.draft)[0] for key, each in self._saved.items()}
        self._reporting: set[str] = set()
        self._figuring, self._drawing = ThreadPoolExecutor(1), ThreadPoolExecutor(1)
        for key, each in self._saved.items():
            if each.inputs != self._inputs:
                self._saved[key] = each.model_copy(update={"figures": None, "has_report": False})
            if self._saved[key].figures is None:
                self._figuring.submit(self._compute_figures, key, self._drafts[key])

    def interrupt(self) -> None:
        self._stop.set()

    def close(self) -> None:
        self.interrupt()
        for pool in (self._figuring, self._drawing):
            pool.shutdown(cancel_futures=True)

    def describe(self) -> list[dict[str, Any]]:
        return [
            {
                "id": key,
                "name": each.name,
                "file": str(self._parent / each.folder / FARM_FILE),
                "report": f"/api/variants/{key}/report.html" if self._has_report(each) else None,
                "reporting": key in self._reporting,
                "edited": bool(folders.find_changed(self._parent / each.folder, each.digests)),
                "draft": self._drafts[key].model_dump(mode="json"),
                "figures": each.figures,
            }
            for key, each in self._saved.items()
        ]

    def get(self, key: str) -> Variant:
        if key not in self._saved:
            raise InputError(cause="There is no such variant", remedy="Another tab may have deleted it.")
        return self._saved[key]

    def find(self, name: str) -> Variant | None:
        wanted = printable(name).casefold()
        return next((each for each in list(self._saved.values()) if each.name.casefold() == wanted), None)

    def save(self, name: str, draft: Draft, may_replace: bool) -> Variant | None:
        """Write a variant's files, and then record it. Return None if the name is taken and stays so."""
        name = printable(name)
        if not 0 < len(name) <= LONGEST_NAME:
            raise InputError(cause=f"A variant needs a name of 1 to {LONGEST_NAME} letters")
        if not draft.turbines:
            raise InputError(cause="A variant needs at least one turbine")
        with self._writing:
            if (earlier := self.find(name)) and not may_replace:
                return None
            if earlier is None and len(self._saved) >= MOST_VARIANTS:
                raise InputError(cause=f"{MOST_VARIANTS} variants are the most", remedy="Delete one first.")
            variant = self._write(name, draft, earlier)
            with self._lock:
                keys = tuple(dict.fromkeys([*self._saved, variant.id]))
                self._history.commit({f"variant/{variant.id}": variant}, variants=keys)
                self._saved[variant.id], self._drafts[variant.id] = variant, draft
        self._figuring.submit(self._compute_figures, variant.id, draft)
        return variant

    def delete(self, key: str) -> Path | None:
        """Forget a variant. Return its folder if that stays, since something there is the user's."""
        with self._writing, self._lock:
            variant = self.get(key)
            self._refuse_while_reporting(variant)
            others = tuple(each for each in self._saved if each != key)
            self._history.commit({f"variant/{key}": None}, variants=others)
            del self._saved[key], self._drafts[key]
            folder = self._parent / variant.folder
            if not folders.find_changed(folder, variant.digests):  # an edited file needs those beside it
                folders.remove_own_files(folder, variant.digests)
        return folder if folder.exists() else None

    def start_report(self, key: str) -> None:
        with self._writing, self._lock:
            variant = self.get(key)
            if key not in self._reporting:
                self._reporting.add(key)
                self._drawing.submit(self._draw, variant)

    def read_report(self, key: str) -> bytes:
        if not self._has_report(variant := self.get(key)):
            raise InputError(cause=f"{quoted(variant.name)} has no report yet", remedy="Export it first.")
        return self._report_of(variant).read_bytes()

    def _report_of(self, variant: Variant) -> Path:
        return self._parent / variant.folder / folders.REPORT / "report.html"

    def _has_report(self, variant: Variant) -> bool:
        return variant.has_report and variant.id not in self._reporting and self._report_of(variant).is_file()

    def _refuse_while_reporting(self, variant: Variant) -> None:
        if variant.id in self._reporting:
            raise InputError(
                cause=f"The report of {quoted(variant.name)} is being made", remedy="Wait for it."
            )

    def _write(self, name: str, draft: Draft, earlier: Variant | None) -> Variant:
        edited, layout = self._answers.apply(draft)
        folder = folders.choose_folder(self._parent, name, {each.folder for each in self._saved.values()})
        if earlier:
            self._refuse_while_reporting(earlier)
            folder = self._parent / earlier.folder
        files = self._original.variant_files(name, edited, layout, folder)
        digests = earlier.digests if earlier else {}
        if changed := folders.find_changed(folder, digests, files):
            cause = f"{listed(changed)} was changed by hand, and is not overwritten"
            raise InputError(folder, cause=cause, remedy="Save the variant under another name.")

        def verify(staged: Path) -> None:
            if newer := _find_newer(self._original.farm, _read_back(staged, layout)):
                self._tell(
                    f"{listed(newer)} changed after the map read it, so the command line may give other "
                    "figures. Start `windscout edit` again to catch up."
                )

        return Variant(
            id=earlier.id if earlier else secrets.token_hex(4),
            name=name,
            folder=folder.name,
            draft=draft.model_dump(mode="json"),
            digests=folders.write_folder(folder, files, digests, verify),
            inputs=self._inputs,
        )

    def _compute_figures(self, key: str, draft: Draft) -> None:
        try:
            answer = self._answers.routed(draft, self._stop)
            with self._lock:
                if self._drafts.get(key) is draft and not self._stop.is_set():
                    self._update(key, figures=self._summarise(answer))
        except Exception as error:  # nobody waits for this thread, so the page must be told
            self._tell(f"A variant's figures could not be computed: {error}")

    def _summarise(self, answer: dict[str, Any]) -> dict[str, Any]:
        names, worst = self._original.farm.site.houses.names, answer["worst_houses"][:1]
        houses = [": ".join(filter(None, (names[i], answer["houses"][i]["margin_text"]))) for i in worst]
        return {key: answer[key] for key in _FIGURES} | {
            "turbines": len(answer["turbines"]),
            "breaches": answer["breach_count"] - sum(bool(each["waived"]) for each in answer["breaches"]),
            "worst_house": houses[0] if houses else None,
        }

    def _draw(self, variant: Variant) -> None:
        folder = self._parent / variant.folder
        try:
            failure = make_report(folder / FARM_FILE, folder / folders.REPORT, self._stop)
            with self._lock:
                self._update(variant.id, has_report=failure is None)
        except OSError as error:
            failure = str(error)
        with self._lock:
            self._reporting.remove(variant.id)
            if failure:
                self._tell(f"The report of {quoted(variant.name)} could not be made. {failure}")

    def _update(self, key: str, **changes: Any) -> None:
        variant = self._saved[key].model_copy(update={"inputs": self._inputs, **changes})
        self._store.write({f"variant/{key}": variant})
        self._saved[key] = variant


def _read_back(folder: Path, layout: Layout) -> Farm:
    """Read a variant as the command line will. Raises InputError unless that gives this very layout."""
    try:
        farm = read_farm(folder / FARM_FILE)
    except InputError as error:
        is_own = error.file is None or Path(error.file).parent == folder
        cause = f"The variant was not saved, since its farm file would be refused: {error.cause}"
        raise InputError(None if is_own else error.file, cause=cause, remedy=error.remedy) from None
    read = farm.initial or NO_TURBINES
    rows = placed_rows(read.at(layout.xy_m)) if len(read) == len(layout) else []
    if rows != placed_rows(layout) or not np.allclose(read.xy_m, layout.xy_m, rtol=0, atol=1e-6):
        odd = [row["name"] for row in placed_rows(layout) if row not in rows] or layout.names
        cause = f"The variant was not saved, since its file would not give back {listed(map(quoted, odd))}"
        raise InputError(cause=cause, remedy="Give these turbines plainer names, and places near the site.")
    return farm


def _find_newer(before: Farm, after: Farm) -> list[str]:
    """Name the files that both farms were read from, and that changed in between."""
    was, now = (
        dict(zip(each.origin.sources, each.origin.checksums, strict=True)) for each in (before, after)
    )
    return [path.name for path in was if now.get(path, was[path]) != was[path]]
