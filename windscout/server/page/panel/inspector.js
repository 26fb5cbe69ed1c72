// The selected turbines: their names, places, types and modes, and what can be done to them.

import { byId, html, setAttributes, setText, syncChildren } from "../../../report/page/map/dom.js";
import { place, removeSelected, rename, setMode, setType, snapSelected, togglePins } from "../commands.js";
import { isLocked, nameAll, selected, typeOf } from "../drafts.js";
import { readTurbine } from "../readings.js";
import { site, store, update, watch } from "../store.js";
import { onChange, setValue } from "./fields.js";

const MIXED = "";

// Offer `choices` for a field of the turbines, unless there is nothing to choose.
function offer(id, turbines, field, choices) {
  const values = new Set(turbines.map((turbine) => turbine[field]));
  const value = values.size === 1 ? [...values][0] : MIXED;
  const options = [...new Set([...choices, value])];
  const select = byId(id);
  syncChildren(
    select,
    options,
    () => html("option"),
    (option, choice) => {
      setText(
        setAttributes(option, { value: choice, disabled: choice === MIXED && "" }),
        choice || "several",
      );
    },
  );
  select.dataset.shown = value;
  if (select.value !== value) select.value = value;
  select.closest("label").hidden = choices.length < 2;
}

function showFields() {
  const turbines = selected();
  const [first] = turbines;
  const free = turbines.filter((turbine) => !isLocked(turbine));
  if (!first && byId("inspector").contains(document.activeElement)) byId("map").focus();
  byId("inspector").hidden = !first;
  if (!first) return;
  setText(byId("inspected"), nameAll(turbines) + (free.length ? "" : ", locked"));
  byId("inspector-fields").disabled = !free.length;
  byId("one-turbine").hidden = byId("keep-heat").hidden = turbines.length > 1;
  setValue(byId("turbine-name"), first.name);
  for (const axis of ["x", "y"]) setValue(byId(`turbine-${axis}`), Number(first[axis].toFixed(2)));
  const shown = free.length ? free : turbines;
  const modes = shown.map(({ turbine }) => typeOf(turbine)?.modes ?? []);
  const commonModes = modes[0].filter((mode) => modes.every((each) => each.includes(mode)));
  offer(
    "turbine-type",
    shown,
    "turbine",
    site.types.map(({ name }) => name),
  );
  offer("turbine-day", shown, "mode_day", commonModes);
  offer("turbine-night", shown, "mode_night", commonModes);
  setAttributes(byId("pin"), { "aria-pressed": String(shown.every(({ pinned }) => pinned)) });
}

function showReading() {
  const turbines = selected();
  const { net, change, loss } = turbines.length === 1 ? readTurbine(turbines[0]) : {};
  setText(
    byId("inspected-figures"),
    net ? `${net} MWh${change && change !== "0" ? ` (${change})` : ""}, wakes ${loss}` : "",
  );
}

export function showInspector() {
  onChange(byId("turbine-name"), (name) => rename(name.trim()));
  onChange(byId("turbine-x"), (x) => place({ x }));
  onChange(byId("turbine-y"), (y) => place({ y }));
  onChange(byId("turbine-type"), setType);
  onChange(byId("turbine-day"), (mode) => setMode("mode_day", mode));
  onChange(byId("turbine-night"), (mode) => setMode("mode_night", mode));
  byId("snap").addEventListener("click", snapSelected);
  byId("pin").addEventListener("click", togglePins);
  byId("delete").addEventListener("click", removeSelected);
  byId("keep-heat").addEventListener("click", () => update({ keepsHeat: !store.keepsHeat }));
  watch(["keepsHeat"], ({ keepsHeat }) =>
    setAttributes(byId("keep-heat"), { "aria-pressed": String(keepsHeat) }),
  );
  watch(["draft", "selection"], showFields);
  watch(["draft", "selection", "answer", "isCurrent", "baseline"], showReading);
}
