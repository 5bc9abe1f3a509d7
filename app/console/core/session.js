// The token and any unsaved lists. They belong to this tab, and end with it.

// A browser may refuse storage, or run out of it. What it refuses lasts until a reload.
const memory = new Map();
const scoped = (key) => `couplematch ${location.pathname} ${key}`;

export function recall(key) {
  if (memory.has(key)) return memory.get(key);
  try {
    return JSON.parse(sessionStorage.getItem(scoped(key)));
  } catch {
    return null;
  }
}

export function keep(key, value) {
  memory.set(key, value);
  try {
    sessionStorage.removeItem(scoped(key));
    if (value !== null) sessionStorage.setItem(scoped(key), JSON.stringify(value));
  } catch {
    // See above.
  }
}

export const token = () => recall("token");
export const start = (secret) => keep("token", secret);

export function forgetAll() {
  for (const key of ["token", "holder", "unsaved"]) keep(key, null);
}

/** An unsaved list outlasts an expired token, but never passes to somebody else. */
export function belongTo(me) {
  const holder = JSON.stringify([me.role, me.match, me.subject]);
  if (recall("holder") !== holder) keep("unsaved", null);
  keep("holder", holder);
}

let expired = () => {};
export const onExpiry = (listener) => (expired = listener);

export function expire(refused) {
  if (refused !== token()) return;
  keep("token", null);
  expired();
}
