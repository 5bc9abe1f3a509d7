// The address's fragment: a page's path, or a token on its way in.

let shown = "";
let unsaved = null;
let confirm;

function decode(segment) {
  try {
    return decodeURIComponent(segment);
  } catch {
    return segment;
  }
}

export const currentPath = () => shown.split("/").slice(1).filter(Boolean).map(decode);
export const href = (...segments) => `#/${segments.map(encodeURIComponent).join("/")}`;

export function go(address) {
  location.hash = address;
}

/** Change the address without a visit. */
export function rewrite(address) {
  shown = address;
  history.replaceState(null, "", location.pathname + location.search + address);
}

/** `work` has `atRisk()`, and `discard()` for when the user leaves all the same. */
export function guardLeaving(work) {
  unsaved = work;
}

export async function mayLeave() {
  const work = unsaved;
  if (!work?.atRisk()) return true;
  if (!(await confirm())) return false;
  work.discard();
  return true;
}

export function listen({ show, signIn, confirmLeaving }) {
  confirm = confirmLeaving;
  async function arrive() {
    const address = location.hash;
    const token = /^#token=(.+)/.exec(address)?.[1];
    if (token || unsaved?.atRisk()) {
      rewrite(shown);
      if (!(await mayLeave())) return;
    }
    rewrite(token ? "" : address);
    await (token ? signIn(decode(token)) : show());
  }
  addEventListener("hashchange", arrive);
  addEventListener("beforeunload", (event) => unsaved?.atRisk() && event.preventDefault());
  arrive();
}
