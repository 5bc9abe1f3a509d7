// Runs `tsc --checkJs` on the files of the console that Biome checks too.
// The others have no types, and tsc cannot skip a file that is imported. So it reads a copy of
// the console in which each of those only declares its exports.

import { spawnSync } from "node:child_process";
import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

const { includes } = JSON.parse(readFileSync("biome.json", "utf8")).files;
const untyped = includes.filter((each) => each.startsWith("!")).map((each) => each.slice(1));
const EXPORT = /^export (?:async )?(?:function|const|let|class) (\w+)/gm;

const copy = mkdtempSync(join(tmpdir(), "couplematch-types-"));
try {
  for (const each of ["app/console", "tsconfig.json"]) {
    cpSync(each, join(copy, each), { recursive: true });
  }
  for (const file of untyped) {
    const names = [...readFileSync(file, "utf8").matchAll(EXPORT)].map(([, name]) => name);
    const lines = names.map((name) => `export const ${name} = /** @type {any} */ (null);\n`);
    writeFileSync(join(copy, file), `${lines.join("")}export {};\n`);
  }
  const tsc = join(process.cwd(), "node_modules/.bin/tsc");
  process.exitCode = spawnSync(tsc, { cwd: copy, stdio: "inherit" }).status ?? 1;
} finally {
  rmSync(copy, { recursive: true });
}
