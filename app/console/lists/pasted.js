// Pasted text as a file, so that the service reads it just as it reads an upload.

/** @param {string} line */
const asOneCell = (line) => `"${line.trim().replaceAll('"', '""')}"`;

/**
 * Text from a spreadsheet has tabs between its cells. In any other, a comma is part of a name.
 * @param {string} text
 */
export function pastedFile(text) {
  const table = text.includes("\t") ? text : text.split("\n").map(asOneCell).join("\n");
  return new File([table], "list.csv");
}
