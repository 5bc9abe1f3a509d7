// Bringing a market in from a spreadsheet, previewed first, and taking it out again.

import { call, download } from "../core/api.js";
import { fill, h } from "../core/dom.js";
import { isOpen } from "../core/time.js";
import { capital, count, number } from "../core/words.js";
import { button, buttons, fileField } from "../ui/controls.js";
import { card, failure, hint, loading, notice } from "../ui/notices.js";
import { inMemory, pagedTable, remarksTable, table } from "../ui/table.js";

const KINDS = ["hospitals", "residents", "couples"];

function counts(report) {
  const column = (title, key) => [title, (kind) => number(report[kind][key]), "number"];
  const columns = [
    ["Kind", capital],
    column("Added", "added"),
    column("Changed", "changed"),
    column("Unchanged", "unchanged"),
    column("Not in the file", "not_in_file"),
  ];
  return table("Import summary", columns, KINDS);
}

export function changesTable(label, changes) {
  return pagedTable({
    label,
    source: inMemory(changes),
    limit: 10,
    columns: [
      ["Who", ({ kind, id }) => `${capital(kind)} ${id}`],
      [
        "Change",
        ({ change, fields }) => [capital(change), fields.join(", ")].filter(Boolean).join(": "),
      ],
    ],
  });
}

function details({ warnings, warning_count, changes }) {
  const revised = changes.filter(({ change }) => change === "changed");
  const listed = warning_count > warnings.length && `The first ${number(warnings.length)} follow.`;
  return [
    warning_count > 0 && [
      notice("warn", `${count(warning_count, "warning")} to read first`, listed),
      remarksTable("Warnings", warnings),
    ],
    revised.length > 0 && [h("h3", "What changes"), changesTable("What changes", revised)],
  ];
}

function refusal(error, name) {
  if (error.code !== "bad-input") return failure(error);
  return card(
    null,
    notice(
      "bad",
      `${name} has ${count(error.errors.length, "error")}`,
      "Nothing was imported. Correct the file, and choose it again.",
    ),
    remarksTable("Errors", error.errors),
  );
}

function uploader({ match }) {
  const outcome = h("div.slot");
  const send = (files, dry_run) =>
    call("POST", `${match.url}/import`, { files, query: { dry_run } });
  let latest = 0;

  function show(turn, content) {
    if (turn !== latest) return;
    fill(outcome, content).tabIndex = -1;
    outcome.focus({ preventScroll: true });
    outcome.scrollIntoView({ block: "nearest" });
  }

  async function preview(files) {
    const turn = ++latest;
    const name = files.length === 1 ? files[0].name : `This set of ${files.length} files`;
    async function commit() {
      const report = await send(files, false);
      show(turn, card(null, notice("good", `${name} is imported`), counts(report)));
    }
    const review = (report) =>
      card(
        `Preview of ${files.map((file) => file.name).join(", ")}`,
        h("p", "Nothing is stored yet. This is what importing would do."),
        counts(report),
        details(report),
        buttons(button("Import", commit, { tone: "primary" })),
      );
    fill(outcome, loading("Reading the file…"));
    show(turn, await send(files, true).then(review, (error) => refusal(error, name)));
  }

  const template = (format) => () => download("v1/template", { query: { format } });
  return [
    card(
      "Upload hospitals, residents and lists",
      fileField("Workbook, CSV files, zip or JSON", preview, {
        multiple: true,
        help: "You see a preview before anything is stored.",
      }),
      hint(
        "Lists in the file count as certified. Whoever the file leaves out stays as they are, " +
          "and a list that it replaces stays in the history.",
      ),
      buttons(
        button("Blank workbook", template("xlsx"), { tone: "small" }),
        button("Blank CSV files", template("csv"), { tone: "small" }),
      ),
    ),
    outcome,
  ];
}

export function importPage(context) {
  const { match } = context;
  const exporting = (label, format) =>
    button(label, () => download(`${match.url}/export`, { query: { format } }), { tone: "small" });
  return [
    isOpen(match)
      ? uploader(context)
      : notice("info", "Ranking has ended", "To import, reopen the match or move its deadline."),
    card(
      "Export",
      hint("The participants and the lists in force, in a form that imports again."),
      buttons(
        exporting("Workbook", "xlsx"),
        exporting("CSV files", "csv"),
        exporting("JSON", "json"),
      ),
    ),
  ];
}
