// The cables, one path for each type. They are dashed until they have been routed.

import { byId, setAttributes, svg } from "../../../report/page/map/dom.js";
import { isEstimate } from "../readings.js";
import { site, watch } from "../store.js";
import { pathOf } from "./frame.js";

export function drawCables() {
  const group = byId("cables");
  const paths = site.cable_types.map(({ colour, width }) =>
    svg("path", { stroke: colour, "stroke-width": width }),
  );
  group.append(...paths);
  watch(["answer"], ({ answer }) => {
    site.cable_types.forEach(({ name }, i) => {
      const links = (answer?.cables ?? []).filter(({ cable }) => cable === name);
      setAttributes(paths[i], { d: pathOf(links.map(({ path }) => path)) });
    });
  });
  watch(["answer", "isCurrent"], () => group.classList.toggle("estimated", isEstimate("cable_m")));
}
