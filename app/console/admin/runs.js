// Starting a run, and the runs so far.

import { call } from "../core/api.js";
import { h } from "../core/dom.js";
import { go } from "../core/router.js";
import { shortTime } from "../core/time.js";
import { number } from "../core/words.js";
import { field, tick } from "../ui/controls.js";
import { form } from "../ui/dialog.js";
import { card, hint, named } from "../ui/notices.js";
import { pagedTable } from "../ui/table.js";
import { ALGORITHMS, isUnfinished, runState, runTitle } from "./run-words.js";
import { trialBuilder } from "./trial.js";

// Not `crypto.randomUUID`, which a page served over plain HTTP does not have.
const newKey = () => crypto.getRandomValues(new Uint32Array(4)).join("-");

function starter({ match, to }) {
  const trial = trialBuilder(match);
  const keys = new Map(); // The same request again, after a lost reply, must not start a second run.
  async function submit({ algorithm, seed }) {
    const json = { algorithm, seed: Number(seed), what_if: trial.whatIf() };
    const request = JSON.stringify(json);
    if (!keys.has(request)) keys.set(request, newKey());
    const headers = { "Idempotency-Key": keys.get(request) };
    go(to("runs", (await call("POST", `${match.url}/runs`, { json, headers })).id));
  }
  const seed = field("Seed", "seed", {
    type: "number",
    min: 0,
    value: 0,
    help: "The same lists and seed always give the same result.",
  });
  seed.hidden = true;
  const onchange = ({ target }) => (seed.hidden = target.value !== "roth-peranson");
  const choice = ([value, [label, help]], at) =>
    tick(label, "algorithm", { type: "radio", value, help, checked: at === 0, onchange });
  return form({
    body: [
      hint("A run takes the lists in force at this moment. Nobody sees it until you publish."),
      h("fieldset", h("legend", "Algorithm"), Object.entries(ALGORITHMS).map(choice)),
      seed,
      h("details", h("summary", "What if…"), trial),
    ],
    action: "Start the run",
    submit,
  });
}

export function runsPage(context) {
  const { match, page, to } = context;
  let unfinished = false;
  const link = (run) => h("a", { href: to("runs", run.id) }, named(runTitle(run), run.id));
  function state(run) {
    unfinished ||= isUnfinished(run);
    return runState(run);
  }
  const runs = pagedTable({
    label: "Runs",
    source: `${match.url}/runs`,
    nothing: "There has been no run yet.",
    limit: 10,
    columns: [
      ["Run", link],
      ["Started", (run) => shortTime(run.created_at)],
      ["State", state],
      [
        "Extra seats",
        ({ extra_seats }) => (extra_seats === null ? "" : number(extra_seats)),
        "number",
      ],
    ],
  });
  page.every(2, async () => {
    if (!unfinished) return;
    unfinished = false;
    await runs.refresh();
  });
  return [card("Start a run", starter(context)), card("Runs so far", runs)];
}
