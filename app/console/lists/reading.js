// A list's rows, to be read.

import { h } from "../core/dom.js";
import { nameOf, number } from "../core/words.js";
import { badge, named } from "../ui/notices.js";
import { inMemory, paged } from "../ui/table.js";
import { idsIn } from "./working-list.js";

export function rowContent(list, row) {
  const place = (id) => (id === null ? h("em", "No match") : named(list.names.get(id), id));
  const side = (who, id) => h("div.side", h("small.who", who), place(id));
  const { members } = list.owner;
  let content;
  if (!members) content = place(row);
  else if (!Array.isArray(row)) content = side("Both", row);
  else content = row.map((id, at) => side(nameOf(members[at]), id));
  const skipped = idsIn(row).some((id) => list.skipped.has(id));
  return h("div.entry", content, skipped && badge("warn", "Left the match: skipped"));
}

export function readOnlyRows(list, rows, label) {
  const item = ({ row, at }) => h("li", h("span.position", number(at + 1)), rowContent(list, row));
  return paged({
    source: inMemory(rows.map((row, at) => ({ row, at }))),
    draw: (items) => h("ol.ranking.fixed", { "aria-label": label, tabindex: 0 }, items.map(item)),
    nothing: "This list is empty.",
    limit: 100,
  });
}
