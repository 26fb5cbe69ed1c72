// Dragging a corner of a drawn exclusion. Only an outline follows the pointer, and the drop is the edit: on
// its way the shape may cross itself, which the server would refuse.

import { byId, setAttributes } from "../../../report/page/map/dom.js";
import { findNearest } from "../../../report/page/map/tip.js";
import { changeExclusion } from "../commands.js";
import { roundCorner } from "../drafts.js";
import { store, update, watch } from "../store.js";
import { mayEdit } from "../workspace.js";
import { areaOf, dotsOf, toMap, toWorld, view } from "./frame.js";

const placeOf = ({ point: [x, y] }) => toMap({ x, y });

// Return {index, point} of the corner at a place on the map, or null. `index` is that of its exclusion.
export function cornerAt(place, pointerType) {
  if (byId("drawn").getAttribute("display") === "none") return null;
  const corners = store.draft.exclusions.flatMap(({ points }, index) =>
    points.map((point) => ({ index, point })),
  );
  return findNearest(view, place, corners, placeOf, pointerType === "touch" ? 20 : 8);
}

export const cancelReshaping = () => update({ reshaped: null });

export function holdCorner(corner, start) {
  if (!mayEdit()) return null;
  const { index, point } = corner;
  const { points } = store.draft.exclusions[index];
  const isHeld = ([x, y]) => x === point[0] && y === point[1]; // a closed outline has its first corner twice
  update({ reshaped: points });
  return {
    cancel: cancelReshaping,
    move(event) {
      if (!store.reshaped) return; // Escape was pressed, or the draft has changed
      const place = view.placeOf(event).map((at, axis) => placeOf(corner)[axis] + at - start[axis]);
      update({ reshaped: points.map((each) => (isHeld(each) ? roundCorner(toWorld(place)) : each)) });
    },
    drop() {
      if (store.reshaped) changeExclusion(index, { points: store.reshaped });
      cancelReshaping();
    },
  };
}

export function drawCorners() {
  let exclusions = null;
  watch(["draft"], ({ draft }) => {
    if (draft.exclusions !== exclusions) cancelReshaping();
    exclusions = draft.exclusions;
  });
  watch(["draft", "reshaped"], ({ draft, reshaped }) => {
    setAttributes(byId("reshaped"), { d: reshaped ? areaOf([reshaped]) : "" });
    setAttributes(byId("handles"), {
      d: dotsOf(reshaped ?? draft.exclusions.flatMap(({ points }) => points)),
    });
  });
}
