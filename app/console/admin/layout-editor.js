// How a file was read: each sheet's first rows, with menus that correct what they were taken for.

import { h } from "../core/dom.js";
import { capital, count } from "../core/words.js";
import { button, buttons, labelled } from "../ui/controls.js";
import { badge, card, hint, notice } from "../ui/notices.js";
import { corrected, sectionOf } from "./layout-lines.js";
import { inConsoleWords, roleWords, TABLES } from "./layout-words.js";

/**
 * @typedef {{ letters: string, heading: string, role: string, reference: string }} Column
 * @typedef {object} Sheet
 * @property {string} name
 * @property {boolean} again
 * @property {Record<string, string>} settings
 * @property {Column[]} columns
 * @property {string[][]} rows
 * @property {number} row_count
 * @property {string[]} roles
 * @typedef {{ meaning: string, lines: string[] }} Option
 * @typedef {{ sheet: string, place: string, question: string, options: Option[] }} Doubt
 * @typedef {{ said: string, text: string, lines: string[], sheets: Sheet[], doubts: Doubt[] }} Layout
 * @typedef {(line: string) => void} Say Adds a line to one sheet's layout.
 */

/** @type {(name: string, value: string, options: string[][], pick: (value: string) => void) => HTMLElement} */
function menu(name, value, options, pick) {
  const choices = options.map(([each, text]) =>
    h("option", { value: each, selected: each === value }, text),
  );
  const element = h("select", { "aria-label": name, "data-key": name }, choices);
  element.addEventListener("change", () => pick(element.value));
  return element;
}

/** @type {(sheet: Sheet, say: Say) => HTMLElement} */
function settings(sheet, say) {
  const { table = "", header = "", best = "", unranked = "", labels = "" } = sheet.settings;
  const named = (/** @type {string} */ label) => `${label}: ${sheet.name}`;
  /** @type {(label: string, key: string, value: string, options: string[][]) => HTMLElement} */
  const choosing = (label, key, value, options) =>
    labelled(
      label,
      menu(named(label), value, options, (chosen) => say(`${key} = ${chosen}`)),
    );
  /** @type {(label: string, key: string, value: string, help: string) => HTMLElement} */
  function typing(label, key, value, help) {
    const input = h("input", { value, "aria-label": named(label), "data-key": named(label) });
    input.addEventListener("change", () => say(`${key} = ${input.value.trim()}`));
    return labelled(label, input, help);
  }
  const valued = sheet.columns.some(({ role }) => /^(grid|score|rank)/.test(role));
  const ends = [
    ["", "Work it out"],
    ["lowest", "The lowest number"],
    ["highest", "The highest number"],
  ];
  return h(
    "div.fields",
    choosing("Holds", "table", table, [["", "Work it out"], ...Object.entries(TABLES)]),
    header && typing("Headings in row", "header", header, "Such as 3, “1 and 2” or “none”"),
    valued &&
      table.endsWith("_rankings") && [
        choosing("Best is", "best", best, ends),
        typing("Means not ranked", "unranked", unranked, "Such as 0, or “none”"),
        typing("Words, best first", "labels", labels, "Only if the cells are words"),
      ],
  );
}

/** @type {(sheet: Sheet, say: Say) => HTMLElement} */
function firstRows(sheet, say) {
  const read = (sheet.settings.table ?? "ignore") !== "ignore";
  /** @param {Column} column */
  function heading({ letters, heading, role, reference }) {
    const roles = [...new Set([role, ...sheet.roles])].filter(Boolean);
    const options = [
      ["", role ? "Work it out" : "Not read"],
      ...roles.map((each) => [each, roleWords(each)]),
    ];
    const name = `Column ${letters} of ${sheet.name}`;
    return h(
      "th",
      { scope: "col" },
      h("span", h("small", letters), " ", h("bdi", heading)),
      read && menu(name, role, options, (chosen) => say(`column ${reference} = ${chosen}`)),
    );
  }
  const rows = sheet.rows.map((row) =>
    h(
      "tr",
      row.map((cell) => h("td", cell)),
    ),
  );
  return h(
    "div.sheet",
    { tabindex: 0, role: "group", "aria-label": `First rows of ${sheet.name}` },
    h("table", h("tbody", h("tr", sheet.columns.map(heading)), rows)),
  );
}

/**
 * `opened` has the sheets that are unfolded, and outlasts each new preview.
 * @type {(sheet: Sheet, layout: Layout, opened: Set<string>, use: (text: string) => void) => HTMLElement}
 */
function sheetPanel(sheet, layout, opened, use) {
  const section = sectionOf(sheet);
  const doubted = layout.doubts.some((each) => each.sheet === sheet.name);
  /** @type {Say} */
  const say = (line) => use(corrected(layout.said, [section, line]));
  if (doubted) opened.add(section);
  const panel = h(
    "details",
    { open: opened.has(section) },
    h(
      "summary",
      h("bdi", sheet.name),
      " ",
      badge(
        doubted ? "warn" : "none",
        doubted ? "In doubt" : (TABLES[sheet.settings.table] ?? "Not read"),
      ),
    ),
    h(
      "div.stack",
      settings(sheet, say),
      firstRows(sheet, say),
      hint(`${count(sheet.row_count, "row")} in all`),
    ),
  );
  panel.addEventListener("toggle", () =>
    panel.open ? opened.add(section) : opened.delete(section),
  );
  return panel;
}

/** @type {(layout: Layout, opened: Set<string>, use: (text: string) => void) => HTMLElement} */
function asText(layout, opened, use) {
  const text = h("textarea", { rows: 12, spellcheck: "false", "data-key": "layout" }, layout.text);
  const panel = h(
    "details",
    { open: opened.has("") },
    h("summary", "The layout as text"),
    h(
      "div.stack",
      labelled("Layout", text, "It can say more than the menus do, and be kept for next year."),
      buttons(
        button("Read by this layout", () => use(text.value), { tone: "small" }),
        layout.said && button("Forget my corrections", () => use("# none"), { tone: "small" }),
      ),
    ),
  );
  panel.addEventListener("toggle", () => (panel.open ? opened.add("") : opened.delete("")));
  return panel;
}

/**
 * Each doubt, with a button for each reading.
 * @type {(layout: Layout, use: (text: string) => void) => HTMLElement[]}
 */
export function questions(layout, use) {
  /** @param {Option} option */
  const answer = ({ meaning, lines }) =>
    button(capital(inConsoleWords(meaning)), () => use(corrected(layout.said, lines)), {
      tone: "small",
    });
  return layout.doubts.map(({ place, question, options }) =>
    notice("warn", place, `${capital(inConsoleWords(question))}.`, buttons(options.map(answer))),
  );
}

/**
 * `use` is given the text of a corrected layout.
 * @type {(layout: Layout, opened: Set<string>, use: (text: string) => void) => HTMLElement}
 */
export function layoutCard(layout, opened, use) {
  return card(
    "How the file was read",
    layout.lines.length > 0 &&
      h(
        "ul.reading",
        layout.lines.map((line) => h("li", inConsoleWords(line))),
      ),
    hint(
      "Open a sheet to see its first rows and correct them. The match remembers your corrections.",
    ),
    h(
      "div.sheets",
      layout.sheets.map((sheet) => sheetPanel(sheet, layout, opened, use)),
      asText(layout, opened, use),
    ),
  );
}
