// While a turbine is held: what it would make at every legal place.

import { byId, setAttributes, setText } from "../../../report/page/map/dom.js";
import { number } from "../../../report/page/map/numbers.js";
import { isLocked, keyOf, selected, withTurbines } from "../drafts.js";
import { tellRefusal } from "../messages.js";
import { ask, latestWins } from "../server.js";
import { store, watch } from "../store.js";
import { boxOf } from "./frame.js";
import { paintRamp } from "./key.js";

let wanted = null;
let loaded = null; // each is a key

const askHeat = latestWins(async (draft, name, key) => {
  if (key !== wanted || key === loaded) return;
  try {
    const { bounds, png, low, high, colours, label } = await ask("heat", { draft, name });
    if (key !== wanted) return;
    loaded = key;
    setAttributes(byId("heat"), { ...boxOf(bounds), href: png, display: !png && "none" });
    setText(byId("heat-label"), png ? label : `There is no legal place for ${name}.`);
    byId("heat-scale").hidden = !png;
    setText(byId("heat-low"), number(low ?? 0));
    setText(byId("heat-high"), number(high ?? 0));
    paintRamp(byId("heat-ramp"), colours);
    reveal();
  } catch (error) {
    tellRefusal(error, "There is no heat map.");
  }
});

function reveal() {
  byId("frame").classList.toggle("heated", wanted !== null && wanted === loaded);
}

// The map is that of one turbine among others that stand still.
function follow({ draft, held, keepsHeat }) {
  const turbines = selected().filter((turbine) => !isLocked(turbine));
  const before = wanted;
  const isShown = turbines.length === 1 && (held !== null || keepsHeat) && byId("shows-heat").checked;
  wanted = isShown ? keyOf(withTurbines(draft, turbines, () => ({ x: null, y: null, pinned: null }))) : null;
  if (wanted !== null && wanted !== before) askHeat(draft, turbines[0].name, wanted);
  reveal();
}

export function drawHeat() {
  watch(["draft", "held", "selection", "keepsHeat"], follow);
  byId("shows-heat").addEventListener("change", () => follow(store));
}
