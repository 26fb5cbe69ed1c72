// The colour of a turbine: its wake loss, on the scale of the report.

import { clamp } from "../../../report/page/map/numbers.js";
import { store } from "../store.js";

export const LOSS_COLOURS = [
  "#ffffcc",
  "#ffeda0",
  "#fed976",
  "#feb24c",
  "#fd8d3c",
  "#fc4e2a",
  "#e31a1c",
  "#bd0026",
  "#800026",
];

const STEPS = 48; // few enough that a move leaves most turbines as they are painted
const channelsOf = (colour) => [1, 3, 5].map((at) => parseInt(colour.slice(at, at + 2), 16));

const SHADES = Array.from({ length: STEPS + 1 }, (_, step) => {
  const at = (step / STEPS) * (LOSS_COLOURS.length - 1);
  const [low, high] = [Math.floor(at), Math.ceil(at)].map((i) => channelsOf(LOSS_COLOURS[i]));
  const channels = low.map((value, i) => Math.round(value + (high[i] - value) * (at % 1)));
  return { fill: `rgb(${channels})`, ink: step > 0.6 * STEPS ? "#fff" : "#1f2933" };
});

// The baseline sets the scale, so that a colour keeps its meaning while the layout changes. Red is left for
// turbines that do worse than any of the baseline's.
export function lossRange() {
  const losses = ((store.baseline ?? store.answer)?.turbines ?? []).map(
    (each) => each.wake_loss_percent ?? 0,
  );
  if (!losses.length) return [0, 1];
  const low = Math.floor(Math.min(...losses) + 0.01);
  return [low, low + Math.max(Math.ceil(2 * (Math.max(...losses) - low)), 4)];
}

export function shadeOf(loss, [low, high]) {
  return SHADES[Math.round(STEPS * clamp(((loss ?? low) - low) / (high - low), 0, 1))];
}
