// A resident's result or a hospital's roster, as far as it is released, and the unfilled seats.

import { get, getMatch, path } from "../core/api.js";
import { h } from "../core/dom.js";
import { fullTime, msUntil } from "../core/time.js";
import { count, nameOf, number, ordinal } from "../core/words.js";
import { card, facts, figures, fingerprint, hint, named, notice } from "../ui/notices.js";
import { inMemory, pagedTable } from "../ui/table.js";

const released = (match, stage) =>
  match[stage] && Date.parse(match[stage]) <= Date.parse(match.now);
const when = (moment) => `${fullTime(moment)} (your local time)`;

function waiting({ me, match }) {
  if (!match.status_at) {
    return notice("info", "No results yet", "They appear here once the administrator publishes.");
  }
  const resident = me.role === "resident";
  return notice(
    "info",
    resident ? "Your result is not released yet" : "Your roster is not released yet",
    facts(resident && ["Whether you matched", when(match.status_at)], [
      resident ? "Where" : "Release",
      when(match.placements_at),
    ]),
  );
}

function listUsed(used) {
  if (!used) return card("The list that was used", h("p", "No certified list was in force."));
  return card(
    "The list that was used",
    facts(
      ["List", `Version ${used.version} of your ${used.couple ? "joint " : ""}list`],
      ["Fingerprint", fingerprint(used.fingerprint)],
    ),
    hint("It is the same as on your receipt if, and only if, the list is the one you certified."),
  );
}

function placement({ me }, result) {
  const { matched, hospital, hospital_name, choice, partner } = result;
  const whose = result.list_used?.couple ? "joint " : "";
  const partnerPlace = partner?.matched ? partner.hospital_name || partner.hospital : null;
  return h(
    matched ? "section.card.stack.outcome.matched" : "section.card.stack.outcome",
    h("h2", matched ? "You have matched" : "You did not match"),
    hospital && h("p.placement", named(hospital_name, hospital)),
    hospital && choice && h("p", `This was your ${ordinal(choice)} ${whose}choice.`),
    hospital && choice && hint("The count skips any programme that left the match."),
    matched && !hospital && h("p", `You learn where on ${when(result.placements_at)}.`),
    !matched && h("p", "Programmes that still have seats are listed below."),
    partner &&
      h(
        "p",
        `${me.partner_name || partner.id} `,
        partnerPlace ? ["has matched to ", h("strong", partnerPlace), "."] : "did not match.",
      ),
  );
}

function roster(_, { capacity, load, overcapacity, residents }) {
  return [
    overcapacity > 0 &&
      notice(
        "warn",
        `${count(overcapacity, "seat")} over capacity`,
        `The match fills ${count(load, "seat")} here, and you offered ${number(capacity)}.`,
      ),
    figures(
      ["Capacity", number(capacity)],
      ["Filled", number(load)],
      overcapacity > 0 ? ["Over", number(overcapacity)] : ["Unfilled", number(capacity - load)],
    ),
    card(
      "Your residents",
      pagedTable({
        label: "Your residents",
        source: inMemory(residents),
        limit: 100,
        nothing: "Nobody was placed here.",
        columns: [
          ["Name", nameOf],
          ["Id", (each) => each.id],
        ],
      }),
    ),
  ];
}

function unfilledSeats(match, open) {
  const panel = h("details.card", { open }, h("summary", "Programmes with unfilled seats"));
  const seats = () =>
    pagedTable({
      label: "Unfilled seats",
      source: `${match.url}/unfilled`,
      search: "Search by name or location",
      nothing: "Every seat is filled.",
      limit: 10,
      columns: [
        ["Programme", (each) => named(each.name, each.id, each.location)],
        ["Unfilled", (each) => `${number(each.unfilled)} of ${number(each.capacity)}`, "number"],
      ],
    });
  panel.addEventListener("toggle", () => panel.append(seats()), { once: true });
  return panel;
}

/**
 * Show each stage when its time comes. Pages ask at scattered moments, to spare the server.
 * A replacement may keep the release times, so `isReplaced` asks for the result itself.
 */
function watch({ match, page }, isReplaced) {
  const next = ["status_at", "placements_at"].find((stage) => !released(match, stage));
  if (next && match[next]) {
    page.every(2 + 3 * Math.random(), () => msUntil(match[next]) <= 0 && page.reload());
  }
  page.every(next ? 60 : 300, async () => {
    const { status_at, placements_at } = await getMatch(match.id);
    const moved = status_at !== match.status_at || placements_at !== match.placements_at;
    if (moved || (await isReplaced())) await page.reload();
  });
}

export async function resultPage(context) {
  const { me, match } = context;
  const [stage, ending, draw] =
    me.role === "resident"
      ? ["status_at", "result", placement]
      : ["placements_at", "roster", roster];
  let [content, reply] = [null, null];
  const read = () => get(match.url + path`/${me.role}s/${me.subject}/${ending}`);
  const differs = (latest) => JSON.stringify(latest) !== JSON.stringify(reply);
  watch(context, () => reply && read().then(differs, ({ code }) => code === "not-in-run"));
  if (!released(match, stage)) content = waiting(context);
  else {
    try {
      reply = await read();
      content = [draw(context, reply), listUsed(reply.list_used)];
    } catch (error) {
      if (error.code !== "not-in-run") throw error;
      content = notice("info", "You took no part in this match", "Ask the administrator why.");
    }
  }
  const seats = released(match, "status_at") && unfilledSeats(match, reply?.matched === false);
  return h("div.stack.narrow", content, seats);
}
