// The table of turbines, each against the baseline. Its boxes select.

import { byId, html, setAttributes, setText, syncChildren } from "../../../report/page/map/dom.js";
import { select, toggle } from "../commands.js";
import { byName, isLocked } from "../drafts.js";
import { bringIntoView, toMap } from "../map/frame.js";
import { isEstimate, readTurbine, standingOf } from "../readings.js";
import { store, watch } from "../store.js";

const MOST_LIVE_ROWS = 100; // a longer table would slow a drag, so it waits for the drop

function createRow() {
  const box = html("input", { type: "checkbox" });
  const heading = html("th", { scope: "row" }, html("label", {}, box, html("span"), html("small")));
  const row = html("tr", {}, heading, html("td"), html("td"), html("td"));
  box.addEventListener("change", () => {
    toggle(row.dataset.name);
    if (box.checked) bringIntoView(toMap(byName(store.draft).get(row.dataset.name)));
  });
  return row;
}

function fillRow(row, turbine) {
  const [heading, ...cells] = row.cells;
  const [box, name, notes] = heading.firstChild.children;
  const { net, change, loss } = readTurbine(turbine);
  const isSelected = store.selection.has(turbine.name);
  const stays = isLocked(turbine) ? "locked" : turbine.pinned && "pinned";
  setAttributes(row, { "data-name": turbine.name, class: isSelected && "picked" });
  box.checked = isSelected;
  setText(name, turbine.name);
  setText(notes, [standingOf(turbine.name) === "broken" && "✗", stays].filter(Boolean).join(" "));
  [net, change, loss].forEach((text, i) => setText(cells[i], text));
}

export function showTurbines() {
  const all = byId("select-all");
  let scrolledTo = null;
  all.addEventListener("change", () => select(all.checked ? byName(store.draft).keys() : []));
  watch(
    ["draft", "answer", "isCurrent", "baseline", "selection", "held", "tab"],
    ({ draft, selection, held, tab }) => {
      if (tab !== "turbines") return;
      const waits = held !== null && draft.turbines.length > MOST_LIVE_ROWS;
      byId("turbine-rows").classList.toggle("estimate", waits || isEstimate("net_mwh"));
      if (!waits) syncChildren(byId("turbine-rows"), draft.turbines, createRow, fillRow);
      if (selection !== scrolledTo && selection.size === 1) {
        byId("turbine-rows").querySelector(".picked")?.scrollIntoView({ block: "nearest" });
      }
      scrolledTo = selection;
      all.checked = selection.size === draft.turbines.length;
      all.indeterminate = selection.size > 0 && !all.checked;
    },
  );
}
