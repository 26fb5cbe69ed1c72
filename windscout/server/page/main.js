// Load the site and its symbols, and only then the modules that draw them.

import { byId } from "../../report/page/map/dom.js";
import { ask, withToken } from "./server.js";
import { site } from "./store.js";

async function loadGlyphs() {
  const response = await fetch(withToken("/report/page/map/glyphs.svg"));
  const drawing = new DOMParser().parseFromString(await response.text(), "image/svg+xml");
  byId("glyphs").append(...drawing.documentElement.children);
}

try {
  const [description, state] = await Promise.all([ask("site"), ask("state"), loadGlyphs()]);
  Object.assign(site, description);
  const { start } = await import("./start.js");
  start(state);
  byId("loading").hidden = true;
} catch (error) {
  byId("loading").textContent = `The map could not be opened. ${error.message}`;
  throw error;
}
