// The list of exclusions. Those that the user drew can be named, given a setback and deleted.

import { byId, html, setAttributes, syncChildren } from "../../../report/page/map/dom.js";
import { changeExclusion, removeExclusion } from "../commands.js";
import { tell } from "../messages.js";
import { site, watch } from "../store.js";
import { onChange, setValue } from "./fields.js";

function createRow() {
  const name = html("input", { type: "text", maxlength: 100, autocomplete: "off" });
  const setback = html("input", { type: "number", min: 0, step: "any" });
  const remove = html("button", { type: "button" }, "Delete");
  const row = html(
    "li",
    { class: "fields" },
    html("label", { class: "wide" }, "Name", name),
    html("label", {}, "Setback (m)", setback),
    remove,
  );
  const index = () => Number(row.dataset.index);
  onChange(name, (text) => {
    if (text.trim()) changeExclusion(index(), { name: text.trim() });
    else tell("An exclusion needs a name.", { isFault: true });
  });
  onChange(setback, (setback_m) => changeExclusion(index(), { setback_m }));
  remove.addEventListener("click", () => {
    removeExclusion(index());
    byId("draw-another").focus();
  });
  return row;
}

function fillRow(row, { name, setback_m }, i) {
  const [nameField, setbackField] = row.querySelectorAll("input");
  setAttributes(row, { "data-index": i });
  setAttributes(row.lastChild, { "aria-label": `Delete ${name}` });
  setValue(nameField, name);
  setValue(setbackField, setback_m);
}

export function showExclusions() {
  byId("given-rows").append(
    ...site.exclusions.map(({ name, setback }) =>
      html("tr", {}, html("th", { scope: "row" }, name), html("td", {}, setback ?? "")),
    ),
  );
  watch(["draft"], ({ draft }) => {
    syncChildren(byId("drawn-rows"), draft.exclusions, createRow, fillRow);
    byId("reshape-hint").hidden = !draft.exclusions.length;
  });
}
