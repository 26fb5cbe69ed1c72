// What explains a move: the held turbines' spacing, lines to whatever they offend, and where they stood.

import { byId, setAttributes, svg, syncChildren } from "../../../report/page/map/dom.js";
import { byName, originOf, selected } from "../drafts.js";
import { brokenOf, houseIndex } from "../readings.js";
import { site, watch } from "../store.js";
import { markRadius, pathOf, toMap } from "./frame.js";

const MOST_ELLIPSES = 12;

const lineOf = (...points) => points.map(({ x, y }) => [x, y]);

function drawSpacing({ answer }) {
  const turbines = selected();
  const spacingOf = ({ name }) => answer && byName(answer).get(name)?.spacing;
  const shown = turbines.length > MOST_ELLIPSES ? [] : turbines.filter(spacingOf);
  syncChildren(
    byId("spacing"),
    shown,
    () => svg("ellipse"),
    (ellipse, turbine) => {
      const { along_m, across_m, direction_deg } = spacingOf(turbine);
      const transform = `translate(${toMap(turbine).join(" ")}) rotate(${direction_deg})`;
      setAttributes(ellipse, { rx: across_m, ry: along_m, transform });
    },
  );
}

function drawOffences({ answer, draft, selection }) {
  const lines = (answer ? brokenOf(answer) : []).flatMap(({ rule, turbines, house }) => {
    const ends = turbines.map((name) => byName(draft).get(name)).filter(Boolean);
    const dwelling = site.houses[houseIndex(site).get(house)];
    if (dwelling) return ends.filter(({ name }) => selection.has(name)).map((end) => lineOf(end, dwelling));
    return rule === "spacing" && ends.length === 2 ? [lineOf(...ends)] : [];
  });
  setAttributes(byId("offences"), { d: pathOf(lines) });
}

function drawBaseline({ draft, state }) {
  const stands = new Set(draft.turbines.map(({ x, y }) => `${x} ${y}`));
  const r = 0.45 * markRadius();
  const left = state.baseline.draft.turbines.filter(({ x, y }) => !stands.has(`${x} ${y}`));
  const ring = `m${-r} 0a${r} ${r} 0 1 0 ${2 * r} 0a${r} ${r} 0 1 0 ${-2 * r} 0`;
  setAttributes(byId("former-places"), {
    d: pathOf(
      left.map((turbine) => lineOf(turbine)),
      ring,
    ),
  });
  const moves = selected()
    .filter(originOf)
    .map((turbine) => lineOf(originOf(turbine), turbine));
  setAttributes(byId("moves"), { d: pathOf(moves) });
}

export function drawConflicts() {
  watch(["draft", "answer", "selection"], drawSpacing);
  watch(["draft", "answer", "selection"], drawOffences);
  watch(["draft", "state", "selection", "pixel"], drawBaseline);
}
