// A run's bundle, and the fingerprints that tie a publication to it.

import { download, findIn, path } from "../core/api.js";
import { h } from "../core/dom.js";
import { exactTime } from "../core/time.js";
import { button, buttons } from "../ui/controls.js";
import { card, facts, fingerprint, hint, later } from "../ui/notices.js";

// Only the bundle holds its own fingerprint, ahead of the market and the result.
const BUNDLE_FINGERPRINT = /"bundle":\s*"([0-9a-f]{64})"/;

export function proofCard({ match }, run) {
  const bundle = match.url + path`/runs/${run.id}/bundle`;
  const announced = async () => fingerprint((await findIn(bundle, BUNDLE_FINGERPRINT))[1]);
  return card(
    "Proof",
    h(
      "p",
      "Announce the bundle's fingerprint when you publish. With it, ",
      h("code", "couplematch verify --fingerprint"),
      " shows offline that a bundle is this very run.",
    ),
    facts(
      ["Bundle", later(announced)],
      ["Input", fingerprint(run.market_fingerprint)],
      ["Result", fingerprint(run.result_fingerprint)],
      run.algorithm === "roth-peranson" && ["Seed", String(run.seed)],
      ["Finished", exactTime(run.finished_at)],
    ),
    hint("The bundle itself holds everybody's list and placement, so keep it private."),
    buttons(button("Download the bundle", () => download(bundle))),
  );
}
