// Tell a screen reader what is selected, and what the layout makes and breaks once it rests.

import { byId, setText } from "../../report/page/map/dom.js";
import { counted, number } from "../../report/page/map/numbers.js";
import { isLocked, nameAll, selected } from "./drafts.js";
import { brokenOf, compare, countBroken, FIGURES, isEstimate } from "./readings.js";
import { store, watch } from "./store.js";

function describeSelection() {
  const turbines = selected();
  const [first] = turbines;
  if (!first) return "";
  if (turbines.length !== 1) return `${nameAll(turbines)} selected.`;
  const stays = isLocked(first) ? ", locked" : first.pinned ? ", pinned" : "";
  return `${first.name}${stays}, at x ${number(first.x)}, y ${number(first.y)}.`;
}

function describeAnswer() {
  const broken = brokenOf(store.answer);
  const { value, change } = compare(FIGURES[0], store.answer, store.baseline);
  const verdict = broken.length
    ? `${counted(countBroken(store.answer), "breach", "breaches")}: ${broken[0].words}.`
    : "Legal.";
  return `${verdict} Net energy ${value} MWh${change ? `, ${change} against the baseline` : ""}.`;
}

export function speakChanges() {
  watch(["selection", "draft", "held"], ({ held }) => {
    if (held === null) setText(byId("spoken-selection"), describeSelection());
  });
  watch(["answer", "isCurrent", "held"], ({ held }) => {
    if (held === null && !isEstimate("aep_mwh")) setText(byId("spoken-answer"), describeAnswer());
  });
}
