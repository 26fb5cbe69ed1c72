// The turbines' markers. Each is kept, and only what differs is written.

import { byId, setAttributes, svg, syncChildren } from "../../../report/page/map/dom.js";
import { byName, isLocked, remembered } from "../drafts.js";
import { standingOf } from "../readings.js";
import { site, watch } from "../store.js";
import { markRadius, toMap } from "./frame.js";
import { lossRange, shadeOf } from "./losses.js";

// A letter for each type, where a draft has more than one. As in the report, the most powerful is A.
export const typeLetters = remembered(({ turbines }) => {
  const names = new Set(turbines.map(({ turbine }) => turbine));
  const used = site.types.filter(({ name }) => names.has(name)).sort((a, b) => b.rated_mw - a.rated_mw);
  if (used.length < 2) return new Map();
  return new Map(used.map(({ name }, i) => [name, String.fromCharCode(65 + (i % 26))]));
});

// Return what a marker has beside its disc, in units of its radius. Most have nothing, which keeps 500 quick.
function ornamentsOf(turbine, { standing, letter, shade, isSelected }) {
  const badge = isLocked(turbine) ? "#locked" : turbine.pinned && "#pinned";
  return [
    isSelected && svg("circle", { class: "halo", r: 2 }),
    standing && svg("use", { href: `#${standing}`, transform: "scale(1.5)" }),
    letter && svg("text", { transform: "scale(.1)", y: 4.7, fill: shade.ink }, letter),
    badge && svg("use", { href: badge, transform: "translate(.95 .95) scale(.75)" }),
  ].filter(Boolean);
}

const drawn = new WeakMap(); // by marker, what it shows

function drawMarker(marker, turbine, looks) {
  const shown = [turbine, ...Object.values(looks)];
  if (drawn.get(marker)?.every((each, i) => each === shown[i])) return;
  drawn.set(marker, shown);
  const [cx, cy] = toMap(turbine);
  const { radius, shade } = looks;
  const ornaments = ornamentsOf(turbine, looks);
  setAttributes(marker, { "data-name": turbine.name });
  setAttributes(marker.firstChild, { cx, cy, r: radius, fill: shade.fill });
  marker.children[1]?.remove();
  if (ornaments.length) {
    marker.append(svg("g", { transform: `translate(${cx} ${cy}) scale(${radius})` }, ...ornaments));
  }
}

function drawMarkers({ draft, answer, selection }) {
  const radius = markRadius();
  const range = lossRange();
  const letters = typeLetters(draft);
  const createMarker = () => svg("g", {}, svg("circle", { class: "disc" }));
  syncChildren(byId("turbines"), draft.turbines, createMarker, (marker, turbine) => {
    const { name } = turbine;
    drawMarker(marker, turbine, {
      radius,
      shade: shadeOf(answer && byName(answer).get(name)?.wake_loss_percent, range),
      standing: standingOf(name),
      letter: letters.get(turbine.turbine),
      isSelected: selection.has(name),
    });
  });
}

export function drawTurbines() {
  watch(["draft", "answer", "baseline", "selection", "pixel"], drawMarkers);
}
