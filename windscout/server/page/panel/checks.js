// Each breach with what is missing, the worst houses, and the warnings about the inputs.

import { byId, html, setAttributes, setText, syncChildren } from "../../../report/page/map/dom.js";
import { counted, number } from "../../../report/page/map/numbers.js";
import { select } from "../commands.js";
import { byName } from "../drafts.js";
import { goTo } from "../map/frame.js";
import { glyphIcon } from "../map/key.js";
import {
  describeHouse,
  describeMissing,
  houseGlyph,
  houseIndex,
  isEstimate,
  nameBreach,
} from "../readings.js";
import { site, store, watch } from "../store.js";

const MOST_BREACHES = 100;
const MOST_EXPLAINED = 3; // the others have their sentence as a tooltip
const MOST_HOUSES = 5;

const targets = new WeakMap(); // by row, the turbines and the house that it tells of

function visit({ turbines: names = [], house }) {
  const turbines = names.map((name) => byName(store.draft).get(name)).filter(Boolean);
  const points = [...turbines, site.houses[houseIndex(site).get(house)]].filter(Boolean);
  if (turbines.length) select([turbines[0].name]);
  if (points.length) goTo(points);
}

function createRow() {
  const parts = [glyphIcon(null), html("b"), html("span", { class: "amount" }), html("small")];
  const row = html("li", {}, html("button", { type: "button" }, ...parts));
  row.addEventListener("click", () => visit(targets.get(row)));
  return row;
}

function fillRow(row, target, glyph, ...texts) {
  const [icon, ...cells] = row.firstChild.children;
  targets.set(row, target);
  setAttributes(icon.firstChild, { href: glyph });
  cells.forEach((cell, i) => setText(cell, texts[i]));
}

function showBreaches({ answer, selection }) {
  // What the selected turbines break comes first, since they are what the user is working on.
  const rank = ({ waived, turbines }) => 2 * waived + !turbines.some((name) => selection.has(name));
  const breaches = answer.breaches.toSorted((a, b) => rank(a) - rank(b));
  const more = answer.breach_count - MOST_BREACHES;
  syncChildren(byId("breaches"), breaches.slice(0, MOST_BREACHES), createRow, (row, breach, i) => {
    const { waived, advisory, words } = breach;
    const note = advisory ? " (a caution)" : waived ? " (waived)" : "";
    const sentence = /^(house|the cable|no cable) /.test(words)
      ? words[0].toUpperCase() + words.slice(1)
      : words;
    setAttributes(row, {
      class: `${waived ? "waived" : "broken"}${i < MOST_EXPLAINED ? "" : " brief"}`,
      title: sentence,
    });
    fillRow(
      row,
      breach,
      waived ? "#waived" : "#broken",
      nameBreach(breach) + note,
      describeMissing(breach),
      sentence,
    );
  });
  const none =
    isEstimate("cable_m") && answer.cables?.length ? "None so far. The cables are not yet checked." : "None.";
  setText(byId("breaches-note"), !breaches.length ? none : more > 0 ? `And ${number(more)} more.` : "");
}

function listHouses(list, most) {
  const { answer, baseline } = store;
  syncChildren(list, answer.worst_houses.slice(0, most), createRow, (row, i) => {
    const house = answer.houses[i];
    const { name } = site.houses[i];
    const figures = describeHouse(house, baseline?.houses[i]);
    fillRow(row, { house: name }, houseGlyph(house), name, house.margin_text, figures.join(", "));
  });
}

export function showChecks() {
  watch(["answer", "baseline", "selection", "tab"], ({ answer, tab }) => {
    if (!answer) return;
    listHouses(byId("worst-house"), 1);
    if (tab !== "checks") return;
    showBreaches(store);
    listHouses(byId("worst-houses"), MOST_HOUSES);
  });
  byId("warnings").hidden = !site.warnings.length;
  setText(byId("warnings").firstElementChild, `${counted(site.warnings.length, "warning")} about the inputs`);
  byId("warnings").append(...site.warnings.map((warning) => html("p", { class: "note" }, warning)));
}
