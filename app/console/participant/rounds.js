// A participant's pages in the round that they have chosen. `#/round/ID` chooses one.

import { get } from "../core/api.js";
import { href, rewrite } from "../core/router.js";
import * as pages from "./pages.js";

/** @typedef {{ role: string, subject: string, match: string }} Me */

/** @param {Me} me */
const keyOf = (me) => `couplematch.round ${JSON.stringify([me.match, me.role, me.subject])}`;

/** @param {string} id */
export const roundAddress = (id) => href("round", id);

/**
 * @param {Me} me
 * @returns {Promise<Me>}
 */
async function inChosenRound(me) {
  const round = sessionStorage.getItem(keyOf(me));
  if (!round || round === me.match) return me;
  try {
    return await get("v1/me", { round });
  } catch (/** @type {any} */ error) {
    if (error.status !== 403) throw error;
    sessionStorage.removeItem(keyOf(me));
    return me;
  }
}

/**
 * @param {Me} signedIn
 * @param {string[]} path
 * @param {object} page
 */
export async function open(signedIn, path, page) {
  const choosing = path[0] === "round" && path[1];
  if (choosing) {
    sessionStorage.setItem(keyOf(signedIn), path[1]);
    rewrite("");
  }
  const view = await pages.open(await inChosenRound(signedIn), choosing ? [] : path, page);
  const before = view.match.previous_round;
  if (!before) return view;
  /** @type {{ items: { id: string }[] }} */
  const { items } = await get(`${view.match.url}/rounds`);
  if (!items.some(({ id }) => id === before)) return view;
  return {
    ...view,
    sections: [...view.sections, { label: "Earlier round", href: roundAddress(before) }],
  };
}
