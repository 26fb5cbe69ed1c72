// What stands still: houses by the margin that they have left, neighbours and substations.

import { byId, setAttributes, svg } from "../../../report/page/map/dom.js";
import { houseGlyph } from "../readings.js";
import { site, watch } from "../store.js";
import { markRadius, placeMark } from "./frame.js";

const MANY_HOUSES = 300;

function drawAll(id, glyph, points, size) {
  const marks = points.map(() => byId(id).appendChild(svg("use", { href: glyph })));
  let drawnAt = null;
  watch(["pixel", "draft"], () => {
    const radius = size * markRadius();
    if (radius !== drawnAt) marks.forEach((mark, i) => placeMark(mark, points[i], radius));
    drawnAt = radius;
  });
  return marks;
}

export function drawSurroundings() {
  drawAll("neighbors", "#neighbor", site.neighbors, 1);
  drawAll("substations", "#substation", site.substations, 1.25);
  const houses = drawAll("houses", "#house", site.houses, site.houses.length > MANY_HOUSES ? 0.5 : 0.62);
  watch(["answer"], ({ answer }) => {
    houses.forEach((mark, i) => setAttributes(mark, { href: houseGlyph(answer?.houses?.[i]) }));
  });
}
