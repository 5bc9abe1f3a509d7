// After the match: the next round, agreements, and the final placements.

import { download, get, post } from "../core/api.js";
import { h } from "../core/dom.js";
import { go, href } from "../core/router.js";
import { fullTime, msUntil } from "../core/time.js";
import { count, nameOf } from "../core/words.js";
import { button, buttons, field, linkButton } from "../ui/controls.js";
import { ask } from "../ui/dialog.js";
import { card, hint, notice } from "../ui/notices.js";
import { agreementsCard } from "./agreements.js";

/**
 * @typedef {{ id: string, url: string, state: string, status_at: string | null }} Match
 * @typedef {{ match: Match, page: { reload: () => unknown } }} Context
 * @typedef {{ id: string, name: string, number: number }} Round
 */

const NAMED = 10;

/**
 * @param {Match} match
 * @param {Round[]} rounds
 */
async function openRound(match, rounds) {
  const [first, number] = [rounds[0], rounds.length + 1];
  const opened = await ask({
    title: "Open the next round",
    body: [
      "It starts with the unmatched applicants and the unfilled seats, and with no lists. " +
        "People keep their sign-in, and their result page leads them there.",
      field("Name", "name", { required: true, value: `${first.name}, round ${number}` }),
      field("Id", "id", { required: true, value: `${first.id}-${number}` }),
    ],
    action: "Open the round",
    submit: (/** @type {object} */ values) => post(`${match.url}/next-round`, values),
  });
  if (opened) go(href("matches", opened.id, "overview"));
}

/**
 * @param {Match} match
 * @param {Round[]} rounds
 */
function roundCard(match, rounds) {
  const next = rounds[rounds.findIndex(({ id }) => id === match.id) + 1];
  if (next) {
    const link = linkButton(`Go to ${next.name}`, href("matches", next.id, "overview"), "primary");
    return card("The next round", buttons(link));
  }
  return card(
    "The next round",
    hint("Give the unmatched applicants and the unfilled seats another chance."),
    buttons(button("Open the next round", () => openRound(match, rounds), { tone: "primary" })),
  );
}

/** @param {Context} context */
export async function afterwardsPage(context) {
  const { match } = context;
  if (!match.status_at || msUntil(match.status_at) > 0) {
    const when = match.status_at ? `on ${fullTime(match.status_at)}` : "when you publish";
    return notice("info", null, `This opens once applicants learn whether they matched, ${when}.`);
  }
  const rounds = await get(`${match.url}/rounds`);
  /** @param {string} format */
  const final = (format) => () => download(`${match.url}/final-placements`, { query: { format } });
  return [
    roundCard(match, rounds.items),
    agreementsCard(context),
    card(
      "Final placements",
      hint("Everybody's place over all published rounds, with what was agreed after them."),
      buttons(button("Download a workbook", final("xlsx")), button("Download CSV", final("csv"))),
    ),
  ];
}

/**
 * @param {{ id: string, name: string | null }[]} entries
 * @param {string} noun
 * @param {string} what
 */
function changes(entries, noun, what) {
  const names = entries.slice(0, NAMED).map(nameOf).join(", ");
  const more = entries.length > NAMED ? ", and others" : "";
  return entries.length > 0 && h("li", `${count(entries.length, noun)} ${what}: ${names}${more}.`);
}

/**
 * For a later round: a warning if the round before has changed since this one followed it.
 * @param {Context} context
 */
export async function roundUpdate({ match, page }) {
  const address = `${match.url}/round-update`;
  const update = await get(address).catch((/** @type {{ status: number }} */ error) => {
    if (error.status !== 409) throw error;
  });
  if (!update) return notice("warn", null, "The round before this one has no released result.");
  const lines = [
    changes(update.joining, "applicant", "to add, who now lack a place"),
    changes(update.leaving, "applicant", "to withdraw, who now have a place"),
    changes(update.capacities, "programme", "with other unfilled seats"),
  ];
  if (!lines.some(Boolean)) return null;
  const apply = () => post(address).then(page.reload);
  return notice(
    "warn",
    "The round before this one has changed",
    h("ul", lines),
    match.state === "published"
      ? "To follow that, retract this round's results first."
      : buttons(button("Update this round", apply)),
  );
}
