// What surrounds every page: who is signed in, to which match, and the sections.

import { fill, h } from "../core/dom.js";
import { isAdmin, whoIs } from "../core/roles.js";
import { button } from "./controls.js";
import { stayingTick } from "./staying.js";

export function navLink({ label, href, current, step, flag }) {
  return h(
    "a",
    { href, "aria-current": current && "page", "data-key": href },
    step && h("span.step", { "aria-hidden": "true" }, step),
    label,
    flag && h("span.badge.warn", flag),
  );
}

export function drawFrame({ me, match, sections = [], signOut }) {
  const who = me && whoIs(me);
  document.body.dataset.layout = me && isAdmin(me) && match ? "sidebar" : me ? "tabs" : "bare";
  fill(
    document.getElementById("masthead"),
    h("img", { src: "console/icon.svg", alt: "", width: 32, height: 32 }),
    h("div.identity", h("strong", match?.name ?? "couplematch"), who && h("small", who)),
    me && stayingTick(),
    signOut && button("Sign out", signOut, { tone: "small" }),
  );
  fill(document.getElementById("sections"), sections.map(navLink));
}
