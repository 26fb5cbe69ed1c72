"""All that the map's page can change, and the one state that every tab sees."""

import logging
from contextlib import ExitStack
from dataclasses import asdict
from threading import Event, RLock, Thread
from typing import Any, Self

from windscout.api.editing.answers import Answers
from windscout.api.editing.conflict import ConflictError
from windscout.api.editing.draft import Draft
from windscout.api.editing.history import History
from windscout.api.editing.routings import Routings
from windscout.api.editing.searching import describe_result, find_better, pose_search
from windscout.api.editing.variants import Variants
from windscout.farm.errors import InputError, NoLegalLayoutError
from windscout.farm.farm import Farm
from windscout.farm.layout import Layout
from windscout.formats.files.wording import plural, printable, quoted
from windscout.formats.run.editing.edited_farms import Original
from windscout.formats.run.editing.workspace_store import Subject, WorkspaceStore
from windscout.progress import Progress

State = dict[str, Any]


class Workspace:
    """Any thread may call it. A change names the revision that it was made on, and returns the new state."""

    def __init__(
        self,
        original: Original,
        answers: Answers,
        store: WorkspaceStore,
        history: History,
        subject: Subject,
        notice: str | None,
        resources: ExitStack,
    ) -> None:
        self.answers, self.folder = answers, store.folder
        self._history, self._identity, self._notice = history, subject.identity, notice
        self._resources, self._lock, self._routings = resources, RLock(), Routings(answers)
        self._progress: Progress | None = None  # None unless a search runs
        self._search: Thread | None = None
        self._stop = Event()
        self.variants = Variants(original, answers, store, history, subject, self._lock, self._tell)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        """Close the workspace. A search that was running leaves its best layout so far."""
        self.interrupt()
        if self._search:
            self._search.join()
        self.variants.close()
        with self._lock:
            self._resources.close()

    def interrupt(self) -> None:
        """Ask all long work to end."""
        self._stop.set()
        self._routings.stop_all_but()
        self.variants.interrupt()

    def state(self) -> State:
        with self._lock:
            history = self._history
            return {
                "workspace": self._identity,
                "folder": str(self.folder),
                "revision": history.head.revision,
                "draft": history.draft.model_dump(mode="json"),
                "undo": history.undo_label,
                "redo": history.redo_label,
                "baseline": {
                    "label": history.baseline_label,
                    "draft": history.baseline.model_dump(mode="json"),
                },
                "variants": self.variants.describe(),
                "search": asdict(self._progress) if self._progress else None,
                "notice": self._notice,
            }

    def route(self, draft: Draft) -> dict[str, Any]:
        """Answer with routed cables. That makes every routing stale but the baseline's and the draft's."""
        self._routings.stop_all_but(draft, self._history.draft, self._history.baseline)
        return self._routings.route(draft)

    def edit(self, revision: int, draft: Draft, label: str) -> State:
        with self._lock:
            self._begin(revision)
            self._add(draft, printable(label)[:200] or "Edit")
            return self.state()

    def step(self, revision: int, by: int) -> State:
        """Undo with -1, or redo with 1."""
        with self._lock:
            self._begin(revision)
            self._history.move(by)
            self._routings.stop_all_but(self._history.draft, self._history.baseline)
            self._notice = " ".join(self._history.misfits) or None
            return self.state()

    def set_baseline(self, revision: int, key: str | None) -> State:
        """Compare with a variant from now on, or else with the draft as it is."""
        with self._lock:
            self._begin(revision)
            if key is None:
                label = self._history.undo_label
                self._history.set_baseline(self._history.draft, f"After: {label}" if label else "Start")
            else:
                variant = self.variants.get(key)
                self._history.set_baseline(self._history.fit(variant.draft)[0], variant.name)
            return self.state()

    def save(self, revision: int, name: str, may_replace: bool) -> State:
        with self._lock:
            self._begin(revision)
            draft = self._history.draft
        if self.variants.save(name, draft, may_replace) is None:
            words = f"There is a variant called {quoted(name)} already."
            raise ConflictError(words, exists=True, state=self.state())
        return self.state()

    def open(self, revision: int, key: str) -> State:
        with self._lock:
            self._begin(revision)
            variant = self.variants.get(key)
            draft, misfits = self._history.fit(variant.draft)
            self._add(draft, f"Open {variant.name}")
            self._notice = " ".join(misfits) or None
            return self.state()

    def report(self, key: str) -> State:
        self._notice = None
        self.variants.start_report(key)
        return self.state()

    def delete(self, key: str) -> State:
        kept = self.variants.delete(key)
        self._notice = f"{kept} was left on the disk, since it holds files of your own." if kept else None
        return self.state()

    def optimize(self, revision: int, names: list[str] | None, time_s: float) -> State:
        """Start a search for all turbines, or for some. Until it ends, no edit is taken."""
        with self._lock:
            self._begin(revision)
            farm, layout = pose_search(self.answers, self._history.draft, names)
            self._progress, self._stop = Progress("Starting", 0.0), Event()
            arguments = farm, layout, names is not None, time_s
            self._search = Thread(target=self._run_search, args=arguments, name="windscout-search")
            self._search.start()
            return self.state()

    def stop(self) -> State:
        self._stop.set()
        return self.state()

    def _begin(self, revision: int) -> None:
        if self._progress:
            raise ConflictError("A search is running. Stop it, or wait for its end.", state=self.state())
        if revision != self._history.head.revision:
            words = "The layout was changed in another tab, so this change was not made."
            raise ConflictError(words, state=self.state())
        self._notice = None

    def _add(self, draft: Draft, label: str) -> None:
        if draft != self._history.draft:
            self.answers.apply(draft)  # which refuses a draft that is not of this farm
            self._history.add(draft, label)
            self._routings.stop_all_but(draft, self._history.baseline)

    def _tell(self, words: str) -> None:
        self._notice = words

    def _follow(self, progress: Progress) -> None:
        assert self._progress is not None
        gain = self._progress.gain_percent if progress.gain_percent is None else progress.gain_percent
        self._progress = Progress(progress.phase, progress.fraction, gain)

    def _run_search(self, farm: Farm, drafted: Layout, is_partial: bool, time_s: float) -> None:
        try:
            found = find_better(farm, drafted, is_partial, time_s, self._follow, self._stop)
            with self._lock:
                words = describe_result(farm, drafted, found)
                if words:
                    free = len(drafted) - len(farm.placement.staying)
                    label = f"Optimize {free:,} {plural('turbine', free)}"
                    self._add(_with_layout(self._history.draft, found), label)
                self._notice, self._progress = words or "The search found no better layout.", None
            return
        except (InputError, NoLegalLayoutError, OSError, MemoryError) as error:
            words = f"{str(error) or 'The machine ran out of memory.'} Nothing was changed."
        except Exception:
            logging.getLogger(__name__).exception("The search failed. This is a fault in windscout.")
            words = "The search failed by a fault in windscout; the terminal has the details."
        with self._lock:
            self._notice, self._progress = words, None


def _with_layout(draft: Draft, layout: Layout) -> Draft:
    """Return the draft with other places and modes, and its own pins and exclusions."""
    keys = draft.model_dump()
    for row, (x, y), (day, night) in zip(keys["turbines"], layout.xy_m.tolist(), layout.modes, strict=True):
        row.update(x=x, y=y, mode_day=day, mode_night=night)
    return Draft.model_validate(keys)
