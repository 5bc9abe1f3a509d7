// Deleting a whole match.

import { call } from "../core/api.js";
import { h } from "../core/dom.js";
import { go, href } from "../core/router.js";
import { button, field } from "../ui/controls.js";
import { ask } from "../ui/dialog.js";
import { notice, toast } from "../ui/notices.js";

/** @param {{ me: { role: string }, match: { id: string, name: string, url: string } }} context */
export function deletingButton({ me, match }) {
  async function remove() {
    const deleted = await ask({
      title: `Delete ${match.name}?`,
      body: [
        notice(
          "bad",
          "This cannot be undone",
          "Its participants, addresses, lists, runs, results, mail and log are all deleted. " +
            "Download what you must keep first.",
        ),
        h("p", "To go on, type its id: ", h("code", match.id)),
        field("Id of the match", "confirm", { required: true, autocapitalize: "none" }),
      ],
      action: "Delete for good",
      tone: "danger",
      /** @param {Record<string, string>} values */
      submit: ({ confirm }) => call("DELETE", match.url, { query: { confirm } }),
    });
    if (!deleted) return;
    go(href());
    toast(`${match.name} is deleted.`);
  }
  return me.role === "admin" && button("Delete this match", remove);
}
