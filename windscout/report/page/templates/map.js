// The report's map: the choice of layout, markers that keep their size, and what is under the pointer.

import { byId, svg } from "../map/dom.js";
import { followGestures } from "../map/gestures.js";
import { connectLayers } from "../map/layers.js";
import { drawNames, hasRoomForNames } from "../map/names.js";
import { drawScale } from "../map/scale.js";
import { findNearest, showTip } from "../map/tip.js";
import { View } from "../map/view.js";
import { data } from "./data.js";
import { describeHouse, describeSubstation, describeTurbine } from "./describe.js";

const map = byId("map");
const tip = byId("tip");
const markers = [...map.querySelectorAll("[data-turbine]")];
const houses = [...map.querySelectorAll("[data-house]")];
const houseRows = [...(byId("houses")?.tBodies[0].rows ?? [])];
const substations = [...map.querySelectorAll("[data-substation]")];
const radius = Number(map.querySelector(".after circle").getAttribute("r"));
const names = map.appendChild(svg("g", { class: "names" }));
const view = new View(map, map.getAttribute("viewBox").split(" ").slice(2).map(Number), { onChange: draw });
const placeOf = (marker) =>
  [marker.cx ?? marker.x, marker.cy ?? marker.y].map((length) => length.baseVal.value);

function draw() {
  const { mode } = map.dataset;
  const r = Math.max(Math.min(radius, 9 * view.pixel), radius / view.zoom);
  tip.hidden = true;
  map.classList.toggle("zoomed", view.zoom > 1);
  for (const marker of map.querySelectorAll("circle[data-turbine]")) {
    marker.setAttribute("r", mode === "both" && marker.closest(".before") ? r / 2 : r);
  }
  for (const marker of map.querySelectorAll(".neighbors circle")) marker.setAttribute("r", 0.6 * r);
  for (const glyph of map.querySelectorAll("defs > g")) glyph.setAttribute("transform", `scale(${r})`);
  const group = mode === "before" ? ".before" : ".after";
  const turbines = hasRoomForNames(view, data.gap_m) ? map.querySelectorAll(`${group} circle`) : [];
  const labels = [...turbines, ...substations].map((marker) => {
    const { turbine, substation } = marker.dataset;
    const { name } = data.turbines[turbine] ?? data.substations[substation];
    return { name, place: placeOf(marker), above: substation ? 1.5 * r : r };
  });
  drawNames(names, view, labels);
  drawScale(byId("scale"), view);
}

function describe({ turbine, substation, house }) {
  if (house) return describeHouse(houseRows[house]);
  return substation
    ? describeSubstation(data.substations[substation])
    : describeTurbine(data.turbines[turbine]);
}

function point(event) {
  const hidden = { before: ".after", after: ".before" }[map.dataset.mode];
  const place = view.placeOf(event);
  const shown = markers.filter((marker) => !(hidden && marker.closest(hidden)));
  const nearest = findNearest(view, place, [...houses, ...substations, ...shown], placeOf);
  for (const marker of markers) {
    marker.classList.toggle("chosen", marker.dataset.turbine === nearest?.dataset.turbine);
  }
  if (nearest) showTip(tip, view, place, describe(nearest.dataset));
  else tip.hidden = true;
}

for (const marker of [...markers, ...substations]) marker.querySelector("title")?.remove();
followGestures(view, { press: point, hover: point });
map.addEventListener("pointerleave", (event) => {
  if (event.pointerType === "mouse") tip.hidden = true;
});
for (const input of document.getElementsByName("mode")) {
  if (input.checked) map.dataset.mode = input.value;
  input.addEventListener("change", () => {
    map.dataset.mode = input.value;
    view.draw();
  });
}
connectLayers(map);
