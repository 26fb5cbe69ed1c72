// The coordinates under the pointer, or else of the map's middle, and what the server knows of that place.

import { byId, setText } from "../../../report/page/map/dom.js";
import { number } from "../../../report/page/map/numbers.js";
import { isKnown } from "../readings.js";
import { ask, latestWins, Refusal } from "../server.js";
import { store, watch } from "../store.js";
import { toWorld, view } from "./frame.js";

const REST_MS = 150;

let wanted = null;
let timer = null;

function describePlace({ latitude, longitude, depth_m, elevation_m }) {
  const degrees = (angle, signs) => `${number(Math.abs(angle), 5)}° ${signs[Number(angle < 0)]}`;
  return [
    isKnown(latitude) && `${degrees(latitude, "NS")}, ${degrees(longitude, "EW")}`,
    isKnown(depth_m) && `depth ${number(depth_m, 1)} m`,
    isKnown(elevation_m) && `elevation ${number(elevation_m)} m`,
  ].filter(Boolean);
}

const locate = latestWins(async (place) => {
  try {
    const found = await ask("locate", { x: place[0], y: place[1] });
    if (place === wanted) setText(byId("geography"), describePlace(found).join(" · "));
  } catch (error) {
    if (!(error instanceof Refusal)) throw error; // the coordinates are enough
  }
});

export function showCoordinates() {
  watch(["pointer", "frame"], ({ pointer }) => {
    const place = toWorld(pointer?.place ?? view.centre);
    wanted = place;
    setText(byId("position"), `x ${number(place[0])}  y ${number(place[1])}`);
    setText(byId("geography"), "");
    clearTimeout(timer);
    if (!store.outage) timer = setTimeout(() => locate(place), REST_MS);
  });
}
