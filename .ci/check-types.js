// Runs `tsc --checkJs` on the console, and fails on an error in any file that Biome checks too.
// The files that biome.json leaves out have no types, and tsc cannot skip a file that is imported.

import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";

const { includes } = JSON.parse(readFileSync("biome.json", "utf8")).files;
const untyped = includes.filter((each) => each.startsWith("!")).map((each) => `${each.slice(1)}(`);

const tsc = spawnSync("node_modules/.bin/tsc", ["--pretty", "false"], { encoding: "utf8" });
if (tsc.error) throw tsc.error;
const reported = tsc.stdout.split(/\n(?=\S)/).filter((each) => each.trim());
const errors = reported.filter((each) => !untyped.some((file) => each.startsWith(file)));
const crashed = tsc.status !== 0 && reported.length === 0;

console.log(crashed ? tsc.stderr : errors.join("\n") || "tsc found no error.");
process.exitCode = crashed || errors.length ? 1 : 0;
