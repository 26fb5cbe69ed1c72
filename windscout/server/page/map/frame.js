// The map's view, and the turn from the working system to the map's own metres, which run right and down.

import { byId } from "../../../report/page/map/dom.js";
import { clamp } from "../../../report/page/map/numbers.js";
import { drawScale } from "../../../report/page/map/scale.js";
import { View } from "../../../report/page/map/view.js";
import { site, store, update } from "../store.js";

const [west, south, east, north] = site.bounds;
const FINEST_VIEW_M = 60;

export const size = [east - west, north - south];

// SVG draws in single precision, which is too coarse for a northing.
export const toMap = ({ x, y }) => [x - west, north - y];
export const toWorld = ([x, y]) => [x + west, north - y];

export const view = new View(byId("map"), size, {
  roams: true,
  mostZoom: Math.max(...size) / FINEST_VIEW_M,
  onChange() {
    // The ground is a picture of its own, so that a moving turbine does not have it painted again.
    byId("ground").setAttribute("viewBox", byId("map").getAttribute("viewBox"));
    drawScale(byId("scale"), view, 140);
    update({ frame: {}, pixel: view.pixel });
  },
});

export function pathOf(lines, ending = "") {
  const write = ([x, y]) => `${(x - west).toFixed(2)} ${(north - y).toFixed(2)}`;
  return lines.map((line) => `M${line.map(write).join(" ")}${ending}`).join("");
}

export const areaOf = (rings) => pathOf(rings, "Z");

// Each dot is a very short line, which its stroke gives a size and a shape.
export const dotsOf = (points) => points.map((point) => pathOf([[point]], "h.01")).join("");

export function boxOf([left, bottom, right, top]) {
  return {
    x: left - west,
    y: north - top,
    width: right - left,
    height: top - bottom,
    preserveAspectRatio: "none",
  };
}

let gap = { count: 0, metres: 0 };

// Return the usual distance between a turbine and its nearest fellow.
export function usualGap() {
  const { turbines } = store.draft;
  if (gap.count !== turbines.length) {
    const nearest = (one) =>
      Math.min(...turbines.map(({ x, y }) => Math.hypot(x - one.x, y - one.y) || Infinity));
    const gaps = turbines.map(nearest).sort((a, b) => a - b);
    gap = { count: turbines.length, metres: Math.min(gaps[gaps.length >> 1], Math.max(...size)) };
  }
  return gap.metres;
}

// The radius of a turbine's marker, in metres.
export const markRadius = () => clamp(0.27 * usualGap(), 3 * view.pixel, 9 * view.pixel);

export function bringIntoView(place) {
  if (!view.shows(place, 30)) view.show(place);
}

// Centre the view on some points of the working system, near enough to tell them apart.
export function goTo(points) {
  const places = points.map(toMap);
  const low = [Infinity, Infinity];
  const high = [-Infinity, -Infinity];
  for (const place of places) {
    for (const axis of [0, 1]) {
      [low[axis], high[axis]] = [Math.min(low[axis], place[axis]), Math.max(high[axis], place[axis])];
    }
  }
  const span = Math.max(2 * (high[0] - low[0]), 2 * (high[1] - low[1]), 6 * usualGap());
  const zoom = (view.zoom * view.pixel * Math.min(...view.size)) / span;
  view.show([(low[0] + high[0]) / 2, (low[1] + high[1]) / 2], Math.max(zoom, Math.min(view.zoom, 1)));
}
