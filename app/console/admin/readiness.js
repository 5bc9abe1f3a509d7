// What to settle before a run, and what holds whichever relaxed algorithm is chosen.

import { get } from "../core/api.js";
import { fill, h } from "../core/dom.js";
import { capital, count, number, ordinal } from "../core/words.js";
import { button, buttons } from "../ui/controls.js";
import { badge, card, figures, hint, later, named, notice } from "../ui/notices.js";
import { inMemory, pagedTable } from "../ui/table.js";
import { hospitalNamer, loadColumns } from "./report-tables.js";

const EVERYBODY = 100_000;

function finding({ to }, { code, title, remedy, count: total, concerned }) {
  const target = ({ kind, id }) =>
    code === "unanswered-couple-request"
      ? to("participants", "request")
      : to("participants", kind, id);
  return h(
    "details.card",
    { open: total <= 5 },
    h("summary", `${title} `, badge("warn", number(total)), h("small", remedy)),
    pagedTable({
      label: title,
      source: inMemory(concerned),
      search: total > 10 && "Search these",
      limit: 10,
      columns: [
        ["Who", (each) => h("a", { href: target(each) }, named(each.name, each.id, each.kind))],
        ["Detail", (each) => capital(each.detail)],
      ],
    }),
  );
}

async function feasibility(match) {
  const { fits, extra_seats, summary, hospitals } = await get(`${match.url}/feasibility`);
  const source = inMemory(hospitals);
  const verdict = fits ? "No extra seat is needed" : `At least ${count(extra_seats, "extra seat")}`;
  return [
    notice(fits ? "good" : "warn", verdict, summary),
    !fits && pagedTable({ label: "Extra seats", source, limit: 10, columns: loadColumns() }),
  ];
}

async function bounds(match) {
  const [found, hospital] = await Promise.all([get(`${match.url}/bounds`), hospitalNamer(match)]);
  const place = (id, choice) => hospital(id, choice && `${ordinal(choice)} choice`);
  const settled = (unit) => unit.best === unit.worst;
  return [
    h("p", found.summary),
    figures(
      ["Always matched", number(found.always_matched)],
      ["Sometimes matched", number(found.sometimes_matched)],
      ["Never matched", number(found.never_matched)],
      ["Depend on the algorithm", number(found.undecided)],
    ),
    pagedTable({
      label: "Best and worst placements",
      source: inMemory(
        found.units.toSorted((one, other) => settled(one) - settled(other)),
        (unit) => [unit.id, ...unit.residents, unit.matched].join(" "),
      ),
      search: "Search residents and couples by id",
      limit: 10,
      nothing: "There are no residents.",
      columns: [
        ["Who", (unit) => `${capital(unit.kind)} ${unit.id}`],
        ["At best", (unit) => place(unit.best, unit.best_choice)],
        ["At worst", (unit) => place(unit.worst, unit.worst_choice)],
      ],
    }),
    pagedTable({
      label: "How often hospitals fill",
      source: inMemory(found.hospitals),
      search: "Search hospitals, or for “never”",
      limit: 10,
      nothing: "There are no hospitals.",
      columns: [
        ["Hospital", (each) => named(each.name, each.id)],
        ["Capacity", (each) => number(each.capacity), "number"],
        ["Full", (each) => capital(each.full)],
      ],
    }),
  ];
}

/** These solve the whole market, so they wait to be asked. */
function question(title, action, answer, possible) {
  const box = h("div");
  const work = () => fill(box, later(answer, "Working it out…"));
  const unfit = "This is a question about relaxed outcomes, and some couples rank pairs.";
  return card(title, fill(box, possible ? buttons(button(action, work)) : hint(unfit)));
}

export async function readinessPage(context) {
  const { match, page } = context;
  const report = await get(`${match.url}/readiness`, { limit: EVERYBODY });
  if (report.hospitals === 0 || report.residents === 0) {
    const start = h("p", h("a", { href: context.to("import") }, "Import hospitals and residents"));
    return notice("info", "There is nobody to match yet", start);
  }
  const relaxed = report.algorithms.includes("hospital-optimal");
  const again = buttons(button("Check again", page.reload, { tone: "small" }));
  return [
    report.ready
      ? notice("good", "Ready to run", "Every list is certified, and nothing looks amiss.", again)
      : notice(
          "warn",
          `${count(report.findings.length, "thing")} to look at`,
          "You can run the match meanwhile. Open each to see whom it concerns.",
          again,
        ),
    figures(
      ...["hospitals", "seats", "residents", "couples"].map((key) => [
        capital(key),
        number(report[key]),
      ]),
    ),
    report.findings.map((each) => finding(context, each)),
    question("Are extra seats needed?", "Check the seats", () => feasibility(match), relaxed),
    question(
      "What holds in every relaxed stable outcome?",
      "Find the bounds",
      () => bounds(match),
      relaxed,
    ),
  ];
}
