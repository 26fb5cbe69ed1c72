// Form fields that follow the draft without undoing what the user is typing.

import { tell } from "../messages.js";

// A field is written only when what it stands for has changed.
export function setValue(field, value) {
  if (field.dataset.shown === String(value)) return;
  field.dataset.shown = field.value = value;
}

// A field shows its old value again, until `apply` has put the new one into the draft.
export function onChange(field, apply) {
  field.addEventListener("change", () => {
    const isNumber = field.type === "number";
    const value = isNumber ? field.valueAsNumber : field.value;
    const isValid = !isNumber || (Number.isFinite(value) && !field.validity.rangeUnderflow);
    field.value = field.dataset.shown;
    if (isValid) apply(value);
    else {
      tell(
        `That is no number of metres${field.min ? ` from ${field.min} up` : ""}, so nothing was changed.`,
        { isFault: true },
      );
    }
  });
}
