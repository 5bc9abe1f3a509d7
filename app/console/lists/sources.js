// Lists to start from: an earlier version, a file, and a couple's draft. None of them saves.

import { call, get } from "../core/api.js";
import { fill, h } from "../core/dom.js";
import { shortTime } from "../core/time.js";
import { count } from "../core/words.js";
import { button, buttons, fileField, tick } from "../ui/controls.js";
import { ask, closeDialogs } from "../ui/dialog.js";
import { badge, failure, fingerprint, hint, loading, notice, toast } from "../ui/notices.js";
import { paged, remarksTable } from "../ui/table.js";
import { readOnlyRows } from "./reading.js";

function take(list, ranking) {
  list.edit(ranking);
  toast("The list is on the page, and not saved yet.");
}

export function showHistory(list) {
  function item(saved) {
    const { version, ranking } = saved;
    list.learn(saved);
    const restore = () => {
      closeDialogs();
      take(list, ranking);
    };
    let mark = saved.certified_at ? badge("info", "Was certified") : badge("none", "Not certified");
    if (version === list.saved.in_force?.version) mark = badge("good", "Last certified");
    const by = `Saved ${shortTime(saved.saved_at)} by ${list.actor(saved.saved_by)}`;
    return h(
      "details.version",
      h("summary", `Version ${version} `, mark, h("small", `${list.size(ranking)} · ${by}`)),
      h(
        "div.stack.tight",
        readOnlyRows(list, ranking, `Version ${version}`),
        fingerprint(saved.fingerprint),
        list.editable && buttons(button(`Restore version ${version}`, restore)),
      ),
    );
  }
  return ask({
    title: "Every saved version",
    body: paged({
      source: `${list.url}/versions`,
      draw: (items) => h("div", items.map(item)),
      nothing: "Nothing has been saved yet.",
      limit: 8,
    }),
  });
}

/** A dialog that previews what its `controls` propose, and can put that on the page. */
function proposing(list, title, controls) {
  const preview = h("div.stack.slot", { "aria-live": "polite" });
  let latest = 0;
  async function propose(request) {
    const turn = ++latest;
    fill(preview, loading());
    const content = await request.then(proposal, refusal);
    if (turn === latest) fill(preview, content);
  }
  const refusal = (error) =>
    error.code === "bad-input"
      ? [notice("bad", "This cannot be used"), remarksTable("Errors", error.errors)]
      : failure(error);
  function proposal(reply) {
    const { ranking, warnings } = reply;
    list.learn(reply);
    const use = () => {
      closeDialogs();
      take(list, ranking);
    };
    return [
      warnings.length > 0 && [
        notice("warn", `${count(warnings.length, "warning")} to read first`),
        remarksTable("Warnings", warnings),
      ],
      h("h3", list.size(ranking)),
      readOnlyRows(list, ranking, "Preview"),
      list.rows.length > 0 && hint(`This replaces the ${list.size(list.rows)} on the page.`),
      buttons(button("Use this list", use, { tone: "primary" })),
    ];
  }
  return ask({ title, body: [...controls(propose), preview], cancel: "Cancel" });
}

export function uploadList(list) {
  const shape = list.owner.members
    ? "Columns rank, hospital_1 and hospital_2, with an empty cell for no match."
    : "A column of ids, best first, or columns of rank and id, as ERAS exports them.";
  const read = (files) => call("POST", `${list.url}/upload`, { files, query: { dry_run: true } });
  return proposing(list, "Upload a list", (propose) => [
    fileField("CSV file or workbook", (files) => propose(read(files)), { help: shape }),
  ]);
}

export function suggestDraft(list) {
  const draft = (same_location) => get(`${list.url}/draft`, { same_location });
  return proposing(list, "Draft from your own lists", (propose) => {
    propose(draft(false));
    return [
      "Every pair from the two partners' own saved lists, ordered by the sum of the two ranks, " +
        "with ties won in turn. Rows that leave one partner unmatched come last: take off any " +
        "that you would not accept.",
      tick("Only pairs in the same location", null, {
        onchange: ({ target }) => propose(draft(target.checked)),
      }),
    ];
  });
}
