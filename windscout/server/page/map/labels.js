// The names of turbines, where there is room for them, and of substations.

import { byId } from "../../../report/page/map/dom.js";
import { drawNames, hasRoomForNames } from "../../../report/page/map/names.js";
import { selected } from "../drafts.js";
import { site, watch } from "../store.js";
import { markRadius, toMap, usualGap, view } from "./frame.js";

const MOST_CROWDED_NAMES = 8;

export function drawLabels() {
  const labelOf = (point) => ({ name: point.name, place: toMap(point), above: 1.5 * markRadius() });
  watch(["draft", "frame", "selection"], ({ draft, selection }) => {
    const few = selection.size <= MOST_CROWDED_NAMES ? selected() : [];
    const turbines = hasRoomForNames(view, 1.4 * usualGap()) ? draft.turbines : few;
    drawNames(byId("names"), view, [...turbines, ...site.substations].map(labelOf));
  });
}
