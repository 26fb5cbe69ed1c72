// The box that tells of what is under the pointer, or of the turbine that is held.

import { byId, setText } from "../../../report/page/map/dom.js";
import { findNearest, showTip } from "../../../report/page/map/tip.js";
import { NORMAL_MODE, byName, isLocked } from "../drafts.js";
import { breachesByTurbine, describeHouse, describeMissing, nameBreach, readTurbine } from "../readings.js";
import { site, store, update, watch } from "../store.js";
import { cornerAt } from "./corners.js";
import { describeExclusionAt } from "./exclusions.js";
import { toMap, view } from "./frame.js";
import { turbineAt } from "./pointer.js";

const MOST_BREACHES = 3;

function describeTurbine(turbine) {
  const { name, mode_day, mode_night, pinned } = turbine;
  const { net, change, moved } = readTurbine(turbine);
  const notes = [isLocked(turbine) ? "locked" : pinned && "pinned", moved && `moved ${moved}`].filter(
    Boolean,
  );
  const lines = [[name, ...notes].join(", ")];
  if (net) lines.push(`${net} MWh${change && change !== "0" ? ` (${change})` : ""}`);
  if (mode_day !== NORMAL_MODE || mode_night !== NORMAL_MODE) {
    lines.push(`${mode_day} by day, ${mode_night} by night`);
  }
  const breaches = (store.answer && breachesByTurbine(store.answer).get(name)) ?? [];
  for (const breach of breaches.slice(0, MOST_BREACHES)) {
    const sign = breach.advisory ? "Note:" : breach.waived ? "Waived:" : "✗";
    lines.push(`${sign} ${[nameBreach(breach, name), describeMissing(breach)].filter(Boolean).join(": ")}`);
  }
  if (breaches.length > MOST_BREACHES) lines.push(`and ${breaches.length - MOST_BREACHES} more`);
  return lines;
}

const isShown = (id) => byId(id).getAttribute("display") !== "none";

// Return {place, lines} of what the pointer is at, or null.
function findTip({ place, type, clientX, clientY }) {
  const turbine = turbineAt(place, type);
  byId("frame").classList.toggle("over-movable", Boolean(turbine || cornerAt(place, type)));
  if (turbine) return { place: toMap(turbine), lines: describeTurbine(turbine) };
  const near = (id) => isShown(id) && findNearest(view, place, site[id], toMap, 12);
  const [house, substation, neighbor] = ["houses", "substations", "neighbors"].map(near);
  if (substation) return { place: toMap(substation), lines: [`Substation ${substation.name}`] };
  if (neighbor) return { place: toMap(neighbor), lines: [`Neighbour ${neighbor.name}`] };
  if (house) {
    const i = site.houses.indexOf(house);
    const figures = store.answer?.houses[i];
    const lines = figures
      ? [figures.margin_text, ...describeHouse(figures, store.baseline?.houses[i])].filter(Boolean)
      : [];
    return { place: toMap(house), lines: [house.name, ...lines] };
  }
  const lines = describeExclusionAt(clientX, clientY);
  return lines && { place, lines };
}

export function showTips() {
  const tip = byId("tip");
  watch(["frame"], () => update({ pointer: null }));
  watch(["pointer", "draft", "answer", "isCurrent", "held", "reshaped", "tool"], () => {
    const { pointer, draft, held, reshaped, tool } = store;
    // A held turbine is told of at the map's edge, where the box hides nothing of the places around it.
    const turbine = byName(draft).get(held);
    byId("readout").hidden = !turbine;
    if (turbine) setText(byId("readout"), describeTurbine(turbine).join("\n"));
    const isIdle = pointer && !pointer.isDragging && !turbine && !reshaped && tool === "move";
    const found = isIdle && findTip(pointer);
    if (found) showTip(tip, view, found.place, found.lines, 28);
    else tip.hidden = true;
  });
}
