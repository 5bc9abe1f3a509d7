// Unsaved changes go to the server as they are made. Until it has them, this tab does.

import { call, get } from "../core/api.js";
import * as session from "../core/session.js";

/** @typedef {import("./ties.js").Content & { based_on: number, names: Record<string, string> }} Edits */
/** @typedef {{ edits: Edits | null, token: string, done: () => void }} Change */

const PAUSE_MS = 1000;
const RETRY_MS = 10_000;

/** @type {Map<string, Change>} The latest change to each list that the server does not have. */
const waiting = new Map();
/** @type {Set<string>} */
const sending = new Set();

/** @param {number} ms */
const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

/** @type {(url: string, edits: Edits | null) => Promise<unknown>} */
function send(url, edits) {
  if (!edits) return call("DELETE", `${url}/unsaved`);
  const { names: _, ...json } = edits;
  return call("PUT", `${url}/unsaved`, { json });
}

/**
 * One request at a time, and none for somebody who is no longer the one signed in.
 * @param {string} url
 */
async function sendWhileWaiting(url) {
  sending.add(url);
  for (let change = waiting.get(url); change; change = waiting.get(url)) {
    const mine = change.token === session.token();
    const error = mine
      ? await send(url, change.edits).then(
          () => null,
          (each) => each,
        )
      : { status: 401 };
    const passing = error && (!error.status || error.status === 429 || error.status >= 500);
    if (!passing && waiting.get(url) === change) {
      waiting.delete(url);
      if (!error) session.keepEdits(url, null);
      change.done();
    }
    await pause(passing ? RETRY_MS : PAUSE_MS);
  }
  sending.delete(url);
}

/**
 * Keep `edits`, or with null forget them. `done` is called once the server has answered.
 * @type {(url: string, edits: Edits | null, done: () => void) => void}
 */
export function keep(url, edits, done) {
  session.keepEdits(url, edits);
  waiting.set(url, { edits, token: session.token(), done });
  if (!sending.has(url)) sendWhileWaiting(url);
}

/** @param {string} url */
export const onlyInThisTab = (url) => Boolean(session.unsavedEdits(url));

/**
 * What the user left unsaved here or on another device. The server's copy has `kept_at`.
 * @type {(url: string, options: { open: boolean }) => Promise<Edits | null>}
 */
export async function recover(url, { open }) {
  const here = session.unsavedEdits(url);
  if (here?.ranking) return here;
  const forgotten = waiting.get(url)?.token === session.token();
  return open && !forgotten ? get(`${url}/unsaved`) : null;
}
