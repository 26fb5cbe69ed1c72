// Keeping the page and the server's workspace in step. An edit is shown at once, and sent in its turn.

import { byName, keyOf } from "./drafts.js";
import { dismiss, tell, tellRefusal } from "./messages.js";
import { ask } from "./server.js";
import { store, update } from "./store.js";
import { keepUnsent, takeUnsent } from "./unsent.js";

const BUSY_POLL_MS = 300;
const IDLE_POLL_MS = 3000;

let revision = 0; // on which the shown draft rests; the server refuses an edit that rests on an older one
let outbox = []; // of {draft, label}
let hold = null; // {before, label} while turbines are dragged or nudged
let isKept = true;
let lastTurn = Promise.resolve();
let pollTimer = null;

export function openWorkspace(state) {
  adopt(state);
  const unsent = takeUnsent(state);
  if (unsent) resend(unsent, state);
  schedulePoll();
  addEventListener("focus", poll);
  addEventListener("pagehide", release);
  addEventListener("beforeunload", (event) => {
    if (store.isSaving && (store.outage || !isKept)) event.preventDefault();
  });
}

// Say why not, if the draft cannot be changed now.
export function mayEdit() {
  if (store.state.search) tell("A search is running. Stop it, or wait for its result, before you edit.");
  return !store.state.search && !store.outage;
}

export function edit(draft, label) {
  release();
  if (!mayEdit() || keyOf(draft) === keyOf(store.draft)) return;
  dismiss();
  show(draft);
  send({ draft, label });
}

// Show a move that is still under way. All of it becomes one edit on `release`.
export function holdAt(draft, held, label, { isWorthKeeping = false } = {}) {
  if (!hold) dismiss();
  hold = { before: hold?.before ?? store.draft, label };
  update({ draft, held });
  if (isWorthKeeping) keep([...outbox, { draft, label }]);
}

export function release() {
  if (!hold) return;
  const { before, label } = hold;
  hold = null;
  update({ held: null });
  if (keyOf(before) === keyOf(store.draft)) keep(outbox);
  else send({ draft: store.draft, label });
}

export function cancelHold() {
  if (hold) update({ draft: hold.before });
  release();
}

// Ask the workspace for something, after all edits so far. The promise gives the refusal, or null.
export function command(path, body = {}, { expects = () => false } = {}) {
  release();
  return inTurn(async () => {
    try {
      const state = await ask(path, { revision, ...body });
      if (!isAhead()) adopt(state);
      // Stop, report and delete are taken at any revision, so a newer one may be another tab's.
      else if (!/(stop|report|delete)$/.test(path)) {
        revision = state.revision;
        update({ state });
      }
      return null;
    } catch (error) {
      const state = error.reply?.state;
      if (state && state.revision !== revision && !isAhead()) {
        adopt(state);
        tell("Another tab has changed the layout, so nothing was done. This is its layout.", {
          isFault: true,
        });
      } else if (!expects(error)) tellRefusal(error);
      return error;
    } finally {
      schedulePoll();
    }
  });
}

// Undo or redo.
export function step(path) {
  update({ stepsUnderWay: store.stepsUnderWay + 1 });
  command(path);
  inTurn(() => update({ stepsUnderWay: store.stepsUnderWay - 1 }));
}

// A key that follows an undo means the layout that the undo brings.
export function afterSteps(job) {
  if (store.stepsUnderWay) lastTurn.then(() => afterSteps(job));
  else job();
}

const isAhead = () => hold !== null || outbox.length > 0;

function inTurn(job) {
  const turn = lastTurn.then(job);
  lastTurn = turn.catch(() => {}); // whoever asked hears of it
  return turn;
}

function show(draft) {
  const names = byName(draft);
  const kept = [...store.selection].filter((name) => names.has(name));
  update({ draft, selection: kept.length === store.selection.size ? store.selection : new Set(kept) });
}

function adopt(state) {
  revision = state.revision;
  if (state.notice && state.notice !== store.state?.notice) tell(state.notice);
  if (JSON.stringify(state) !== JSON.stringify(store.state)) update({ state });
  if (!store.draft || keyOf(state.draft) !== keyOf(store.draft)) show(state.draft);
}

function keep(edits) {
  isKept = keepUnsent(store.state, revision, edits);
  update({ isSaving: edits.length > 0 });
}

function send(...edits) {
  outbox.push(...edits);
  keep(outbox);
  inTurn(emptyOutbox);
}

function resend(unsent, state) {
  const arrived = unsent.edits.findLastIndex(({ draft }) => keyOf(draft) === keyOf(state.draft));
  const edits = unsent.edits.slice(arrived + 1);
  if (!edits.length) return;
  if (arrived < 0) revision = unsent.revision;
  show(edits.at(-1).draft);
  send(...edits);
}

async function emptyOutbox() {
  while (outbox.length) {
    try {
      acknowledge(await ask("edit", { revision, ...outbox[0] }, { outlivesPage: true }));
    } catch (error) {
      if (error.isOutage) return; // the next poll tries again
      const state = error.reply?.state;
      // An edit may have arrived although its answer did not.
      if (state && keyOf(state.draft) === keyOf(outbox[0].draft)) acknowledge(state);
      else takeBack(error, state);
    }
  }
}

function acknowledge(state) {
  outbox.shift();
  revision = state.revision;
  if (isAhead()) update({ state });
  else adopt(state);
  keep(hold && store.isSaving ? [...outbox, { draft: store.draft, label: hold.label }] : outbox);
}

// Later edits rest on the refused one, so they go with it.
function takeBack(error, newerState) {
  const mine = { draft: store.draft, label: outbox[0].label };
  const lost = `“${mine.label}”${outbox.length > 1 ? ", with the edits after it," : ""} was not saved.`;
  outbox = [];
  hold = null;
  update({ held: null });
  adopt(newerState ?? store.state);
  keep(outbox);
  if (!newerState) return tellRefusal(error, lost);
  const cause = newerState.search
    ? "Another tab has started a search."
    : "Another tab has changed the layout.";
  const action = { title: "Use my layout instead", run: () => edit(mine.draft, mine.label) };
  tell(`${lost} ${cause} This is its layout.`, { isFault: true, action });
}

function poll() {
  return inTurn(async () => {
    try {
      await emptyOutbox();
      const state = await ask("state");
      if (isAhead()) return; // the edit under way must meet the revision on which it began
      if (keyOf(state.draft) !== keyOf(store.draft) && !store.state.search) {
        tell("Another tab has changed the layout. This is its layout.");
      }
      adopt(state);
    } catch (error) {
      tellRefusal(error);
    } finally {
      schedulePoll();
    }
  });
}

function schedulePoll() {
  const { search, variants } = store.state;
  const isBusy = search || variants.some((variant) => variant.reporting || !variant.figures);
  clearTimeout(pollTimer);
  pollTimer = setTimeout(poll, isBusy && !store.outage ? BUSY_POLL_MS : IDLE_POLL_MS);
}
