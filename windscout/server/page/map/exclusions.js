// The farm file's exclusions and those that the user drew, each with its name.

import { byId, setAttributes, svg, syncChildren } from "../../../report/page/map/dom.js";
import { drawNames } from "../../../report/page/map/names.js";
import { number } from "../../../report/page/map/numbers.js";
import { site, store, watch } from "../store.js";
import { areaOf, dotsOf, pathOf, size, toMap, view } from "./frame.js";

const MOST_NAMED_PARTS = 12; // one name among more parts than this would seem to belong to that part alone

const placesOf = (line) => line.map(([x, y]) => toMap({ x, y }));

function middleOf(places) {
  return [0, 1].map((axis) => places.reduce((sum, place) => sum + place[axis], 0) / places.length);
}

// Return the place for an exclusion's name that is nearest to the middle of the map, or null.
export function findNamePlace({ rings, lines, points, rule }) {
  if (rule || rings.length > MOST_NAMED_PARTS || points.length > 1) return null;
  const stretches = lines
    .map(placesOf)
    .flatMap((line) => line.slice(1).map((end, i) => middleOf([line[i], end])));
  const candidates = [
    ...rings.map((ring) => middleOf(placesOf(ring.slice(1)))),
    ...stretches,
    ...placesOf(points),
  ];
  const offCentre = ([x, y]) => Math.hypot(x - size[0] / 2, y - size[1] / 2);
  return candidates.reduce(
    (best, place) => (best && offCentre(best) <= offCentre(place) ? best : place),
    null,
  );
}

function shapeOf({ rings, lines, points, rule }, i) {
  return svg(
    "g",
    { "data-layer": `exclusion-${i}`, "data-exclusion": i, class: rule ? "exclusion unfit" : "exclusion" },
    svg("path", { class: "area", d: areaOf(rings) }),
    svg("path", { class: "line", d: pathOf(lines) }),
    svg("path", { class: "point", d: dotsOf(points) }),
  );
}

export function drawExclusions() {
  byId("exclusions").append(...site.exclusions.map(shapeOf));
  const names = site.exclusions.flatMap((exclusion, i) => {
    const place = findNamePlace(exclusion);
    if (!place) return [];
    const group = byId("exclusion-names").appendChild(svg("g", { "data-layer": `exclusion-${i}` }));
    return [{ group, label: { name: exclusion.name, place, above: 0 } }];
  });
  watch(["frame"], () => {
    for (const { group, label } of names) drawNames(group, view, [label], 28);
  });

  watch(["draft", "frame"], ({ draft }) => {
    syncChildren(
      byId("drawn"),
      draft.exclusions,
      () => svg("path"),
      (path, { points }, i) => {
        setAttributes(path, { d: areaOf([points]), "data-drawn": i });
      },
    );
    const labels = draft.exclusions.map(({ name, points }) => ({
      name,
      place: middleOf(placesOf(points)),
      above: 0,
    }));
    drawNames(byId("drawn-names"), view, labels, 28);
  });
}

// Return the lines that tell of the exclusion at a point of the window, or null.
export function describeExclusionAt(clientX, clientY) {
  for (const element of document.elementsFromPoint(clientX, clientY)) {
    const { drawn, exclusion } = element.closest("[data-drawn], [data-exclusion]")?.dataset ?? {};
    if (drawn) {
      const { name, setback_m } = store.draft.exclusions[drawn];
      return [name, `Drawn here, with a setback of ${number(setback_m)} m`];
    }
    if (exclusion) {
      const { name, setback } = site.exclusions[exclusion];
      return [name, setback ? `Exclusion, with a setback of ${setback}` : "Exclusion"];
    }
  }
  return null;
}
