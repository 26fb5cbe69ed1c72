// The farm's figures against the baseline, and the verdict.

import { byId, html, setAttributes, setText } from "../../../report/page/map/dom.js";
import { counted, number } from "../../../report/page/map/numbers.js";
import { keyOf } from "../drafts.js";
import { compare, countBroken, FIGURES, isEstimate, hasFigure, isRoughChange, marked } from "../readings.js";
import { store, update, watch } from "../store.js";
import { command } from "../workspace.js";

export function describeVerdict(isLegal, breaches) {
  if (isLegal) return "✓ Legal";
  return breaches ? `✗ ${counted(breaches, "breach", "breaches")}` : "✗ Not legal";
}

function showFigure(figure) {
  const { key, title, unit } = figure;
  const value = html("b");
  const change = html("span");
  const heading = html("span", { class: "title" }, `${title}, ${unit}`);
  const item = html("li", { id: key, hidden: "" }, heading, value, change);
  byId("figures").append(item);
  watch(["answer", "isCurrent", "baseline"], ({ answer, baseline }) => {
    item.hidden = !hasFigure(answer, key);
    if (item.hidden) return;
    const compared = compare(figure, answer, baseline);
    item.classList.toggle("estimate", isEstimate(key));
    setText(value, marked(compared.value, isEstimate(key)));
    setText(change, marked(compared.change, compared.trend && isRoughChange(key)));
    setAttributes(change, { class: `change ${compared.trend ?? ""}` });
  });
}

export function showFigures() {
  FIGURES.forEach(showFigure);
  watch(["answer", "isCurrent", "baseline", "held"], ({ answer, isCurrent, baseline, held }) => {
    const isSettled = isCurrent && baseline && !answer.estimated.length && !baseline.estimated.length;
    setAttributes(byId("summary"), { "aria-busy": String(!isSettled) });
    if (!answer) return;
    setText(byId("verdict"), describeVerdict(answer.legal, countBroken(answer)));
    setAttributes(byId("verdict"), {
      class: `badge ${answer.legal ? "good" : "bad"}${isCurrent || held !== null ? "" : " stale"}`,
    });
    setText(
      byId("size"),
      `${counted(answer.turbines.length, "turbine")}, ${number(answer.capacity_mw, 1)} MW`,
    );
  });
  watch(["state", "draft"], ({ state, draft }) => {
    setText(byId("baseline-name"), state.baseline.label);
    setAttributes(byId("set-baseline"), {
      "aria-disabled": String(keyOf(draft) === keyOf(state.baseline.draft)),
    });
  });
  byId("verdict").addEventListener("click", () => update({ tab: "checks" }));
  byId("set-baseline").addEventListener("click", () => {
    if (keyOf(store.draft) !== keyOf(store.state.baseline.draft)) command("baseline");
  });
}
