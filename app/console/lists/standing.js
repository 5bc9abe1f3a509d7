// The banner above a list: which version is in force, what is not, and the deadline.

import { h } from "../core/dom.js";
import { deadlineWords, msUntil, shortTime } from "../core/time.js";
import { facts, notice } from "../ui/notices.js";

const DAY_MS = 24 * 3600 * 1000;

function awaited(list) {
  const who = (id) => (id === list.me.subject ? "you" : list.actor(`resident:${id}`));
  return list.saved.awaiting.map(who).join(" and ");
}

/** A tone and a headline for what matters most just now. */
export function headline(list) {
  const { used, version, uncertified_changes, awaiting, in_force } = list.saved;
  const tone = used === "none" ? "bad" : "warn";
  if (list.owner.withdrawn) return ["bad", "Withdrawn from this match"];
  if (list.dirty) return [tone, "Unsaved changes"];
  if (awaiting.length > 0 && list.editable) {
    return [tone, `Waiting for ${awaited(list)} to certify version ${version}`];
  }
  if (uncertified_changes) return [tone, `Version ${version} is saved but not certified`];
  if (used === "couple") return ["info", "The joint list is in force, not this one"];
  if (used === "none") return ["bad", `No ${list.owner.members ? "joint " : ""}list is in force`];
  if (in_force.ranking.length === 0) return ["warn", "The list in force is empty"];
  return ["good", `Version ${version} is certified and in force`];
}

function inForceWords({ saved: { used, in_force }, owner, size }) {
  const alone = "each partner is matched alone, by their own certified list if they have one.";
  if (owner.withdrawn) return "Nothing, unless an administrator undoes the withdrawal.";
  if (used === "couple") return "The joint list. This one is kept, and counts if you uncouple.";
  if (used === "none" && !owner.members)
    return "Nothing. Nobody is matched without a certified list.";
  if (used === "none" && in_force) return `Nothing, because a partner has withdrawn: ${alone}`;
  if (used === "none") return `No joint list. Until both certify the same version, ${alone}`;
  const { version, ranking, certified_at } = in_force;
  const until = owner.couple ? " It counts until both partners certify a joint list." : "";
  return `Version ${version}, with ${size(ranking)}, certified ${shortTime(certified_at)}.${until}`;
}

/** Why no run would go by this list even once it is certified, if that is so. */
export function setAside({ saved: { used, in_force }, owner }) {
  if (used === "couple") return "The joint list is in force, so this one does not count.";
  const withdrawn = owner.withdrawn || (used === "none" && in_force);
  return withdrawn ? "This list does not count, because of a withdrawal." : null;
}

function changesWords(list) {
  const { version, uncertified_changes, awaiting } = list.saved;
  const pending = list.dirty || uncertified_changes;
  if (!pending) return version ? "None. What you see is what was certified." : "Nothing is saved.";
  if (!list.editable) return "What you see was not certified in time, and does not count.";
  if (setAside(list)) return `What you see is not certified. ${setAside(list)}`;
  if (list.dirty) return "What you see does not count until it is saved and certified.";
  if (awaiting.length > 0)
    return `What you see does not count until certified by ${awaited(list)}.`;
  return "What you see does not count until it is certified.";
}

export function banner(list, ...actions) {
  const { match } = list;
  const soon = list.editable && match.deadline && msUntil(match.deadline) < DAY_MS;
  const box = notice(
    ...headline(list),
    facts(
      ["In force", inForceWords(list)],
      ["Changes", changesWords(list)],
      ["Deadline", h(soon ? "strong" : "span", deadlineWords(match))],
    ),
    h("div.buttons", actions),
  );
  box.classList.add("banner");
  return box;
}
