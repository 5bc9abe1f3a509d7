// Requests to couple, which an administrator can answer for the one who was asked.

import { path, post } from "../core/api.js";
import { isOpen, shortTime } from "../core/time.js";
import { capital } from "../core/words.js";
import { button, buttons } from "../ui/controls.js";
import { ask } from "../ui/dialog.js";
import { badge, named } from "../ui/notices.js";
import { pagedTable } from "../ui/table.js";

const TONES = { pending: "warn", accepted: "good", declined: "none", cancelled: "none" };

export function requestsTable({ match }) {
  function answering(request, verb) {
    const asker = request.asker_name || request.asker;
    async function answer() {
      await ask({
        title: `${capital(verb)} for ${request.partner_name || request.partner}?`,
        body: [
          `This answers the request from ${asker}, and goes on record as yours.`,
          verb === "accept" &&
            "Each can then see the other's own list in a suggested draft. They are matched " +
              "alone until a joint list is certified.",
        ],
        action: capital(verb),
        submit: () => post(match.url + path`/couple-requests/${request.id}/${verb}`),
      });
      await requests.refresh();
    }
    return button(capital(verb), answer, { tone: "small", about: asker });
  }
  const actions = (request) =>
    request.status === "pending" &&
    request.partner &&
    isOpen(match) &&
    buttons(answering(request, "accept"), answering(request, "decline"));
  const requests = pagedTable({
    label: "Requests to couple",
    source: `${match.url}/couple-requests`,
    nothing: "Nobody has asked to couple.",
    columns: [
      ["From", (each) => named(each.asker_name, each.asker)],
      ["To", (each) => (each.partner ? named(each.partner_name, each.partner) : "Nobody in this match")],
      ["Asked", (each) => shortTime(each.asked_at)],
      ["State", ({ status }) => badge(TONES[status], capital(status))],
      ["Actions", actions, "actions"],
    ],
  });
  return requests;
}
