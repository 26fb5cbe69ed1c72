import { byId } from "../map/dom.js";

export const data = JSON.parse(byId("data").textContent);
