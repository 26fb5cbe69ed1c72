// The farm's name, whether all is saved, undo and redo, and the dialogs' common buttons.

import { byId, setAttributes, setText } from "../../../report/page/map/dom.js";
import { redo, undo } from "../commands.js";
import { site, watch } from "../store.js";

export function showHeader() {
  document.title = `${site.name}: windscout`;
  setText(byId("farm-name"), site.name);
  setText(byId("crs"), site.crs ?? "");
  byId("undo").addEventListener("click", undo);
  byId("redo").addEventListener("click", redo);
  byId("open-help").addEventListener("click", () => byId("help").showModal());
  for (const button of document.querySelectorAll("dialog [data-closes]")) {
    button.addEventListener("click", () => button.closest("dialog").close());
  }
  watch(["state"], ({ state }) => {
    for (const [id, verb] of [
      ["undo", "Undo"],
      ["redo", "Redo"],
    ]) {
      // Not `disabled`, which would drop the focus at the last step.
      setAttributes(byId(id), {
        "aria-disabled": String(!state[id]),
        title: state[id] && `${verb}: ${state[id]}`,
      });
    }
  });
  watch(["isSaving", "stepsUnderWay", "outage"], ({ isSaving, stepsUnderWay, outage }) => {
    setText(
      byId("saved"),
      !isSaving && !stepsUnderWay ? "All edits saved" : outage ? "Not saved" : "Saving…",
    );
  });
}
