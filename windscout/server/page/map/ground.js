// The site itself: what lies beneath, the boundary, and where a turbine may stand.

import { byId, setAttributes, svg } from "../../../report/page/map/dom.js";
import { usualType } from "../drafts.js";
import { tellRefusal } from "../messages.js";
import { ask, latestWins, withToken } from "../server.js";
import { site, store, update, watch } from "../store.js";
import { areaOf, boxOf } from "./frame.js";

const askAllowed = latestWins(async (draft) => {
  try {
    update({ allowed: await ask("allowed", { draft }) });
  } catch (error) {
    if (!store.isSaving) tellRefusal(error); // else the refusal of the edit says it
  }
});

export function drawGround() {
  const boundary = areaOf(site.boundary);
  for (const id of ["site-area", "boundary"]) byId(id).setAttribute("d", boundary);
  byId("closed").setAttribute("d", areaOf(site.closed_to_cables.flatMap(({ rings }) => rings)));
  for (const { key, bounds } of site.underlays) {
    const href = withToken(`/api/underlay/${encodeURIComponent(key)}`);
    byId("underlays").append(svg("image", { ...boxOf(bounds), href, "data-layer": `underlay-${key}` }));
  }

  let askedFor = null;
  watch(["draft", "outage"], ({ draft, outage }) => {
    const causes =
      outage ?? JSON.stringify([draft.exclusions, [...new Set(draft.turbines.map((each) => each.turbine))]]);
    if (causes !== askedFor && !outage) askAllowed(draft);
    askedFor = causes;
  });

  let drawn = null;
  watch(["allowed", "selection", "draft"], ({ allowed }) => {
    const rings = allowed[usualType()];
    if (!rings || rings === drawn) return;
    drawn = rings;
    for (const id of ["allowed", "allowed-area"]) setAttributes(byId(id), { d: areaOf(rings) });
    setAttributes(byId("setbacks"), { d: boundary + areaOf(rings) });
  });

  watch(["pixel"], ({ pixel }) => {
    for (const pattern of byId("ground").querySelectorAll("pattern")) {
      pattern.setAttribute("patternTransform", `rotate(45) scale(${pixel})`);
    }
  });
}
