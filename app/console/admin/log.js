// The record of who did what, and when.

import { h } from "../core/dom.js";
import { exactTime } from "../core/time.js";
import { capital } from "../core/words.js";
import { card, hint, named } from "../ui/notices.js";
import { pagedTable } from "../ui/table.js";

const inOurWords = (text) => text.replace("resident", "applicant").replace("hospital", "programme");
const party = (text) => text && capital(text.replace(/^[^:]*/, inOurWords).replace(":", " "));

function written([key, value]) {
  let text = typeof value === "object" ? JSON.stringify(value) : String(value);
  if (key.endsWith("_at") || key === "deadline") text = value ? exactTime(value) : "none";
  return h("small", `${key.replaceAll("_", " ")}: ${text}`);
}

function deed({ action, detail }) {
  const given = Object.entries(detail).filter(
    ([key, value]) => value !== null || key === "deadline",
  );
  return [capital(inOurWords(action).replace(/[.-]/g, " ")), given.map(written)];
}

export function logTable(source) {
  return pagedTable({
    label: "Log",
    source,
    search: "Search by who, what or whom",
    nothing: "Nothing has happened yet.",
    columns: [
      ["When", (event) => exactTime(event.at)],
      ["Who", (event) => named(party(event.actor), event.token_id && `link ${event.token_id}`)],
      ["What", deed, "prose"],
      ["Concerning", (event) => party(event.target)],
    ],
  });
}

export function logPage({ match }) {
  const about = hint("Newest first. Entries cannot be changed, and hold no list and no token.");
  return card(null, about, logTable(`${match.url}/log`));
}
