// What an admin has said of a file's layout, kept as the text that the service takes.

const SECTION = /^\[.+\]( again)?$/;
const STATEMENT = /^((?:"(?:[^"]|"")*"|[^="])+?) *= *(.*)$/;
const FOR_SEVERAL = ["choice", "list", "grid", "down", "name", "ignore"];

/** @typedef {Map<string, Map<string, string>>} Sections By each sheet's line, its statements. */

/** @type {(sheet: { name: string, again: boolean }) => string} */
export const sectionOf = ({ name, again }) => `[${name}]${again ? " again" : ""}`;

/** @type {(sections: Sections, section: string, key: string, value: string) => void} */
function say(sections, section, key, value) {
  const said = sections.get(section) ?? new Map();
  // A column's role means nothing in another table.
  if (key === "table") said.clear();
  if (key.startsWith("column") && !FOR_SEVERAL.includes(value.split(" ")[0])) {
    for (const [other, role] of said) {
      if (other.startsWith("column") && role === value) said.delete(other);
    }
  }
  said.delete(key);
  if (value) said.set(key, value);
  sections.set(section, said);
}

/**
 * A layout with further lines, each of which replaces what was said on its subject.
 * A line with no value takes that back.
 * @type {(layout: string, lines: string[]) => string}
 */
export function corrected(layout, lines) {
  /** @type {Sections} */
  const sections = new Map([["", new Map()]]);
  for (const [fresh, part] of [layout.split("\n"), lines].entries()) {
    let section = "";
    for (const line of part) {
      const [, key, value] = STATEMENT.exec(line) ?? [];
      if (SECTION.test(line)) section = line;
      else if (key && fresh) say(sections, section, key, value);
      else if (key) sections.set(section, (sections.get(section) ?? new Map()).set(key, value));
    }
  }
  return [...sections]
    .filter(([, said]) => said.size > 0)
    .flatMap(([section, said]) => [section, ...[...said].map((each) => each.join(" = "))])
    .join("\n");
}
