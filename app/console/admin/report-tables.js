// A run's hospitals and placements, and why a resident is where they are.

import { get, path } from "../core/api.js";
import { h } from "../core/dom.js";
import { number, ordinal } from "../core/words.js";
import { button } from "../ui/controls.js";
import { ask } from "../ui/dialog.js";
import { badge, card, hint, later, named } from "../ui/notices.js";
import { inMemory, pagedTable } from "../ui/table.js";
import { bar } from "./summary.js";

const LARGEST_PAGE = 1000;

/** A function that shows a hospital by name, for the replies that give only ids. */
export async function hospitalNamer(match) {
  const names = new Map();
  for (let offset = 0, total = 1; offset < total; offset += LARGEST_PAGE) {
    const page = await get(`${match.url}/hospitals`, { offset, limit: LARGEST_PAGE });
    for (const { id, name } of page.items) names.set(id, name);
    total = page.total;
  }
  return (id, more) => (id === null ? h("em", "Unmatched") : named(names.get(id), id, more));
}

function gauge({ load, capacity, overcapacity }) {
  const whole = Math.max(load, capacity, 1);
  const bars = [bar((load - overcapacity) / whole), bar(overcapacity / whole, "over")];
  return h("div.load", h("span.gauge", bars), `${number(load)} of ${number(capacity)}`);
}

function fullness({ overcapacity, unfilled, caused_by }) {
  if (unfilled) return badge("info", `${number(unfilled)} unfilled`);
  if (!overcapacity) return badge("none", "Full");
  const cause = caused_by && `Because of ${caused_by.kind} ${caused_by.id}`;
  const partners = caused_by?.kind === "couple" ? ` (${caused_by.residents.join(" and ")})` : "";
  return [badge("warn", `${number(overcapacity)} over`), cause && h("small", cause + partners)];
}

export const loadColumns = () => [
  ["Hospital", (each) => named(each.name, each.id)],
  ["Load", gauge],
  ["State", fullness],
];

export function loadsTable(_, run) {
  const kinds = [
    ["", "All"],
    ["overfilled", "Overfilled"],
    ["unfilled", "Unfilled"],
    ["full", "Full"],
  ];
  return card(
    "Load against capacity",
    hint("The overfilled come first, then the unfilled."),
    pagedTable({
      label: "Load against capacity",
      source: `${run.url}/hospitals`,
      search: "Search hospitals",
      filter: ["Show", "only", kinds],
      nothing: "There are no hospitals in this run.",
      columns: loadColumns(),
    }),
  );
}

function explain(match, run, { resident, name }) {
  async function answer() {
    const address = run.url + path`/residents/${resident}/explanation`;
    const [{ summary, missed }, hospital] = await Promise.all([get(address), hospitalNamer(match)]);
    return [
      h("p", summary),
      missed.length > 0 &&
        pagedTable({
          label: "Higher choices",
          source: inMemory(missed),
          columns: [
            ["Choice", (each) => ordinal(each.choice), "short"],
            ["Programme", (each) => [...new Set(each.hospitals)].map((id) => hospital(id))],
            ["Why not", (each) => each.reason, "prose"],
          ],
        }),
      hint("This reveals how hospitals ranked. Do not pass it on to the resident."),
    ];
  }
  return ask({ title: `The placement of ${name || resident}`, body: later(answer), wide: true });
}

export function placementsTable({ match }, run) {
  const place = ({ hospital, hospital_name }) =>
    hospital === null ? h("em", "Unmatched") : named(hospital_name, hospital);
  const why = (each) =>
    button("Why?", () => explain(match, run, each), {
      tone: "small",
      about: each.name || each.resident,
    });
  return card(
    "Placements",
    pagedTable({
      label: "Placements",
      source: `${run.url}/placements`,
      search: "Search by resident, or a hospital's id",
      filter: [
        "Show",
        "matched",
        [
          ["", "All"],
          ["true", "Matched"],
          ["false", "Unmatched"],
        ],
      ],
      nothing: "There are no residents in this run.",
      columns: [
        [
          "Resident",
          (each) => named(each.name, each.resident, each.couple && `couple ${each.couple}`),
        ],
        ["Placed at", place],
        ["Choice", ({ choice }) => (choice ? ordinal(choice) : ""), "number"],
        ["Actions", why, "actions"],
      ],
    }),
  );
}
