// The tools that decide what a tap on the map does, and the outline of an exclusion while it is drawn.

import { byId, setAttributes, setText } from "../../../report/page/map/dom.js";
import { addExclusion, addTurbine, endNudges } from "../commands.js";
import { tell } from "../messages.js";
import { store, update, watch } from "../store.js";
import { mayEdit } from "../workspace.js";
import { areaOf, dotsOf, toMap, toWorld, view } from "./frame.js";

const CLOSING_PIXELS = 10;
const HINTS = {
  several: "Drag a box round turbines, or tap each one.",
  add: "Click where the turbine is to stand, or bring the place under the cross and press Enter.",
  draw: "Click each corner, or press Space for one under the cross.",
};

export const isPlacing = (tool = store.tool) => tool === "add" || tool === "draw";

export function chooseTool(tool) {
  endNudges();
  update({ tool: isPlacing(tool) && !mayEdit() ? "move" : tool, corners: [] });
  byId("map").focus();
}

// Add a turbine or a corner at a place on the map.
export function useTool(place) {
  if (store.tool === "add") {
    addTurbine(toWorld(place));
    return chooseTool("move");
  }
  const { corners } = store;
  const isAt = ([x, y]) =>
    Math.hypot(...toMap({ x, y }).map((at, axis) => at - place[axis])) < CLOSING_PIXELS * view.pixel;
  if (!corners.length || ![corners[0], corners.at(-1)].some(isAt)) {
    update({ corners: [...corners, toWorld(place)] });
  } else if (corners.length >= 3) finishExclusion();
}

export const dropLastCorner = () => update({ corners: store.corners.slice(0, -1) });

export function finishExclusion() {
  if (store.corners.length < 3) return tell("An exclusion needs at least three corners.");
  if (!mayEdit()) return;
  addExclusion(store.corners);
  chooseTool("move");
  update({ tab: "exclusions" });
  // Its row is drawn first.
  queueMicrotask(() => byId("drawn-rows").lastElementChild?.querySelector("input").select());
}

export function connectTools() {
  const buttons = [...document.querySelectorAll("button[data-tool]")];
  for (const button of buttons) button.addEventListener("click", () => chooseTool(button.dataset.tool));
  byId("finish").addEventListener("click", finishExclusion);
  byId("leave-tool").addEventListener("click", () => chooseTool("move"));

  watch(["tool", "corners"], ({ tool, corners }) => {
    for (const button of byId("tools").children) {
      setAttributes(button, { "aria-pressed": String(button.dataset.tool === tool) });
    }
    byId("frame").dataset.tool = tool;
    byId("hint").hidden = tool === "move";
    setText(byId("hint-text"), HINTS[tool] ?? "");
    setText(byId("leave-tool"), tool === "several" ? "Done" : "Cancel");
    byId("finish").hidden = tool !== "draw";
    byId("finish").disabled = corners.length < 3;
  });
  watch(["corners", "pointer"], ({ corners, pointer }) => {
    const outline =
      corners.length && pointer?.type === "mouse" ? [...corners, toWorld(pointer.place)] : corners;
    setAttributes(byId("outline"), { d: outline.length ? areaOf([outline]) : "" });
    setAttributes(byId("corners"), { d: dotsOf(corners) });
  });
}
