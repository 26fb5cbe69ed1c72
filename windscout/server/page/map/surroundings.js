// What stands still: houses by the margin that they have left, neighbours and substations.

import { byId, setAttributes, svg } from "../../../report/page/map/dom.js";
import { GRADES, houseGlyph } from "../readings.js";
import { site, watch } from "../store.js";
import { markRadius, pathOf } from "./frame.js";

const MANY_HOUSES = 300;

// Return a function that puts a glyph at some points. They are the markers of one unseen line, since a
// thousand elements of their own would slow every frame.
function addStamp(group, glyph) {
  const id = `${glyph.slice(1)}-marker`;
  const url = `url(#${id})`;
  const path = svg("path", { "data-glyph": glyph.slice(1), "marker-start": url, "marker-mid": url });
  byId("glyphs").append(svg("marker", { id, overflow: "visible" }, svg("use", { href: glyph })));
  group.append(path);
  return (points) => {
    const line = [...points, ...points.slice(-1)].map(({ x, y }) => [x, y]); // the end has no marker
    setAttributes(path, { d: line.length ? pathOf([line]) : "" });
  };
}

export function drawSurroundings() {
  const sizes = { neighbors: 1, substations: 1.25, houses: site.houses.length > MANY_HOUSES ? 0.5 : 0.62 };
  watch(["pixel", "draft"], () => {
    for (const [id, size] of Object.entries(sizes)) {
      setAttributes(byId(id), { fill: "none", "stroke-width": size * markRadius() });
    }
  });
  addStamp(byId("neighbors"), "#neighbor")(site.neighbors);
  addStamp(byId("substations"), "#substation")(site.substations);

  // The worst are drawn last, on top.
  const glyphs = [null, ...Object.keys(GRADES).reverse()].map((grade) => houseGlyph({ grade }));
  const stamps = glyphs.map((glyph) => addStamp(byId("houses"), glyph));
  watch(["answer"], ({ answer }) => {
    const chosen = site.houses.map((_, i) => houseGlyph(answer?.houses[i]));
    glyphs.forEach((glyph, g) => stamps[g](site.houses.filter((_, i) => chosen[i] === glyph)));
  });
}
