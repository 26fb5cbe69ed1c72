// Requests to the server. Each carries the token of the page's own address.

import { update } from "./store.js";

const TOKEN = new URLSearchParams(location.search).get("token");
const MOST_KEPT_ALIVE = 60_000; // bytes; a browser refuses to send more after its page has gone
const GONE = "The server does not answer. Start windscout edit again, and open the address that it prints.";
const RESTARTED = "The server was started again. Open the new address that it printed.";

export const withToken = (url) => `${url}${url.includes("?") ? "&" : "?"}token=${encodeURIComponent(TOKEN)}`;

// `isOutage` means that nobody considered the request. `reply` is the server's JSON.
export class Refusal extends Error {
  constructor(message, { isOutage = false, reply = {} }) {
    super(message);
    Object.assign(this, { isOutage, reply });
  }
}

function reportOutage(outage) {
  update({ outage });
  return new Refusal(outage, { isOutage: true });
}

export async function ask(path, body, { outlivesPage = false } = {}) {
  const options = {};
  if (body) {
    const json = new Blob([JSON.stringify(body)], { type: "application/json" });
    Object.assign(options, {
      method: "POST",
      body: json,
      keepalive: outlivesPage && json.size < MOST_KEPT_ALIVE,
    });
  }
  let response;
  let text;
  try {
    response = await fetch(withToken(`/api/${path}`), options);
    text = await response.text();
  } catch {
    throw reportOutage(GONE);
  }
  if (response.status === 401 || response.status === 403) throw reportOutage(RESTARTED);
  update({ outage: null });
  const reply = response.headers.get("Content-Type")?.includes("json") ? JSON.parse(text) : {};
  if (response.ok) return reply;
  throw new Refusal(reply.error ?? `The server failed (${response.status}). Its terminal may say why.`, {
    reply,
  });
}

// Return a function that runs `job` with one call in flight. Of the calls that wait, only the latest runs.
export function latestWins(job) {
  let waiting = null;
  let isBusy = false;
  return async (...given) => {
    waiting = given;
    if (isBusy) return;
    isBusy = true;
    try {
      while (waiting) {
        const next = waiting;
        waiting = null;
        await job(...next);
      }
    } finally {
      isBusy = false;
    }
  };
}
