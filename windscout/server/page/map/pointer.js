// Selecting and dragging by mouse, pen or touch.

import { byId, setAttributes } from "../../../report/page/map/dom.js";
import { followGestures } from "../../../report/page/map/gestures.js";
import { findNearest } from "../../../report/page/map/tip.js";
import { changeable, endNudges, select, toggle } from "../commands.js";
import { isLocked, nameAll, withShift } from "../drafts.js";
import { store, update } from "../store.js";
import { cancelHold, holdAt, release } from "../workspace.js";
import { cornerAt, holdCorner } from "./corners.js";
import { toMap, view } from "./frame.js";
import { isPlacing, useTool } from "./tools.js";

export function turbineAt(place, pointerType) {
  return findNearest(view, place, store.draft.turbines, toMap, pointerType === "touch" ? 24 : 14);
}

const isAdding = (event) => store.tool === "several" || event.shiftKey || event.ctrlKey || event.metaKey;

function hover(event) {
  const { clientX, clientY, pointerType: type } = event;
  const place = view.placeOf(event);
  update({ pointer: { place, type, clientX, clientY, isDragging: store.held !== null } });
}

function holdTurbines(turbine, start) {
  if (!store.selection.has(turbine.name)) select([turbine.name]);
  if (isLocked(turbine)) return null;
  const turbines = changeable();
  const { draft } = store;
  const label = `Move ${nameAll(turbines)}`;
  if (!turbines.length) return null;
  holdAt(draft, turbine.name, label);
  function move(event) {
    if (store.held === null) return; // Escape was pressed, or an earlier edit was refused
    const [x, y] = view.placeOf(event);
    holdAt(
      withShift(draft, turbines, [Math.round(x - start[0]), Math.round(start[1] - y)]),
      turbine.name,
      label,
    );
    hover(event);
  }
  return { move, drop: release, cancel: cancelHold };
}

function holdBox(start) {
  const box = byId("box");
  const cancel = () => setAttributes(box, { d: "" });
  return {
    cancel,
    move(event) {
      const [x, y] = view.placeOf(event);
      setAttributes(box, { d: `M${start.join(" ")}H${x}V${y}H${start[0]}Z` });
    },
    drop(event) {
      const end = view.placeOf(event);
      const isInside = (turbine) =>
        toMap(turbine).every((at, axis) => (at - start[axis]) * (at - end[axis]) <= 0);
      select([...store.selection, ...store.draft.turbines.filter(isInside).map(({ name }) => name)]);
      cancel();
    },
  };
}

function press(event) {
  // What was typed into a field belongs to the selection as it is before this press.
  view.element.focus({ preventScroll: true, focusVisible: false });
  byId("layers").open = false;
  endNudges();
  hover(event);
  if (isPlacing()) return null;
  const place = view.placeOf(event);
  const turbine = turbineAt(place, event.pointerType);
  if (isAdding(event)) return holdBox(place);
  if (turbine) return holdTurbines(turbine, place);
  const corner = cornerAt(place, event.pointerType);
  return corner && holdCorner(corner, place);
}

function tap(event) {
  const place = view.placeOf(event);
  const turbine = turbineAt(place, event.pointerType);
  if (isPlacing()) useTool(place);
  else if (!isAdding(event)) select(turbine ? [turbine.name] : []);
  else if (turbine) toggle(turbine.name);
}

export function connectPointer() {
  followGestures(view, { press, hover, tap });
  view.element.addEventListener("pointerleave", ({ pointerType }) => {
    if (pointerType !== "touch") update({ pointer: null });
  });
}
