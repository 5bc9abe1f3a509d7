// An applicant's result, and where to go from it.

import { get } from "../core/api.js";
import { h } from "../core/dom.js";
import { fullTime } from "../core/time.js";
import { ordinal } from "../core/words.js";
import { buttons, linkButton } from "../ui/controls.js";
import { hint, later, notice } from "../ui/notices.js";
import { roundAddress } from "./rounds.js";

/**
 * @typedef {{ id: string, name: string }} Round
 *
 * @typedef {object} Result
 * @property {boolean} matched
 * @property {string} placements_at
 * @property {{ couple: string | null } | null} list_used
 * @property {string | null} [hospital]
 * @property {string | null} [hospital_name]
 * @property {string | null} [supplemental]
 * @property {string | null} [supplemental_name]
 * @property {number | null} [choice]
 * @property {Record<string, string> | null} [partner]
 * @property {boolean} [one_year_only]
 * @property {"placement" | "release"} [agreed]
 * @property {Round} [next_round]
 */

/** @param {Result} result */
function headline({ matched, one_year_only, agreed }) {
  if (agreed) return matched ? "You have a place, by agreement" : "You were released, by agreement";
  if (one_year_only) return "You have matched for one part of your training only";
  return matched ? "You have matched" : "You did not match";
}

/** @param {Result} result */
function firstYear({ hospital, supplemental, supplemental_name, one_year_only }) {
  if (supplemental) {
    return h("p", "Your first year is at ", h("strong", supplemental_name || supplemental), ".");
  }
  if (!hospital || !one_year_only) return null;
  const advanced = supplemental === null;
  return h("p", advanced ? "You still need a first year." : "This place is for your first year.");
}

/**
 * @param {{ me: { partner_name?: string } }} context
 * @param {Result} result
 */
export function placementView({ me }, result) {
  const { matched, hospital, hospital_name, choice, partner, next_round } = result;
  const whose = result.list_used?.couple ? "joint " : "";
  const partnerPlace = partner?.matched ? partner.hospital_name || partner.hospital : null;
  const onward = next_round
    ? "This is not the end: there is another round, and you are in it."
    : "This is not the end. Programmes that still have seats are listed below, and any further " +
      "round will show here.";
  return h(
    matched ? "section.card.stack.outcome.matched" : "section.card.stack.outcome",
    h("h2", headline(result)),
    hospital && h("p.placement", h("bdi", hospital_name || hospital)),
    firstYear(result),
    hospital && choice && h("p", `This was your ${ordinal(choice)} ${whose}choice.`),
    hospital && choice && choice > 1 && hint("The count skips any programme that left the match."),
    matched &&
      !hospital &&
      h("p", `You learn where on ${fullTime(result.placements_at)} (your local time).`),
    partner &&
      h(
        "p",
        `${me.partner_name || partner.id} `,
        partnerPlace ? ["has matched to ", h("strong", partnerPlace), "."] : "did not match.",
      ),
    !matched && h("p", onward),
    !matched && next_round && roundButton(next_round),
  );
}

/** @param {Round} round */
const roundButton = ({ id, name }) =>
  buttons(linkButton(`Go to ${name}`, roundAddress(id), "primary"));

/**
 * For a programme: the way to the next round, if it is in one.
 * @param {{ id: string, url: string }} match
 */
export function programmesNextRound(match) {
  return later(async () => {
    /** @type {{ items: Round[] }} */
    const { items } = await get(`${match.url}/rounds`);
    const next = items[items.findIndex(({ id }) => id === match.id) + 1];
    return next && notice("info", "Your unfilled seats are in another round", roundButton(next));
  });
}
