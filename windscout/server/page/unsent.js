// Edits that the server has not acknowledged are kept in the browser, so that they outlive a reload.

const TAB = crypto.randomUUID();

const prefixOf = (state) => `windscout ${state.workspace} `;

// `edits` are {draft, label}, and follow on `revision`. The first may be on its way; the last holds all.
export function keepUnsent(state, revision, edits) {
  try {
    const kept = edits.length > 2 ? [edits[0], edits.at(-1)] : edits;
    if (kept.length) localStorage.setItem(prefixOf(state) + TAB, JSON.stringify({ revision, edits: kept }));
    else localStorage.removeItem(prefixOf(state) + TAB);
    return true;
  } catch {
    return false; // the storage is full, or switched off
  }
}

// Return {revision, edits} that an earlier page left behind, or null.
export function takeUnsent(state) {
  try {
    const key = Object.keys(localStorage).find((each) => each.startsWith(prefixOf(state)));
    const unsent = key ? JSON.parse(localStorage.getItem(key)) : null;
    if (key) localStorage.removeItem(key);
    return unsent;
  } catch {
    return null;
  }
}
