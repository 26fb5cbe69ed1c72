// What the page knows, and who is told when it changes. Values are replaced, never changed in place.

export const site = {}; // filled once, before anything is drawn

export const store = {
  state: null, // the workspace, as the server last told it
  draft: null, // what is shown; it is ahead of the server's while an edit is under way
  isSaving: false,
  stepsUnderWay: 0, // of undo and redo
  outage: null, // why the server cannot be reached
  message: null,

  answer: null, // the newest one, which may be that of an earlier draft
  isCurrent: false, // whether it is the answer to `draft`
  baseline: null, // the baseline's answer
  allowed: {},

  selection: new Set(), // of names
  held: null, // the name of the turbine that is being dragged or nudged
  keepsHeat: false,
  tool: "move",
  corners: [], // of the exclusion that is being drawn
  reshaped: null, // the corners of an exclusion while one of them is dragged
  pointer: null, // {place, type} while a pointer is over the map
  frame: null, // replaced at each pan and zoom
  pixel: 1,
  tab: "checks",
};

const watchers = [];
let changed = new Set();

// Watchers run once for all the changes that one event makes.
export function update(changes) {
  for (const [key, value] of Object.entries(changes)) {
    if (store[key] === value) continue;
    store[key] = value;
    if (!changed.size) queueMicrotask(notify);
    changed.add(key);
  }
}

export function watch(keys, react) {
  watchers.push({ keys, react });
  react(store);
}

function notify() {
  const keys = changed;
  changed = new Set();
  for (const watcher of watchers) {
    if (watcher.keys.some((key) => keys.has(key))) watcher.react(store);
  }
}
