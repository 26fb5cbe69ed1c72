// Optimizing from the page: the choice of turbines and time, the progress, and the stop.

import { byId, setText } from "../../../report/page/map/dom.js";
import { counted, signed } from "../../../report/page/map/numbers.js";
import { isLocked, nameAll, selected } from "../drafts.js";
import { dismiss } from "../messages.js";
import { isKnown } from "../readings.js";
import { site, store, watch } from "../store.js";
import { command, mayEdit } from "../workspace.js";

const GOALS = { lcoe: "the lowest LCOE", npv: "the highest NPV" };

const isFree = (turbine) => !turbine.pinned && !isLocked(turbine);

export function openSearch() {
  if (!mayEdit()) return;
  const { turbines } = store.draft;
  const free = turbines.filter(isFree);
  const chosen = selected().filter(isFree);
  const staying = turbines.length - free.length;
  setText(
    byId("search-all-text"),
    staying ? `All but the ${staying} pinned or locked` : `All ${counted(free.length, "turbine")}`,
  );
  setText(byId("search-selected-text"), `Only the selected${chosen.length ? `: ${nameAll(chosen)}` : ""}`);
  byId("search-selected").disabled = !chosen.length;
  byId(chosen.length ? "search-selected" : "search-all").checked = true;
  byId("search").showModal();
}

async function startSearch() {
  const names = byId("search-selected").checked
    ? selected()
        .filter(isFree)
        .map(({ name }) => name)
    : null;
  dismiss();
  const refusal = await command("optimize", { names, time_s: byId("search-time").valueAsNumber });
  if (!refusal) byId("stop").focus();
}

export function connectSearch() {
  setText(byId("search-goal"), GOALS[site.objective] ?? "the most energy");
  byId("open-search").addEventListener("click", openSearch);
  byId("search-form").addEventListener("submit", (event) => {
    event.preventDefault();
    byId("search").close();
    startSearch();
  });
  byId("stop").addEventListener("click", () => command("stop"));
  watch(["state"], ({ state: { search } }) => {
    if (!search && document.activeElement === byId("stop")) byId("map").focus();
    byId("progress").hidden = !search;
    if (!search) return;
    const gain = isKnown(search.gain_percent) ? `, ${signed(search.gain_percent, 2)}% so far` : "";
    setText(byId("progress-text"), search.phase + gain);
    if (isKnown(search.fraction)) byId("progress-bar").value = search.fraction;
    else byId("progress-bar").removeAttribute("value");
  });
}
