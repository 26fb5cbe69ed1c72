// The key beneath the map, and the switches of its layers.

import { byId, html, setText, svg } from "../../../report/page/map/dom.js";
import { number } from "../../../report/page/map/numbers.js";
import { GRADES } from "../readings.js";
import { site, watch } from "../store.js";
import { findNamePlace } from "./exclusions.js";
import { LOSS_COLOURS, lossRange } from "./losses.js";
import { typeLetters } from "./turbines.js";

const MOST_EXCLUSIONS = 4; // the list of layers has them all

export function paintRamp(ramp, colours) {
  ramp.style.background = `linear-gradient(90deg,${colours})`;
  return ramp;
}

export function glyphIcon(href) {
  return svg(
    "svg",
    { class: "glyph", viewBox: "-1.5 -1.5 3 3", "aria-hidden": "true" },
    svg("use", { href }),
  );
}

function layerSwitch(type, layer, isOn, title) {
  const input = html("input", {
    type,
    name: type === "radio" && "underlay",
    "data-shows": layer,
    checked: isOn && "",
  });
  return html("label", {}, input, html("span", {}, title));
}

function offerLayers() {
  const present = {
    houses: site.houses.length,
    cables: site.cable_types.length,
    neighbors: site.neighbors.length,
    closed: site.closed_to_cables.length,
    locked: site.locked.length,
    underlays: site.underlays.length,
    exclusions: site.exclusions.length,
  };
  for (const element of document.querySelectorAll("[data-needs]")) {
    element.hidden = !present[element.dataset.needs];
  }
  byId("exclusion-switches").append(
    ...site.exclusions.map(({ name }, i) => layerSwitch("checkbox", `exclusion-${i}`, true, name)),
  );
  const first = site.underlays.find(({ key }) => key === "background") ?? site.underlays[0];
  byId("underlay-switches").append(
    ...site.underlays.map((each) => layerSwitch("radio", `underlay-${each.key}`, each === first, each.label)),
    layerSwitch("radio", "plain", !first, "Nothing"),
  );
  byId("underlay-switches").addEventListener("change", explainUnderlay);
  explainUnderlay();
}

function explainUnderlay() {
  const { shows } = byId("underlay-switches").querySelector(":checked").dataset;
  const { label, unit, low, high, colours } =
    site.underlays.find(({ key }) => `underlay-${key}` === shows) ?? {};
  byId("underlay-key").hidden = !colours?.length;
  if (!colours?.length) return;
  const digits = high - low < 1 ? 2 : high - low < 10 ? 1 : 0;
  const ramp = paintRamp(html("i", { class: "ramp" }), colours);
  byId("underlay-key").replaceChildren(
    `${label} ${number(low, digits)} `,
    ramp,
    ` ${number(high, digits)} ${unit}`,
  );
}

function cableEntry({ name, colour, width }) {
  const line = svg("path", { d: "M0 8H20", stroke: colour, "stroke-width": width });
  return html(
    "span",
    {},
    svg("svg", { class: "glyph", viewBox: "0 0 16 16", "aria-hidden": "true" }, line),
    ` ${name}`,
  );
}

function exclusionEntry({ name, rule, rings }) {
  return html(
    "span",
    {},
    html("i", { class: rule ? "unfit" : rings.length ? "excluded" : "excluded points" }),
    ` ${name}`,
  );
}

export function drawKey() {
  offerLayers();
  const unnamed = site.exclusions.filter((exclusion) => !findNamePlace(exclusion));
  byId("exclusion-key").append(...unnamed.slice(0, MOST_EXCLUSIONS).map(exclusionEntry));
  paintRamp(byId("loss-ramp"), LOSS_COLOURS);
  byId("cable-key").append(...site.cable_types.map(cableEntry));
  watch(["answer", "baseline"], () => {
    const [low, high] = lossRange();
    setText(byId("loss-low"), `${number(low)}%`);
    setText(byId("loss-high"), `${number(high)}%`);
  });

  // The key's height is the map's, so it must not change under a held turbine.
  let listed = null;
  watch(["answer", "draft", "held"], ({ answer, draft, held }) => {
    if (held !== null) return;
    const present = new Set(answer?.houses?.map(({ grade }) => grade));
    const letters = [...typeLetters(draft)];
    const isGraded = Object.keys(GRADES).some((grade) => present.has(grade));
    const grades = isGraded
      ? Object.keys(GRADES).filter((grade) => grade !== "waived" || present.has(grade))
      : [];
    if (listed === String([grades, letters])) return;
    listed = String([grades, letters]);
    const entries = grades.map((grade) =>
      html("span", {}, glyphIcon(`#house-${grade}`), ` ${GRADES[grade]}`),
    );
    byId("house-key").replaceChildren(
      ...(isGraded ? ["Houses:", ...entries] : [html("span", {}, glyphIcon("#house"), " House")]),
    );
    byId("type-key").replaceChildren(
      ...letters.map(([name, letter]) => html("span", {}, html("b", {}, letter), ` ${name}`)),
    );
  });
}
