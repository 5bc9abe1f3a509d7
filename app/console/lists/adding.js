// Finding whom to rank.

import { h } from "../core/dom.js";
import { nameOf, number } from "../core/words.js";
import { chooser } from "../ui/chooser.js";
import { form } from "../ui/dialog.js";
import { hint } from "../ui/notices.js";
import { picker } from "./picker.js";

const NO_MATCH = { id: null, name: "No match" };

function add(list, row, entries) {
  list.learn({ names: Object.fromEntries(entries.map(({ id, name }) => [id, id && name])) });
  list.edit([...list.ranking, row]);
  return `Added ${list.label(row)} at position ${number(list.rows.length)}.`;
}

function pairBuilder(list) {
  const outcome = h("p.hint", { role: "status" });
  const sides = list.owner.members.map((member, at) =>
    chooser(`Programme for ${nameOf(member)}`, `${list.match.url}/directory/hospitals`, {
      pinned: () => [NO_MATCH, sides[1 - at].chosen].filter((each, i) => i === 0 || each?.id),
    }),
  );
  function submit() {
    const entries = sides.map((side) => side.chosen);
    const [one, other] = entries.map((entry) => entry.id);
    const row = one === other ? one : [one, other];
    if (row === null) {
      outcome.textContent = "A row has to place at least one of you.";
    } else if (list.positionOf(row)) {
      outcome.textContent = `That row is already at position ${number(list.positionOf(row))}.`;
    } else {
      outcome.textContent = add(list, row, entries);
      for (const side of sides) side.choose(null);
    }
  }
  const help = hint("One programme for both, one each, or “No match” for one partner.");
  const element = form({ body: [help, sides], action: "Add this row", tone: "normal", submit });
  return { element: [element, outcome], draw() {} };
}

/** The element has `draw()`. On a narrow screen it starts folded, unless the list is empty. */
export function addingPanel(list) {
  const { element, news, draw } = (list.pairs ? pairBuilder : picker)(list);
  const open = list.rows.length === 0 || matchMedia("(min-width: 60rem)").matches;
  const summary = h("summary", `Add ${list.noun}s`);
  const panel = h("details.card.adding", { open }, summary, h("div.stack", element));
  return Object.assign(panel, { draw, news });
}
