// Pan, pinch, wheel and the zoom buttons, by mouse, pen or touch.

import { byId } from "./dom.js";
import { clamp } from "./numbers.js";

export const ZOOM_STEP = 1.6;

const gap = (a, b) => Math.hypot(a.clientX - b.clientX, a.clientY - b.clientY);

// `press` may return {move, drop, cancel} to take a drag for itself; else the drag pans. A press that never
// moves is a `tap`.
export function followGestures(view, { press, hover, tap }) {
  const { element } = view;
  const pointers = new Map();
  let grip = null;
  let hasMoved = false;

  element.addEventListener("pointerdown", (event) => {
    if (event.button > 1) return;
    if (event.isPrimary) pointers.clear();
    pointers.set(event.pointerId, event);
    if (event.isTrusted) element.setPointerCapture(event.pointerId);
    grip?.cancel(); // a second finger pinches
    hasMoved = pointers.size > 1;
    grip = hasMoved || event.button ? null : press(event);
  });

  element.addEventListener("pointermove", (event) => {
    const last = pointers.get(event.pointerId);
    if (!last) return hover(event);
    hasMoved ||= gap(event, last) > (event.pointerType === "touch" ? 8 : 3);
    if (!hasMoved) return;
    pointers.set(event.pointerId, event);
    const other = [...pointers.values()].find((each) => each !== event);
    if (other) view.zoomBy((gap(event, other) + 1) / (gap(last, other) + 1), view.placeOf(other));
    else if (grip) grip.move(event);
    else view.panBy([last.clientX - event.clientX, last.clientY - event.clientY]);
  });

  function release(event) {
    if (!pointers.delete(event.pointerId)) return;
    const isLifted = event.type === "pointerup";
    if (isLifted && hasMoved) grip?.drop(event);
    else grip?.cancel();
    grip = null;
    if (isLifted && !hasMoved && !event.button) tap?.(event);
  }
  element.addEventListener("pointerup", release);
  element.addEventListener("pointercancel", release);

  function turnWheel(event) {
    if (!view.roams && view.zoom === 1 && event.deltaY >= 0) return; // the page scrolls on
    event.preventDefault();
    const pixels = clamp(event.deltaY * (event.deltaMode ? 30 : 1), -80, 80);
    view.zoomBy(Math.exp(-0.004 * pixels), view.placeOf(event));
  }
  element.addEventListener("wheel", turnWheel, { passive: false });

  byId("zoom-in").addEventListener("click", () => view.zoomBy(ZOOM_STEP));
  byId("zoom-out").addEventListener("click", () => view.zoomBy(1 / ZOOM_STEP));
  byId("zoom-reset").addEventListener("click", () => view.reset());
}
