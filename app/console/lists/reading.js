// A list's rows, to be read.

import { h } from "../core/dom.js";
import { nameOf, number } from "../core/words.js";
import { badge, named } from "../ui/notices.js";
import { inMemory, paged } from "../ui/table.js";
import { idsIn, linesOf, sharedLists } from "./ties.js";

export function rowContent(list, { row, tied }) {
  const place = (id) => (id === null ? h("em", "No match") : named(list.names.get(id), id));
  const side = (who, id) => h("div.side", h("small.who", who), place(id));
  const { members } = list.owner;
  let content;
  if (Array.isArray(row)) content = row.map((id, at) => side(nameOf(members[at]), id));
  else content = list.pairs ? side("Both", row) : place(row);
  const skipped = idsIn(row).some((id) => list.skipped.has(id));
  return h(
    "div.entry",
    content,
    tied && h("span.unseen", "Tied."),
    skipped && badge("warn", "Left the match: skipped"),
  );
}

export const rankWords = ({ rank, tied }) => number(rank) + (tied ? "=" : "");
export const lineTag = ({ tied, joined }) => `li${tied ? ".tied" : ""}${joined ? ".joined" : ""}`;

export const fixedRow = (list, line) =>
  h(lineTag(line), h("span.position", rankWords(line)), rowContent(list, line));

export function readOnlyRows(list, ranking, label) {
  const item = (line) => fixedRow(list, line);
  return paged({
    source: inMemory(linesOf(ranking)),
    draw: (items) => h("ol.ranking.fixed", { "aria-label": label, tabindex: 0 }, items.map(item)),
    nothing: "This list is empty.",
    limit: 100,
  });
}

export function firstYearList(list, { advanced, ranking }, ...more) {
  const title = `First year, if matched to ${advanced.map(list.name).join(" or ")}`;
  const gone = advanced.filter((id) => list.skipped.has(id)).map(list.name);
  return h(
    "div.stack.tight",
    h("h3", title),
    gone.length > 0 && h("p", badge("warn", `Left the match: ${gone.join(", ")}`)),
    readOnlyRows(list, ranking, title),
    more,
  );
}

export function wholeList(list, { ranking, supplemental = {} }, label) {
  const firstYears = sharedLists(supplemental).map((shared) => firstYearList(list, shared));
  return h("div.stack", readOnlyRows(list, ranking, label), firstYears);
}
