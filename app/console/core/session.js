// The token and any unsaved lists. They belong to this tab, and end with it, unless their
// holder chooses to stay signed in.

import { remember, remembered } from "./device.js";

// A browser may refuse storage, or run out of it. What it refuses lasts until a reload.
const memory = new Map();
const scoped = (key) => `couplematch ${location.pathname} ${key}`;

function recall(key) {
  if (memory.has(key)) return memory.get(key);
  try {
    return JSON.parse(sessionStorage.getItem(scoped(key)));
  } catch {
    return null;
  }
}

function keep(key, value) {
  try {
    sessionStorage.removeItem(scoped(key));
    if (value !== null) sessionStorage.setItem(scoped(key), JSON.stringify(value));
    memory.delete(key);
  } catch {
    memory.set(key, value);
  }
}

export const isStaying = () => recall("staying") === true;

/** A tab that stays signed in is signed out together with the browser's other tabs. */
export function token() {
  const secret = recall("token");
  return isStaying() && secret !== remembered() ? null : secret;
}

export function start(secret) {
  keep("token", secret);
  keep("staying", (secret !== null && secret === remembered()) || null);
}

export function stay(wanted) {
  const secret = token();
  remember(wanted ? secret : null);
  start(secret);
}

if (!token()) start(remembered());

/** Each list has its own place, so that work on one never costs the unsaved edits to another. */
export const unsavedEdits = (url) => recall("unsaved")?.[url];

export function keepEdits(url, edits) {
  const all = { ...recall("unsaved"), [url]: edits };
  if (!edits) delete all[url];
  keep("unsaved", Object.keys(all).length > 0 ? all : null);
}

export function forgetAll() {
  remember(null);
  for (const key of ["token", "staying", "holder", "unsaved"]) keep(key, null);
}

/**
 * An unsaved list outlasts an expired token, but never passes to somebody else. Administrators
 * differ only in their tokens, so the end of the token stands in for the subject.
 */
export function belongTo(me) {
  const holder = JSON.stringify([me.role, me.match, me.subject ?? token().slice(-6)]);
  if (recall("holder") !== holder) keep("unsaved", null);
  keep("holder", holder);
}

let expired = () => {};
export const onExpiry = (listener) => (expired = listener);

export function expire(refused) {
  if (refused !== token()) return;
  if (refused === remembered()) remember(null);
  start(null);
  expired();
}
