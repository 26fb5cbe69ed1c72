// What the map says of a turbine, a substation or a house.

import { byId } from "../map/dom.js";
import { counted, number } from "../map/numbers.js";
import { data } from "./data.js";

export function describeTurbine(turbine) {
  const state = turbine.stays ?? turbine.change;
  const lines = [turbine.name + (state ? ` (${state})` : "")];
  if (data.has_types) lines.push(turbine.turbine);
  if (turbine.change !== "dropped") {
    lines.push(`${number(turbine.aep_mwh)} MWh, wake loss ${number(turbine.wake_loss_percent, 2)}%`);
  }
  if (turbine.initial_mwh !== null) {
    lines.push(`Before: ${number(turbine.initial_mwh)} MWh, ${number(turbine.initial_loss_percent, 2)}%`);
  }
  if (turbine.change === "dropped") return lines;
  if (turbine.moved_m !== null) lines.push(`Moved ${number(turbine.moved_m)} m`);
  if (turbine.cable) lines.push(turbine.cable);
  if (turbine.mode_day !== "normal" || turbine.mode_night !== "normal") {
    lines.push(`${turbine.mode_day} by day, ${turbine.mode_night} by night`);
  }
  if (turbine.class_needed) lines.push(`Needs class ${turbine.class_needed}`);
  return [...lines, ...turbine.breaches];
}

export function describeSubstation({ name, feeders, load_mw, breaches }) {
  return [`Substation ${name}`, `${number(load_mw, 1)} MW on ${counted(feeders, "feeder")}`, ...breaches];
}

export function describeHouse(row) {
  const [name, ...cells] = row.cells;
  const headings = byId("houses").tHead.rows[0].cells;
  const figures = cells
    .filter((cell) => cell.textContent)
    .map((cell) => `${headings[cell.cellIndex].textContent}: ${cell.textContent}`);
  return [name.textContent, ...figures];
}
