// The wind rose in the map's corner. Each petal points to where the wind comes from.

import { byId, setAttributes } from "../../../report/page/map/dom.js";
import { site } from "../store.js";

const WIDEST_PETAL_DEG = 30;

export function drawRose() {
  const { direction_deg: directions, frequency } = site.rose;
  const petals = directions.map((direction, i) => ({ direction, share: frequency[i] }));
  const width = Math.min(360 / petals.length, WIDEST_PETAL_DEG);
  const most = petals.reduce((best, petal) => (petal.share > best.share ? petal : best));
  const outline = petals.map(({ direction, share }) => {
    const corners = [-0.44, 0.44].map((side) => ((direction + side * width) * Math.PI) / 180);
    const radius = share / most.share;
    return `M0 0L${corners.flatMap((angle) => [radius * Math.sin(angle), -radius * Math.cos(angle)])}Z`;
  });
  setAttributes(byId("north"), { transform: `rotate(${site.north_deg})` });
  setAttributes(byId("petals"), { d: outline.join("") });
  byId("rose").ariaLabel = `The wind is most often from ${Math.round(most.direction)}°`;
}
