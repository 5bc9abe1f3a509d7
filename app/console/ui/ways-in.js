// The ways in for somebody who has no link at hand, and whom to ask.

import { get, post } from "../core/api.js";
import { fill, h } from "../core/dom.js";
import { field, linkButton } from "./controls.js";
import { form } from "./dialog.js";
import { card, hint, later, notice } from "./notices.js";

/** @type {Record<string, [string, string]>} */
const OUTCOMES = {
  unknown: [
    "Your account has no place here",
    "Nobody in a match has its address. You may be listed under another one.",
  ],
  unverified: [
    "Your address is not verified",
    "Your organisation does not vouch for this account's address. Ask for a link by mail.",
  ],
  failed: ["That sign-in did not go through", "It was cancelled, or took too long. Try again."],
  unavailable: ["Your organisation's sign-in cannot be used now", "Try later, or use a link."],
};

function outcome() {
  const name = location.hash.replace("#sign-in=", "");
  return Object.hasOwn(OUTCOMES, name) && notice("warn", ...OUTCOMES[name]);
}

/** @param {"smtp" | "files"} by */
function mailForm(by) {
  const sent = h("div.slot", { role: "status" });
  /** @param {Record<string, string>} values */
  async function submit({ email }) {
    fill(sent);
    await post("sign-in-links", { email: email.trim() });
    const where =
      by === "smtp"
        ? "a link is on its way. It works for 30 minutes. Look among your spam too."
        : "a link is now in a file on the server. Ask whoever runs this service for it.";
    fill(sent, notice("good", null, `If ${email.trim()} is known here, ${where}`));
  }
  const help =
    by === "smtp"
      ? "The address that the match has for you."
      : "This service has no mail server yet, so its messages reach only its operator.";
  const options = { inputmode: "email", autocomplete: "email", autocapitalize: "none", help };
  const body = field("Email address", "email", { ...options, required: true });
  return [form({ body, action: "Mail me a link", submit }), sent];
}

/** @param {HTMLElement} byLink It is there at once, whether or not the rest can be loaded. */
export function waysIn(byLink) {
  const help = h("div.slot");
  const others = later(async () => {
    const { mail, single_sign_on, contact } = await get("sign-in-options");
    fill(help, contact && hint("For help: ", h("bdi", contact)));
    const label = "Sign in with your organisation's account";
    return [
      single_sign_on && card(null, h("p", linkButton(label, "oidc/start", "primary"))),
      card(null, mailForm(mail)),
    ];
  });
  return [outcome(), others, byLink, help];
}
