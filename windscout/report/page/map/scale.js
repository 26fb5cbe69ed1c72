// The scale bar: a round length, of at most a quarter of the map's width.

import { setText } from "./dom.js";
import { number } from "./numbers.js";

export function drawScale(bar, view, mostPixels = Infinity) {
  const most = Math.min(view.size[0] / 4, mostPixels) * view.pixel;
  const power = 10 ** Math.floor(Math.log10(most));
  const metres = [5, 2, 1].map((step) => step * power).find((each) => each <= most) ?? power;
  // A share of the width stays true when the page is laid out again for print.
  bar.style.width = `${(100 * metres) / view.pixel / view.size[0]}%`;
  setText(bar, `${number(metres)} m`);
}
