// What a run's ties and reversions came to. A run with neither shows nothing.

import { get } from "../core/api.js";
import { h } from "../core/dom.js";
import { count, number } from "../core/words.js";
import { card, hint, later, named } from "../ui/notices.js";
import { pagedTable } from "../ui/table.js";

/** @typedef {{ url: string, lottery?: string, placed_beyond_lottery?: number }} Run */

/** @param {Run} run */
export function tiesCard({ lottery, placed_beyond_lottery: gain }) {
  if (lottery === undefined) return null;
  const words =
    gain === undefined
      ? "The lottery broke the ties."
      : `Ties were broken to place the most: ${count(gain, "more applicant")} than by the lottery.`;
  return card("Ties", h("p", words), hint("The lottery: ", h("code.fingerprint", lottery)));
}

/** @type {[string, (move: Record<string, string>) => unknown, string?][]} */
const MOVES = [
  ["From", (move) => named(move.donor_name, move.donor)],
  ["To", (move) => named(move.receiver_name, move.receiver)],
  ["Seats", (move) => number(move.seats), "number"],
];

/** @param {Run} run */
export function reversionsCard(run) {
  const [label, source] = ["Seats that were passed on", `${run.url}/reversions`];
  return later(async () => {
    const { total } = await get(source, { limit: 1 });
    return total > 0 && card(label, pagedTable({ label, source, limit: 10, columns: MOVES }));
  });
}
