// Looking into a draft, and making a changed copy of it.

import { counted } from "../../report/page/map/numbers.js";
import { site, store } from "./store.js";

export const NORMAL_MODE = "normal";

// Return a function of one object that works out its result only once for each.
export function remembered(compute) {
  const results = new WeakMap();
  return (object) => {
    if (!results.has(object)) results.set(object, compute(object));
    return results.get(object);
  };
}

// Two drafts have the same key if they say the same.
export const keyOf = remembered(({ turbines, exclusions }) =>
  JSON.stringify([
    turbines.map((each) => [
      each.name,
      each.x,
      each.y,
      each.turbine,
      each.mode_day,
      each.mode_night,
      each.pinned,
    ]),
    exclusions.map((each) => [each.name, each.points, each.setback_m]),
  ]),
);

// The turbines of a draft or of an answer, by name.
export const byName = remembered(({ turbines }) => new Map(turbines.map((each) => [each.name, each])));

const byPlace = remembered(({ turbines }) => new Map(turbines.map((each) => [`${each.x} ${each.y}`, each])));

// Return what a turbine was in the baseline. One that was only renamed is known by its place.
export function originOf({ name, x, y }) {
  const { draft } = store.state.baseline;
  return byName(draft).get(name) ?? byPlace(draft).get(`${x} ${y}`);
}

export const isLocked = ({ name }) => site.locked.includes(name);
export const typeOf = (name) => site.types.find((type) => type.name === name);
export const selected = () => store.draft.turbines.filter(({ name }) => store.selection.has(name));
export const nameAll = (turbines) =>
  turbines.length === 1 ? turbines[0].name : counted(turbines.length, "turbine");

// Return the type of the first selected turbine, else that of the last one that may be changed.
export function usualType() {
  const isFree = (turbine) => !isLocked(turbine);
  return (selected().find(isFree) ?? store.draft.turbines.findLast(isFree))?.turbine ?? site.main_type;
}

// `change` returns the fields that a turbine gets.
export function withTurbines(draft, turbines, change) {
  const names = new Set(turbines.map(({ name }) => name));
  const changed = draft.turbines.map((each) => (names.has(each.name) ? { ...each, ...change(each) } : each));
  return { ...draft, turbines: changed };
}

export function roundPlace(metres, step = site.round_to_m || 0.001) {
  return Number((Math.round(metres / step) * step).toFixed(6));
}

export const roundCorner = (corner) => corner.map((metres) => roundPlace(metres, 0.1));

export function withShift(draft, turbines, [east, north]) {
  return withTurbines(draft, turbines, ({ x, y }) => ({
    x: east ? roundPlace(x + east) : x,
    y: north ? roundPlace(y + north) : y,
  }));
}

export function freeName(prefix, taken, first = 1, digits = 1) {
  const names = new Set(taken.map(({ name }) => name));
  const nameOf = (count) => prefix + String(count).padStart(digits, "0");
  let count = first;
  while (names.has(nameOf(count))) count++;
  return nameOf(count);
}

// Go on from the last numbered name, as from WEA 07 to WEA 08.
export function nextTurbineName() {
  const { draft, state } = store;
  const [, prefix, last] = draft.turbines
    .map(({ name }) => /^(.*?)(\d{1,6})$/.exec(name))
    .findLast(Boolean) ?? ["", "T", "0"];
  // A name of the baseline would make the new turbine pass for one that was moved.
  const taken = [...draft.turbines, ...state.baseline.draft.turbines, ...site.neighbors, ...site.substations];
  return freeName(prefix, taken, Number(last) + 1, last.length);
}
