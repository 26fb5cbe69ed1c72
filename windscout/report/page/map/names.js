// Names on a map, which keep their size at any zoom.

import { setAttributes, setText, svg, syncChildren } from "./dom.js";

export const hasRoomForNames = (view, gapMetres) => gapMetres / view.pixel > 52;

// Each label is {name, place, above}: it stands `above` metres over its place.
export function drawNames(group, view, labels, mostLetters = 16) {
  setAttributes(group, { "font-size": 11 * view.pixel });
  const shown = labels.filter(({ place }) => view.shows(place, -40));
  syncChildren(
    group,
    shown,
    () => svg("text"),
    (text, { name, place: [x, y], above }) => {
      setText(text, name.length > mostLetters ? `${name.slice(0, mostLetters - 1)}…` : name);
      setAttributes(text, { x, y: y - above - 3 * view.pixel });
    },
  );
}
