// Bringing a market in from a spreadsheet, previewed first, and taking it out again.

import { download } from "../core/api.js";
import { h } from "../core/dom.js";
import { isOpen } from "../core/time.js";
import { capital, count, number } from "../core/words.js";
import { button, buttons, fileField } from "../ui/controls.js";
import { card, hint, notice } from "../ui/notices.js";
import { inMemory, pagedTable, remarksTable, table } from "../ui/table.js";
import { fieldWords, KINDS as KIND_WORDS, previewing, reworded } from "./import-preview.js";

const KINDS = ["hospitals", "residents", "couples"];

function counts(report) {
  const column = (title, key) => [title, (kind) => number(report[kind][key]), "number"];
  const columns = [
    ["Kind", (kind) => `${KIND_WORDS[kind.slice(0, -1)]}s`],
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
      ["Who", ({ kind, id }) => `${KIND_WORDS[kind]} ${id}`],
      [
        "Change",
        ({ change, fields }) => [capital(change), fieldWords(fields)].filter(Boolean).join(": "),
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
      remarksTable("Warnings", reworded(warnings)),
    ],
    revised.length > 0 && [h("h3", "What changes"), changesTable("What changes", revised)],
  ];
}

function uploader({ match }) {
  const [outcome, preview] = previewing(match, { counts, details });
  const template = (format) => () => download("v1/template", { query: { format } });
  return [
    card(
      "Upload programmes, applicants and lists",
      fileField("Workbook, CSV files, zip or JSON", preview, {
        multiple: true,
        help: "Bring the spreadsheet that you have. You see a preview before anything is stored.",
      }),
      hint(
        "Programmes and applicants are enough to start with. Any lists in the file count as " +
          "certified. If you import a file again, only what has changed in it is applied.",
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
