// The keyboard. The list that users see is in index.html.

import { byId } from "../../report/page/map/dom.js";
import { ZOOM_STEP } from "../../report/page/map/gestures.js";
import { nudge, redo, removeSelected, select, snapSelected, togglePins, undo } from "./commands.js";
import { selected } from "./drafts.js";
import { cancelReshaping } from "./map/corners.js";
import { bringIntoView, toMap, view } from "./map/frame.js";
import { chooseTool, dropLastCorner, finishExclusion, isPlacing, useTool } from "./map/tools.js";
import { dismiss } from "./messages.js";
import { openSearch } from "./panel/search.js";
import { openVariants } from "./panel/variants.js";
import { site, store, update } from "./store.js";
import { afterSteps, cancelHold } from "./workspace.js";

const ARROWS = { arrowleft: [-1, 0], arrowright: [1, 0], arrowup: [0, 1], arrowdown: [0, -1] };

function pressArrow([east, north], { shiftKey, altKey }) {
  const step = shiftKey ? 100 : altKey ? 1 : 10;
  if (store.selection.size && !isPlacing()) {
    const metres = Math.max(step, site.round_to_m || 0); // a shorter move would be rounded away
    nudge([east * metres, north * metres]);
    bringIntoView(toMap(selected()[0]));
  } else view.panBy([east * step * 2, -north * step * 2]);
}

function stepThrough(step, { shiftKey }) {
  const names = store.draft.turbines.map(({ name }) => name);
  const last = names.indexOf([...store.selection].at(-1));
  const turbine = store.draft.turbines.at(last < 0 ? Math.min(step, 0) : (last + step) % names.length);
  const others = shiftKey ? [...store.selection].filter((name) => name !== turbine.name) : [];
  select([...others, turbine.name]);
  bringIntoView(toMap(turbine));
  byId("map").focus();
}

function escape() {
  if (store.held !== null) cancelHold();
  else if (store.reshaped) cancelReshaping();
  else if (byId("layers").open) byId("layers").open = false;
  else if (store.tool !== "move") chooseTool("move");
  else if (store.message) dismiss();
  else select([]);
}

function pressEnter() {
  if (store.tool === "draw") finishExclusion();
  else if (store.tool === "add") useTool(view.centre);
  else if (store.selection.size === 1) byId("turbine-x").focus();
}

const erase = () => (store.tool === "draw" ? dropLastCorner() : removeSelected());

const WITH_CONTROL = {
  z: (event) => (event.shiftKey ? redo() : undo()),
  y: redo,
  a: () => select(store.draft.turbines.map(({ name }) => name)),
  s: openVariants,
};

const ON_THE_MAP = {
  enter: pressEnter,
  " ": () => isPlacing() && useTool(view.centre),
};

const ANYWHERE = {
  n: (event) => stepThrough(1, event),
  b: (event) => stepThrough(-1, event),
  s: snapSelected,
  p: togglePins,
  f2: () => byId("turbine-name").select(),
  delete: erase,
  backspace: erase,
  a: () => chooseTool("add"),
  e: () => chooseTool("draw"),
  h: () => update({ keepsHeat: !store.keepsHeat }),
  o: openSearch,
  v: openVariants,
  "+": () => view.zoomBy(ZOOM_STEP),
  "=": () => view.zoomBy(ZOOM_STEP),
  "-": () => view.zoomBy(1 / ZOOM_STEP),
  0: () => view.reset(),
  "?": () => byId("help").showModal(),
  escape,
};

function actionOf(event) {
  const key = event.key.toLowerCase();
  const { target } = event;
  const isOnMap = target === byId("map") || target === document.body;
  if (target.closest("dialog[open]")) return null;
  if (target.matches("select, input:not([type=checkbox], [type=radio])")) {
    return key === "escape" ? () => byId("map").focus() : null;
  }
  if (event.ctrlKey || event.metaKey) return WITH_CONTROL[key];
  if (key in ARROWS) {
    return target.matches("[role=tab], [type=radio], .scroll") ? null : () => pressArrow(ARROWS[key], event);
  }
  return event.altKey ? null : (isOnMap && ON_THE_MAP[key]) || ANYWHERE[key];
}

export function connectKeys() {
  document.addEventListener("keydown", (event) => {
    const action = event.key && actionOf(event); // a browser that fills in a form sends no key
    if (!action) return;
    event.preventDefault();
    afterSteps(() => action(event));
  });
}
