// The tabs of the side panel.

import { byId, setAttributes } from "../../../report/page/map/dom.js";
import { update, watch } from "../store.js";

export function connectTabs() {
  const tabs = [...document.querySelectorAll("[role=tab]")];
  tabs.forEach((tab, i) => {
    tab.addEventListener("click", () => update({ tab: tab.dataset.tab }));
    tab.addEventListener("keydown", ({ key }) => {
      const step = { ArrowLeft: -1, ArrowRight: 1 }[key];
      if (!step) return;
      const next = tabs.at((i + step) % tabs.length);
      next.focus();
      next.click();
    });
  });
  watch(["tab"], ({ tab: chosen }) => {
    for (const tab of tabs) {
      const isChosen = tab.dataset.tab === chosen;
      setAttributes(tab, { "aria-selected": String(isChosen), tabindex: isChosen ? 0 : -1 });
      byId(tab.getAttribute("aria-controls")).hidden = !isChosen;
    }
  });
}
