// A run's bundle, and the fingerprints that tie a publication to it.

import { download, path } from "../core/api.js";
import { h } from "../core/dom.js";
import { exactTime } from "../core/time.js";
import { button, buttons } from "../ui/controls.js";
import { card, facts, fingerprint, hint } from "../ui/notices.js";

export function proofCard({ match }, run) {
  const bundle = match.url + path`/runs/${run.id}/bundle`;
  return card(
    "Proof",
    h(
      "p",
      "Announce the bundle's fingerprint when you publish. With it, ",
      h("code", "couplematch verify --fingerprint"),
      " shows offline that a bundle is this very run.",
    ),
    facts(
      ["Bundle", fingerprint(run.bundle_fingerprint)],
      ["Input", fingerprint(run.market_fingerprint)],
      ["Result", fingerprint(run.result_fingerprint)],
      run.algorithm === "roth-peranson" && ["Seed", String(run.seed)],
      ["Finished", exactTime(run.finished_at)],
    ),
    hint("The bundle itself holds everybody's list and placement, so keep it private."),
    buttons(button("Download the bundle", () => download(bundle))),
  );
}
