// Named variants side by side: a small map and the figures of each, beside the layout on the map.

import { byId, html, setText, svg } from "../../../report/page/map/dom.js";
import { number } from "../../../report/page/map/numbers.js";
import { freeName, keyOf } from "../drafts.js";
import { areaOf, dotsOf } from "../map/frame.js";
import { compare, countBroken, FIGURES, hasFigure, isEstimate, isKnown, marked } from "../readings.js";
import { withToken } from "../server.js";
import { site, store, watch } from "../store.js";
import { command } from "../workspace.js";
import { describeVerdict } from "./figures.js";

let doomed = null; // the id of the variant whose deletion waits to be confirmed
let replaces = null; // the name that the user was asked about

const pathTo = ({ id }, verb) => `variants/${encodeURIComponent(id)}/${verb}`;

// The page's own messages lie behind the dialog.
async function run(path, body) {
  const refusal = await command(path, body, { expects: () => true });
  setText(byId("variants-note"), refusal?.message ?? "");
  return refusal;
}

function smallMap({ turbines, exclusions }) {
  const box = byId("boundary").getBBox();
  return svg(
    "svg",
    { class: "small-map", viewBox: [box.x, box.y, box.width, box.height].join(" "), "aria-hidden": "true" },
    svg("path", { class: "site", d: byId("boundary").getAttribute("d") }),
    svg("path", { class: "drawn", d: areaOf(exclusions.map(({ points }) => points)) }),
    svg("path", {
      class: turbines.length > 60 ? "towers many" : "towers",
      d: dotsOf(turbines.map(({ x, y }) => [x, y])),
    }),
  );
}

function actionsOf(variant) {
  function action(verb, title, act) {
    const button = html("button", { type: "button", "data-focus": `${variant.id} ${verb}` }, title);
    button.addEventListener("click", act);
    return button;
  }
  async function open() {
    if (!(await run(pathTo(variant, "open")))) byId("variants").close();
  }
  function remove() {
    if (doomed === variant.id) run(pathTo(variant, "delete"));
    doomed = doomed === variant.id ? null : variant.id;
    drawTable();
  }
  const link = { target: "_blank", rel: "noopener", "data-focus": `${variant.id} report` };
  const report =
    variant.report && !variant.reporting
      ? html("a", { ...link, href: withToken(variant.report) }, "Open report")
      : action(
          "report",
          variant.reporting ? "Making report…" : "Make report",
          () => variant.reporting || run(pathTo(variant, "report")),
        );
  return [
    action("open", "Open", open),
    action("baseline", "Use as baseline", () => run("baseline", { variant: variant.id })),
    report,
    action("delete", doomed === variant.id ? "Really delete?" : "Delete", remove),
  ];
}

// The layout on the map, in the shape of a variant.
function currentColumn() {
  const { answer, draft } = store;
  const worst = answer?.worst_houses?.[0];
  const margin = answer?.houses?.[worst]?.margin_text;
  const worst_house = margin && `${site.houses[worst].name}: ${margin}`;
  const scalars = answer && {
    ...answer,
    turbines: draft.turbines.length,
    breaches: countBroken(answer),
    worst_house,
  };
  return { name: "On the map", draft, figures: scalars, isOnMap: true };
}

function figureCell(figure, { figures: scalars, isOnMap }) {
  if (!isKnown(scalars[figure.key])) return [];
  const { value, change, trend } = compare(figure, scalars, store.baseline);
  const text = marked(value, isOnMap && isEstimate(figure.key));
  return [text, html("span", { class: `change ${trend ?? ""}` }, trend ? change : "")];
}

function drawTable() {
  if (!byId("variants").open) return;
  const columns = [currentColumn(), ...store.state.variants];
  const baselineKey = keyOf(store.state.baseline.draft);
  const row = (title, cell) =>
    html(
      "tr",
      {},
      html("th", { scope: "row" }, title),
      ...columns.map((each) => html("td", {}, ...cell(each))),
    );
  const figureRow = (title, cell) => row(title, (each) => (each.figures ? cell(each) : ["…"]));
  const isUsed = (key) => columns.some((each) => hasFigure(each.figures, key));
  const headings = columns.map(({ name, draft, edited }) => {
    const notes = [keyOf(draft) === baselineKey && "baseline", edited && "files changed by hand"].filter(
      Boolean,
    );
    return html(
      "th",
      { scope: "col" },
      smallMap(draft),
      html("b", {}, name),
      html("small", {}, notes.join(", ")),
    );
  });
  const rows = [
    figureRow("Verdict", ({ figures: { legal, breaches } }) => [
      html("span", { class: `badge ${legal ? "good" : "bad"}` }, describeVerdict(legal, breaches)),
    ]),
    figureRow("Turbines", ({ figures: { turbines, capacity_mw } }) => [
      `${number(turbines)}, ${number(capacity_mw, 1)} MW`,
    ]),
    ...FIGURES.filter(({ key }) => isUsed(key)).map((figure) =>
      figureRow(`${figure.title} (${figure.unit})`, (each) => figureCell(figure, each)),
    ),
    isUsed("worst_house") && figureRow("Worst house", (each) => [each.figures.worst_house ?? ""]),
    columns.length > 1 && row("Farm file", ({ file }) => [html("code", {}, file ?? "")]),
    columns.length > 1 &&
      row("", (each) => (each.isOnMap ? [] : [html("div", { class: "actions" }, ...actionsOf(each))])),
  ];
  const table = byId("variant-table");
  const focused = document.activeElement.dataset.focus;
  table.replaceChildren(
    html("thead", {}, html("tr", {}, html("td"), ...headings)),
    html("tbody", {}, ...rows.filter(Boolean)),
  );
  if (focused) {
    (
      [...table.querySelectorAll("[data-focus]")].find((each) => each.dataset.focus === focused) ??
      byId("variant-name")
    ).focus();
  }
}

function askToReplace(name) {
  replaces = name;
  setText(byId("save-variant"), name === null ? "Save" : "Replace");
}

async function save(event) {
  event.preventDefault();
  const name = byId("variant-name").value.trim();
  const refusal = await run("variants", { name, replace: name === replaces });
  askToReplace(refusal?.reply?.exists ? name : null);
  if (!refusal) setText(byId("variants-note"), `“${name}” is saved.`);
}

export function openVariants() {
  if (store.outage) return;
  doomed = null;
  askToReplace(null);
  setText(byId("variants-note"), "");
  setText(byId("folder"), store.state.folder);
  byId("variant-name").value = freeName("Variant ", store.state.variants);
  byId("variants").showModal();
  byId("variant-name").select();
  drawTable();
}

export function showVariants() {
  byId("open-variants").addEventListener("click", openVariants);
  byId("variant-form").addEventListener("submit", save);
  byId("variant-name").addEventListener("input", () => askToReplace(null));
  watch(["state", "answer", "baseline"], drawTable);
  watch(["state"], ({ state }) =>
    setText(byId("variant-count"), state.variants.length ? ` (${state.variants.length})` : ""),
  );
  watch(["message", "outage"], ({ message, outage }) => {
    if (message || outage) setText(byId("variants-note"), outage ?? message.text);
  });
}
