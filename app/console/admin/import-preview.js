// The preview of an import, which follows each correction and option, and then the import itself.

import { call } from "../core/api.js";
import { fill, h } from "../core/dom.js";
import { count, number } from "../core/words.js";
import { button, buttons, tick } from "../ui/controls.js";
import { card, failure, hint, loading, notice } from "../ui/notices.js";
import { inMemory, pagedTable, remarksTable } from "../ui/table.js";
import { layoutCard, questions } from "./layout-editor.js";
import { inConsoleWords } from "./layout-words.js";

/**
 * @typedef {import("./layout-editor.js").Layout} Layout
 * @typedef {{ place: string, message: string }} Remark
 * @typedef {{ kind: string, id: string, removed: boolean, fields: string[] }} LeftAlone
 * @typedef {{ layout?: Layout, left_alone?: LeftAlone[], left_alone_count?: number }} Report
 * @typedef {{ code: string, errors: Remark[], layout?: Layout }} Refusal
 */

/** @type {Record<string, string>} */
export const KINDS = { hospital: "Programme", resident: "Applicant", couple: "Couple" };

/** @type {Record<string, string>} */
const FIELDS = {
  capacity: "seats",
  ranking: "list",
  supplemental: "first-year lists",
  accepts_all: "accepting everybody",
  reverts_to: "seats passed on",
  email: "address",
  members: "partners",
};

/** @type {(fields: string[]) => string} */
export const fieldWords = (fields) => fields.map((each) => FIELDS[each] ?? each).join(", ");

/** @type {(remarks: Remark[]) => Remark[]} */
export const reworded = (remarks) =>
  remarks.map((each) => ({
    place: inConsoleWords(each.place),
    message: inConsoleWords(each.message),
  }));

/** @param {Report} report */
function leftAlone({ left_alone = [], left_alone_count = 0 }) {
  /** @type {[string, (entry: LeftAlone) => string][]} */
  const columns = [
    ["Who", ({ kind, id }) => `${KINDS[kind]} ${id}`],
    [
      "Since the last import",
      ({ kind, removed, fields }) =>
        removed ? (kind === "couple" ? "Uncoupled" : "Removed") : `Changed: ${fieldWords(fields)}`,
    ],
  ];
  return (
    left_alone.length > 0 && [
      h("h3", `What is left alone (${number(left_alone_count)})`),
      hint("These have changed here since the last import, and not in the file."),
      pagedTable({ label: "What is left alone", source: inMemory(left_alone), limit: 10, columns }),
    ]
  );
}

/** @type {(error: Refusal, name: string, use: (text: string) => void, options: HTMLElement) => unknown} */
function refusal(error, name, use, options) {
  if (error.code !== "bad-input") return failure(error);
  const doubts = error.layout?.doubts ?? [];
  const errors = error.errors.slice(doubts.length);
  return card(
    doubts.length > 0 && `${count(doubts.length, "question")} to answer first`,
    error.layout && questions(error.layout, use),
    errors.length > 0 && [
      notice(
        "bad",
        `${name} has ${count(errors.length, "error")}`,
        error.layout
          ? "Nothing was imported. Correct the file and choose it again, or correct below how it was read."
          : "Nothing was imported. Correct the file, and choose it again.",
      ),
      remarksTable("Errors", reworded(errors)),
    ],
    doubts.length > 0 && options,
  );
}

/**
 * Gives the element that holds a preview, and the function that starts one.
 * @param {{ url: string }} match
 * @param {{ counts: (report: Report) => unknown, details: (report: Report) => unknown }} draw
 * @returns {[HTMLElement, (files: File[]) => Promise<void>]}
 */
export function previewing(match, draw) {
  const outcome = h("div.slot.stack");
  const query = { accepts_all: false, overwrite: false };
  let latest = 0;

  /** @param {File[]} files */
  function start(files) {
    const name = files.length === 1 ? files[0].name : `This set of ${files.length} files`;
    const opened = new Set();
    /** @type {{ layout?: string }} */
    const parts = {};
    /** @type {Layout | undefined} */
    let layout;
    query.overwrite = false;

    /** @param {boolean} dry_run */
    const send = (dry_run) =>
      call("POST", `${match.url}/import`, { files, parts, query: { ...query, dry_run } });

    /** @param {string} text */
    function use(text) {
      parts.layout = text || "# none";
      return preview();
    }

    /** @type {(label: string, key: keyof typeof query, help: string) => HTMLElement} */
    function option(label, key, help) {
      function onchange() {
        query[key] = !query[key];
        preview();
      }
      const attributes = { help, checked: query[key], onchange, "data-key": key };
      return tick(label, key, attributes);
    }

    const acceptingAll = () =>
      option(
        "Every programme accepts everybody",
        "accepts_all",
        "For a match in which only applicants rank. Scores decide, or else the lottery.",
      );

    async function commit() {
      const turn = ++latest;
      const report = await send(false);
      if (turn !== latest) return;
      fill(outcome, card(null, notice("good", `${name} is imported`), draw.counts(report)));
      outcome.scrollIntoView({ block: "nearest" });
    }

    /** @param {Report} report */
    const review = (report) =>
      card(
        `Preview of ${files.map((file) => file.name).join(", ")}`,
        h("p", "Nothing is stored yet. This is what importing would do."),
        draw.counts(report),
        draw.details(report),
        leftAlone(report),
        acceptingAll(),
        (report.left_alone || query.overwrite) &&
          option(
            "Overwrite everything",
            "overwrite",
            "The file then undoes what has changed here.",
          ),
        buttons(button("Import", commit, { tone: "primary" })),
      );

    /** Until the new preview is here, the old one cannot be imported or corrected again. */
    async function preview() {
      const turn = ++latest;
      outcome.setAttribute("aria-busy", "true");
      const key = /** @type {HTMLElement | null} */ (document.activeElement)?.dataset.key;
      outcome.inert = true;
      const [reply, content] = await send(true).then(
        (/** @type {Report} */ report) => [report, review(report)],
        (/** @type {Refusal} */ error) => [error, refusal(error, name, use, acceptingAll())],
      );
      if (turn !== latest) return;
      // A layout that could not be parsed is shown again as it was typed.
      layout = reply.layout ?? (layout && { ...layout, text: parts.layout ?? layout.text });
      outcome.inert = false;
      outcome.removeAttribute("aria-busy");
      fill(outcome, content, layout && layoutCard(layout, opened, use)).tabIndex = -1;
      const again = key && outcome.querySelector(`[data-key="${CSS.escape(key)}"]`);
      (again || outcome).focus({ preventScroll: !again });
      if (!again) outcome.firstElementChild?.scrollIntoView({ block: "nearest" });
    }

    fill(outcome, loading("Reading the file…"));
    return preview();
  }

  return [outcome, start];
}
