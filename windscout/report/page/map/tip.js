// What is under the pointer, and the box that tells of it.

import { setText } from "./dom.js";
import { clamp } from "./numbers.js";

// Return the item nearest to a place, if one is within reach. Of two that are as near, the later wins.
export function findNearest(view, [x, y], items, placeOf, reachPixels = 18) {
  let nearest = null;
  let least = reachPixels * view.pixel;
  for (const item of items) {
    const [east, south] = placeOf(item);
    const distance = Math.hypot(east - x, south - y);
    if (distance <= least) [nearest, least] = [item, distance];
  }
  return nearest;
}

export function showTip(tip, view, place, lines, clearPixels = 20) {
  setText(tip, lines.join("\n"));
  tip.hidden = false;
  const [x, y] = view.pixelsOf(place);
  const { offsetWidth, offsetHeight } = tip;
  tip.style.left = `${clamp(x - offsetWidth / 2, 0, Math.max(view.size[0] - offsetWidth, 0))}px`;
  tip.style.top = `${y > offsetHeight + clearPixels ? y - offsetHeight - clearPixels : y + clearPixels}px`;
}
