// Asking what the draft makes and breaks: quickly at every move, exactly once it rests, and last with routed
// cables.

import { keyOf } from "./drafts.js";
import { tellRefusal } from "./messages.js";
import { ask, latestWins } from "./server.js";
import { store, update, watch } from "./store.js";

const STAGES = ["quick", "exact", "routed"];
const ROUTE_AFTER_MS = 250; // another edit often follows at once, and routing would slow its answer
const RETRY_MS = 1500;
const MOST_REMEMBERED = 16;

const known = new Map(); // by a draft's key, its answer at each stage; so undo needs no request
const refused = new Set(); // keys of drafts that would only be refused again
const routing = new Set(); // and of those that are being routed
let asked = { key: null, turn: 0 };
let shown = { turn: 0, stage: -1 };
let routeTimer = null;

export function followDraft() {
  watch(["draft", "held", "outage"], advance);
  watch(["state"], () => store.held === null && advance());
}

const answersTo = (draft) => known.get(keyOf(draft)) ?? [];
const isFinal = (answers) => answers.length === STAGES.length || answers.at(-1)?.estimated.length === 0;

// Show the best that is known, and ask for the next thing that is not.
function advance() {
  const { draft, held, outage, state } = store;
  if (keyOf(draft) !== asked.key) asked = { key: keyOf(draft), turn: asked.turn + 1 };
  const answers = answersTo(draft);
  if (answers.length) show(answers.at(-1), asked.turn, answers.length - 1);
  update({ isCurrent: shown.turn === asked.turn, baseline: answersTo(state.baseline.draft).at(-1) ?? null });
  clearTimeout(routeTimer);
  if (outage) return;
  if (!answers.length && asked.quickTurn !== asked.turn) {
    asked.quickTurn = asked.turn;
    askQuick(draft, asked.turn);
  }
  if (held !== null) return;
  const drafts = [draft, state.baseline.draft].filter((each) => !refused.has(keyOf(each)));
  const inexact = drafts.find((each) => answersTo(each).length < 2);
  const unrouted = drafts.find((each) => !isFinal(answersTo(each)));
  if (inexact) askExact(inexact);
  else if (unrouted && !state.search) routeTimer = setTimeout(() => askRouted(unrouted), ROUTE_AFTER_MS);
}

// An answer never replaces that to a later draft, nor a better one to the same.
function show(answer, turn, stage) {
  if (turn < shown.turn || (turn === shown.turn && stage <= shown.stage)) return;
  shown = { turn, stage };
  update({ answer, isCurrent: turn === asked.turn });
}

async function askStage(stage, draft) {
  const key = keyOf(draft);
  try {
    const answer = await ask(STAGES[stage], { draft });
    const answers = answersTo(draft);
    answers[stage] = answer;
    if (stage > 0) remember(key, answers);
    return answer;
  } catch (error) {
    if (error.reply?.superseded) {
      await new Promise((resolve) => setTimeout(resolve, RETRY_MS * (1 + Math.random())));
    } else {
      if (!error.isOutage && stage > 0) refused.add(key);
      if (key === asked.key && !store.isSaving) tellRefusal(error, "This layout cannot be assessed.");
    }
    return null;
  }
}

function remember(key, answers) {
  known.delete(key);
  known.set(key, answers);
  const baselineKey = keyOf(store.state.baseline.draft);
  if (known.size > MOST_REMEMBERED) known.delete([...known.keys()].find((each) => each !== baselineKey));
}

const askQuick = latestWins(async (draft, turn) => {
  const answer = await askStage(0, draft);
  if (answer) show(answer, turn, 0);
});

const askExact = latestWins(async (draft) => {
  if (answersTo(draft).length < 2 && !refused.has(keyOf(draft)) && !store.outage) await askStage(1, draft);
  advance();
});

// A newer request stops the server's work on the older one, so this one does not wait its turn.
async function askRouted(draft) {
  if (routing.has(keyOf(draft))) return;
  routing.add(keyOf(draft));
  await askStage(2, draft);
  routing.delete(keyOf(draft));
  advance();
}
