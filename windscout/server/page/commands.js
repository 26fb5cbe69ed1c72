// What the user can do to turbines and exclusions, however it is asked for.

import {
  NORMAL_MODE,
  byName,
  freeName,
  isLocked,
  keyOf,
  nameAll,
  nextTurbineName,
  roundCorner,
  roundPlace,
  selected,
  typeOf,
  usualType,
  withShift,
  withTurbines,
} from "./drafts.js";
import { tell, tellRefusal } from "./messages.js";
import { ask } from "./server.js";
import { site, store, update } from "./store.js";
import { edit, holdAt, mayEdit, release, step } from "./workspace.js";

const NUDGES_END_MS = 700; // nudges that follow one another sooner than this are one step of undo

let nudgeTimer = null;

export function select(names) {
  release();
  update({ selection: new Set(names) });
}

export function toggle(name) {
  const names = new Set(store.selection);
  if (!names.delete(name)) names.add(name);
  select(names);
}

// Return the selected turbines that may be changed now, and say why if there is none.
export function changeable() {
  const turbines = selected();
  const free = turbines.filter((turbine) => !isLocked(turbine));
  if (!turbines.length) tell("Select a turbine first.");
  else if (!free.length) {
    tell(`The farm file locks ${nameAll(turbines)}. A locked turbine cannot be changed.`);
  }
  return free.length && mayEdit() ? free : [];
}

// `label` is given the words for the turbines, and `change` each turbine.
function changeSelected(label, change) {
  const turbines = changeable();
  if (turbines.length) edit(withTurbines(store.draft, turbines, change), label(nameAll(turbines)));
}

export function nudge(shift) {
  const turbines = changeable();
  if (!turbines.length) return;
  holdAt(withShift(store.draft, turbines, shift), turbines[0].name, `Move ${nameAll(turbines)}`, {
    isWorthKeeping: true,
  });
  clearTimeout(nudgeTimer);
  nudgeTimer = setTimeout(release, NUDGES_END_MS);
}

export function endNudges() {
  clearTimeout(nudgeTimer);
  release();
}

export const place = (coordinates) =>
  changeSelected(
    (who) => `Move ${who}`,
    () => coordinates,
  );

export function setMode(field, mode) {
  changeSelected(
    (who) => `Change the mode of ${who}`,
    () => ({ [field]: mode }),
  );
}

export function setType(turbine) {
  const keep = (mode) => (typeOf(turbine).modes.includes(mode) ? mode : NORMAL_MODE);
  changeSelected(
    (who) => `Change the type of ${who}`,
    (each) => ({ turbine, mode_day: keep(each.mode_day), mode_night: keep(each.mode_night) }),
  );
}

export function togglePins() {
  const pinned = selected().some((turbine) => !turbine.pinned && !isLocked(turbine));
  changeSelected(
    (who) => `${pinned ? "Pin" : "Unpin"} ${who}`,
    () => ({ pinned }),
  );
}

export function rename(name) {
  const [turbine] = changeable();
  if (!turbine || name === turbine.name) return;
  if (!name) return tell("A turbine needs a name.", { isFault: true });
  if (byName(store.draft).has(name)) return tell(`There is a turbine “${name}” already.`, { isFault: true });
  changeSelected(
    (who) => `Rename ${who}`,
    () => ({ name }),
  );
  select([name]);
}

export function removeSelected() {
  const gone = new Set(changeable());
  const turbines = store.draft.turbines.filter((each) => !gone.has(each));
  if (!turbines.length) return tell("A layout needs at least one turbine.", { isFault: true });
  if (gone.size) edit({ ...store.draft, turbines }, `Delete ${nameAll([...gone])}`);
}

export function addTurbine([x, y]) {
  if (!mayEdit()) return;
  const { draft } = store;
  const name = nextTurbineName();
  const grid = site.round_to_m || 1;
  const turbine = { name, x: roundPlace(x, grid), y: roundPlace(y, grid), turbine: usualType() };
  Object.assign(turbine, { mode_day: NORMAL_MODE, mode_night: NORMAL_MODE, pinned: false });
  edit({ ...draft, turbines: [...draft.turbines, turbine] }, `Add ${name}`);
  select([name]);
}

export async function snapSelected() {
  endNudges();
  const turbines = changeable();
  const { draft } = store;
  if (!turbines.length) return;
  try {
    const snapped = await ask("snap", { draft, names: turbines.map(({ name }) => name) });
    if (store.draft !== draft) {
      tell("The layout changed while a legal place was sought, so nothing was moved.");
    } else if (keyOf(snapped) === keyOf(draft)) tell(`There is no need to move ${nameAll(turbines)}.`);
    else edit(snapped, `Snap ${nameAll(turbines)}`);
  } catch (error) {
    tellRefusal(error);
  }
}

export function addExclusion(corners) {
  const { draft } = store;
  const name = freeName("Exclusion ", [...draft.exclusions, ...site.exclusions]);
  const points = corners.map(roundCorner);
  edit({ ...draft, exclusions: [...draft.exclusions, { name, points, setback_m: 0 }] }, `Draw ${name}`);
}

export function changeExclusion(index, change) {
  const { draft } = store;
  const exclusion = draft.exclusions[index];
  edit(
    { ...draft, exclusions: draft.exclusions.with(index, { ...exclusion, ...change }) },
    `Change ${exclusion.name}`,
  );
}

export function removeExclusion(index) {
  const { draft } = store;
  edit(
    { ...draft, exclusions: draft.exclusions.toSpliced(index, 1) },
    `Delete ${draft.exclusions[index].name}`,
  );
}

export function undo() {
  endNudges();
  if ((store.state.undo || store.isSaving) && mayEdit()) step("undo");
}

export function redo() {
  endNudges();
  if (store.state.redo && !store.isSaving && mayEdit()) step("redo");
}
