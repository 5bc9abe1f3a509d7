// Hospitals, residents and couples: finding them, changing them and acting for them.

import { call, get, path, post } from "../core/api.js";
import { h } from "../core/dom.js";
import { isOpen } from "../core/time.js";
import { capital, nameOf, number } from "../core/words.js";
import { listEditor } from "../lists/editor.js";
import { chooser } from "../ui/chooser.js";
import { button, buttons, field } from "../ui/controls.js";
import { ask } from "../ui/dialog.js";
import { navLink } from "../ui/frame.js";
import { badge, card, named, toast } from "../ui/notices.js";
import { pagedTable } from "../ui/table.js";
import { issueLink } from "./links.js";
import { requestsTable } from "./requests.js";

const KINDS = ["hospital", "resident", "couple"];

function fields(kind, entry = {}) {
  const amount = (label, name, min, help) =>
    field(label, name, { type: "number", min, required: true, value: entry[name] ?? 1, help });
  return [
    !entry.id && field("Id", "id", { required: true, autofocus: true }),
    field("Name", "name", { value: entry.name }),
    kind === "hospital" && amount("Capacity", "capacity", 0),
    kind === "hospital" && field("Location", "location", { value: entry.location }),
    kind === "resident" && amount("Size", "size", 1, "The seats that they take: normally 1."),
  ];
}

function typed(values) {
  const read = ([name, text]) => [
    name,
    name === "capacity" || name === "size" ? Number(text) : text.trim() || null,
  ];
  return Object.fromEntries(Object.entries(values).map(read));
}

function add(match, kind) {
  const partner = (label) => chooser(label, `${match.url}/residents`);
  const partners = kind === "couple" ? [partner("First partner"), partner("Second partner")] : [];
  const members = () => kind === "couple" && { members: partners.map((each) => each.chosen.id) };
  return ask({
    title: `Add a ${kind}`,
    body: [
      kind === "couple" && "They are matched alone until a joint list is certified.",
      fields(kind),
      partners,
    ],
    action: "Add",
    submit: (values) => post(`${match.url}/${kind}s`, { ...typed(values), ...members() }),
  });
}

/** Resolves once the administrator has done one thing about a participant, or nothing. */
async function manage(match, kind, entry) {
  const url = match.url + path`/${kind}s/${entry.id}`;
  const name = nameOf(entry);
  const confirmed = (action, body, submit, tone) => () =>
    ask({ title: `${action} ${name}?`, body, action, submit, tone });
  const remove = () => call("DELETE", url);
  const stale = "A run made before this cannot be published.";
  const person = kind !== "couple";
  const deeds = {
    "Sign-in link": person && (() => issueLink(match, kind, entry)),
    Withdraw:
      entry.withdrawn === false &&
      confirmed(
        "Withdraw",
        `Runs leave them out, and others' lists skip them. You can reinstate them. ${stale}`,
        () => post(`${url}/withdraw`),
      ),
    Reinstate:
      entry.withdrawn &&
      confirmed("Reinstate", `They are back on every list, where they were. ${stale}`, () =>
        post(`${url}/reinstate`),
      ),
    Uncouple:
      !person &&
      isOpen(match) &&
      confirmed("Uncouple", "Each partner's own certified list counts again.", remove, "danger"),
    Remove:
      person &&
      isOpen(match) &&
      confirmed(
        "Remove",
        "This cannot be undone: their links stop working, and any couple ends. " +
          "If they might come back, withdraw them instead.",
        remove,
        "danger",
      ),
  };
  const offered = Object.keys(deeds).filter((label) => deeds[label]);
  const answer = await ask({
    title: `${capital(kind)} ${entry.id}`,
    body: fields(kind, entry),
    action: "Save",
    choices: Object.fromEntries(offered.map((label) => [label, label])),
    async submit(values) {
      await call("PATCH", url, { json: typed(values) });
      toast("Saved.");
    },
  });
  if (offered.includes(answer)) await deeds[answer]();
}

function listState({ withdrawn, certified_version, uncertified_changes }) {
  if (withdrawn) return badge("none", "Withdrawn");
  if (!certified_version) return badge("bad", "None certified");
  if (uncertified_changes) return badge("warn", "Uncertified changes");
  return badge("good", `Version ${certified_version} certified`);
}

function entriesTable({ match, to }, kind) {
  const listOf = (of, id, label) => h("a", { href: to("participants", of, id) }, label);
  const particular = {
    hospital: ["Capacity", (each) => number(each.capacity), "number"],
    resident: ["Couple", ({ couple }) => couple && listOf("couple", couple, couple)],
    couple: ["Partners", (each) => each.members.join(" and ")],
  };
  const action = (entry) =>
    button("Manage", () => manage(match, kind, entry).then(entries.refresh), {
      tone: "small",
      about: nameOf(entry),
    });
  const entries = pagedTable({
    label: `${capital(kind)}s`,
    source: `${match.url}/${kind}s`,
    search: `Search ${kind}s`,
    nothing: `There are no ${kind}s yet.`,
    columns: [
      [capital(kind), (each) => listOf(kind, each.id, named(each.name, each.id, each.location))],
      particular[kind],
      ["List", listState],
      ["Actions", action, "actions"],
    ],
  });
  const adding = button(`Add a ${kind}`, async () => {
    const added = await add(match, kind);
    if (added) toast(`Added ${nameOf(added)}.`);
    await entries.refresh();
  });
  return [isOpen(match) && buttons(adding), entries];
}

export function participantsPage(context, wanted) {
  const tabs = [...KINDS, "request"];
  const shown = tabs.includes(wanted) ? wanted : tabs[0];
  const tab = (kind) =>
    navLink({
      label: `${capital(kind)}s`,
      href: context.to("participants", kind),
      current: kind === shown,
    });
  return [
    h("nav.tabs", { "aria-label": "Kinds of participant" }, tabs.map(tab)),
    card(null, shown === "request" ? requestsTable(context) : entriesTable(context, shown)),
  ];
}

export async function listOnBehalf(context, kind, id) {
  const entry = (of, each) => get(context.match.url + path`/${of}s/${each}`);
  const owner = { ...(await entry(kind, id)), kind };
  if (kind === "couple") {
    owner.members = await Promise.all(owner.members.map((member) => entry("resident", member)));
    owner.name ??= owner.members.map(nameOf).join(" and ");
  }
  const joint = owner.couple && context.to("participants", "couple", owner.couple);
  return [
    h(
      "p",
      "You are acting for ",
      h("strong", nameOf(owner)),
      ` (${id}). What you save or certify goes on record as yours. `,
      joint && h("a", { href: joint }, "Their joint list"),
    ),
    await listEditor(context, owner),
  ];
}
