// The turbines' markers. Each is kept, and only what differs is written.

import { byId, setAttributes, setText, svg, syncChildren } from "../../../report/page/map/dom.js";
import { byName, isLocked, remembered } from "../drafts.js";
import { standingOf } from "../readings.js";
import { site, watch } from "../store.js";
import { markRadius, placeMark } from "./frame.js";
import { lossRange, shadeOf } from "./losses.js";

// A letter for each type, where a draft has more than one.
export const typeLetters = remembered(({ turbines }) => {
  const used = new Set(turbines.map(({ turbine }) => turbine));
  const letters = site.types.map(({ name }, i) => [name, String.fromCharCode(65 + (i % 26))]);
  return new Map(used.size > 1 ? letters.filter(([name]) => used.has(name)) : []);
});

function createMarker() {
  return svg(
    "g",
    {},
    svg("circle", { class: "halo", r: 2 }),
    svg("use", { transform: "scale(1.5)" }),
    svg("circle", { class: "disc", r: 1 }),
    svg("text", { transform: "scale(.1)", y: 4.7 }),
    svg("use", { transform: "translate(.95 .95) scale(.75)" }),
  );
}

const drawn = new WeakMap(); // by marker, what it shows

function drawMarkers({ draft, answer, selection }) {
  const radius = markRadius(),
    range = lossRange(),
    letters = typeLetters(draft);
  syncChildren(byId("turbines"), draft.turbines, createMarker, (marker, turbine) => {
    const { name } = turbine,
      standing = standingOf(name),
      letter = letters.get(turbine.turbine) ?? "";
    const shade = shadeOf(answer && byName(answer).get(name)?.wake_loss_percent, range);
    const looks = [turbine, radius, shade, standing, letter, selection.has(name)],
      before = drawn.get(marker);
    if (before?.every((each, i) => each === looks[i])) return;
    drawn.set(marker, looks);
    const [, ring, disc, text, badge] = marker.children;
    placeMark(marker, turbine, radius);
    setAttributes(marker, { "data-name": name, class: selection.has(name) && "selected" });
    setAttributes(ring, { href: standing && `#${standing}` });
    setAttributes(disc, { fill: shade.fill });
    setText(setAttributes(text, { fill: shade.ink }), letter);
    setAttributes(badge, { href: isLocked(turbine) ? "#locked" : turbine.pinned && "#pinned" });
  });
}

export function drawTurbines() {
  watch(["draft", "answer", "baseline", "selection", "pixel"], drawMarkers);
}
