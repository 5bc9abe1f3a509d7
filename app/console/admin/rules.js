// A match's rules, the words that greet its participants, and its lottery.

import { call } from "../core/api.js";
import { h } from "../core/dom.js";
import { button, buttons, field, labelled, tick } from "../ui/controls.js";
import { ask } from "../ui/dialog.js";
import { card, facts, hint } from "../ui/notices.js";

/**
 * @typedef {object} Match
 * @property {string} url
 * @property {string} state
 * @property {"one-hospital" | "pairs" | null} couples_rank
 * @property {boolean} allow_ties
 * @property {string | null} welcome
 * @property {string | null} contact
 * @property {string | null} lottery
 * @property {boolean} lottery_chosen
 * @typedef {{ match: Match, page: { reload: () => unknown } }} Context
 */

const COUPLES = {
  "one-hospital": [
    "One programme for both",
    "Partners are placed together or not at all. A couple can put a programme one seat over.",
  ],
  pairs: [
    "A programme for each",
    "Partners rank pairs, and may go to different programmes, as in the NRMP.",
  ],
};

/**
 * The choice of how couples rank. A match that has made none keeps taking both.
 * @param {Match["couples_rank"]} chosen
 */
export function couplesField(chosen) {
  const choices = Object.entries(COUPLES).map(([value, [label, help]]) =>
    tick(label, "couples_rank", { type: "radio", value, help, checked: value === chosen }),
  );
  return h("fieldset", h("legend", "How do couples rank?"), choices);
}

/** @param {Context} context */
async function changeRules({ match, page }) {
  const welcome = h("textarea", { name: "welcome", rows: 4, maxlength: 4000 }, match.welcome);
  /** @param {Record<string, string>} values */
  const submit = (values) =>
    call("PATCH", match.url, {
      json: {
        couples_rank: values.couples_rank ?? null,
        allow_ties: "allow_ties" in values,
        welcome: values.welcome.trim() || null,
        contact: values.contact.trim() || null,
      },
    });
  const changed = await ask({
    title: "Rules and welcome",
    body: [
      couplesField(match.couples_rank),
      tick("Participants may tie entries on their lists", "allow_ties", {
        checked: match.allow_ties,
        help: "A lottery then breaks the ties. Your own imports may always hold ties.",
      }),
      labelled("Welcome text", welcome, "Every participant reads this above their list."),
      field("Contact", "contact", {
        value: match.contact,
        maxlength: 500,
        help: "Whom to ask for help: a name, an address or a telephone number.",
      }),
    ],
    action: "Save",
    submit,
  });
  if (changed) await page.reload();
}

/** @param {Context} context */
export function rulesCard(context) {
  const { couples_rank, allow_ties, welcome, contact } = context.match;
  return card(
    "Rules and welcome",
    facts(
      ["Couples rank", couples_rank ? COUPLES[couples_rank][0] : "Either way, until you choose"],
      ["Ties", allow_ties ? "Participants may tie entries" : "Participants may not tie entries"],
      ["Welcome text", h("span.as-written", welcome ?? "None")],
      ["Contact", contact ?? "None"],
    ),
    buttons(button("Change the rules or welcome", () => changeRules(context))),
  );
}

/** @param {Context} context */
async function setLottery({ match, page }) {
  const changed = await ask({
    title: "Set the lottery",
    body: [
      "Everybody's ticket follows from this text, so take it from something that nobody " +
        "controls, such as dice thrown in public.",
      "Participants can see a lottery that you set, and the change goes on record. Runs made " +
        "before it cannot be published.",
      field("Lottery", "lottery", { required: true, maxlength: 500, autofocus: true }),
    ],
    action: "Set it",
    submit: (/** @type {object} */ json) => call("PATCH", match.url, { json }),
  });
  if (changed) await page.reload();
}

/** @param {Context} context */
export function lotteryCard(context) {
  const { lottery, lottery_chosen, state } = context.match;
  const origin = lottery_chosen
    ? "An administrator set it, and participants can see it."
    : "It was drawn when the match was created. Participants see it with their results.";
  return card(
    "The lottery",
    h("p", h("code.fingerprint", lottery)),
    hint(`It breaks ties, in the same way in every run. ${origin}`),
    state !== "published" && buttons(button("Set the lottery", () => setLottery(context))),
  );
}

/** The choice of how a run breaks ties. */
export function tiesField() {
  return h(
    "fieldset",
    h("legend", "Ties"),
    tick("Lottery", "ties", {
      type: "radio",
      value: "lottery",
      checked: true,
      help: "Anybody can check the draw, and it takes no account of how long a list is.",
    }),
    tick("Place the most", "ties", {
      type: "radio",
      value: "most-placed",
      help:
        "Searches for the way of breaking ties that places the most applicants, and never " +
        "places fewer than the lottery. It may miss the very best, and can reward a short list.",
    }),
  );
}
