// What the page has to tell: one message at a time, and an outage for as long as it lasts.

import { byId, html, setText } from "../../report/page/map/dom.js";
import { Refusal } from "./server.js";
import { store, update, watch } from "./store.js";

// An `action` is {title, run}, and becomes a button.
export function tell(text, { isFault = false, action = null } = {}) {
  update({ message: { text, isFault, action } });
}

export function tellRefusal(error, opening = "") {
  if (!(error instanceof Refusal)) throw error;
  if (!error.isOutage) tell(`${opening} ${error.message}`.trim(), { isFault: true });
}

export const dismiss = () => update({ message: null });

export function showMessages() {
  watch(["message"], ({ message }) => {
    byId("messages").replaceChildren(...(message ? [messageBox(message)] : []));
  });
  watch(["outage", "isSaving"], () => {
    const { outage, isSaving } = store;
    const kept = `Your last edit is not saved; this browser keeps it for --port ${location.port}.`;
    const loss = isSaving ? kept : "All your edits are saved.";
    byId("outage").hidden = !outage;
    setText(byId("outage"), outage ? `${outage} ${loss}` : "");
  });
}

function messageBox({ text, isFault, action }) {
  const buttons = [action, { title: "Dismiss" }].filter(Boolean).map(({ title, run }) => {
    const button = html("button", { type: "button" }, title);
    button.addEventListener("click", () => {
      dismiss();
      byId("map").focus();
      run?.();
    });
    return button;
  });
  return html("p", { class: isFault ? "message fault" : "message" }, html("span", {}, text), ...buttons);
}
