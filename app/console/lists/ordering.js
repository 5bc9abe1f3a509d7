// A list's rows, to be put in order: by dragging, by keys, by buttons or by number.

import { announce, fill, h, icon, newId } from "../core/dom.js";
import { matcher, number } from "../core/words.js";
import { field, searchField } from "../ui/controls.js";
import { ask } from "../ui/dialog.js";
import { empty, hint } from "../ui/notices.js";
import { pager } from "../ui/table.js";
import { drag } from "./dragging.js";
import { fixedRow, lineTag, rankWords, rowContent } from "./reading.js";
import { idsIn, keyOf, linesOf, moved, without, withTieToggled } from "./ties.js";

const PAGE = 50;
const WORTH_FILTERING = 25;

/** The element has `draw()`, for when the list has changed. */
export function orderingPanel(list) {
  let [offset, search, followed] = [0, "", null];
  const body = h("div.stack.tight");
  const filter = searchField("Find in this list", (text) => {
    [search, offset] = [text, 0];
    draw();
  });
  const help = hint(
    "Best first. Drag a row by its handle, use the arrows, or press its number to move it far.",
    list.mayTie && " Press = to tie a row with the one above it, if you like both equally.",
  );
  const keys = h("span.unseen", { id: newId() }, "Use the arrow keys, Home and End.");

  function tell(row) {
    const { rank, tied } = linesOf(list.ranking).find((line) => line.row === row);
    const where = `${tied ? "tied " : ""}at position ${rank} of ${list.rows.length}`;
    announce(`${list.label(row)} is ${where}.`);
  }

  function change(row, ranking) {
    followed = row;
    list.edit(ranking);
    body.querySelector(".moved")?.scrollIntoView({ block: "nearest" });
  }

  function move(from, wanted) {
    const to = Math.max(0, Math.min(list.rows.length - 1, wanted));
    const row = list.rows[from];
    if (to !== from) change(row, moved(list.ranking, row, list.rows[to], to < from));
    tell(row);
  }

  function stepOnce({ row, at, tied }, by) {
    if (!tied) return move(at, at + by);
    change(row, moved(list.ranking, row, row, by < 0));
    tell(row);
  }

  function toggleTie({ row }) {
    change(row, withTieToggled(list.ranking, row));
    tell(row);
  }

  async function moveFar(from) {
    const max = list.rows.length;
    const position = await ask({
      title: `Move ${list.label(list.rows[from])}`,
      body: field("New position", "position", {
        type: "number",
        min: 1,
        max,
        required: true,
        autofocus: true,
        help: `From 1 to ${number(max)}. It is now at ${number(from + 1)}.`,
      }),
      action: "Move",
      submit: (values) => Number(values.position),
    });
    if (position) move(from, position - 1);
  }

  function remove(at, place) {
    const label = list.label(list.rows[at]);
    list.edit(without(list.ranking, (row) => row === list.rows[at]));
    announce(`Removed ${label}. Undo brings it back.`);
    const others = body.querySelectorAll(".remove");
    others[Math.min(place, others.length - 1)]?.focus({ preventScroll: true });
  }

  function editableRow(line, place, shown) {
    const { row, at, rank, tied, joined } = line;
    const tiable = joined || (list.mayTie && at > 0);
    const label = list.label(row);
    const control = (style, name, content, attributes) =>
      h(
        `button.plain.${style}`,
        { type: "button", "aria-label": name, "data-key": style + keyOf(row), ...attributes },
        content,
      );
    const step = (way, by) =>
      control(way, `Move ${way}: ${label}`, icon(way), {
        "aria-disabled": !tied && !list.rows[at + by] && "true",
        onclick: () => stepOnce(line, by),
      });
    const tie = () =>
      control("tie", `Tie with the one above: ${label}`, "=", {
        "aria-pressed": String(joined),
        onclick: () => toggleTie(line),
      });
    function onkeydown(event) {
      const act = {
        ArrowUp: () => stepOnce(line, -1),
        ArrowDown: () => stepOnce(line, 1),
        Home: () => move(at, 0),
        End: () => move(at, Infinity),
        "=": tiable && !event.ctrlKey && !event.metaKey && (() => toggleTie(line)),
      }[event.key];
      if (!act) return;
      event.preventDefault();
      act();
    }
    const item = h(
      lineTag(line) + (row === followed ? ".moved" : ""),
      control("handle", `Reorder: ${label}`, icon("grip"), {
        "aria-describedby": keys.id,
        onkeydown,
        onpointerdown: (event) => drag(event, item, (to) => move(at, shown[to].at)),
      }),
      control("position", `Position ${rank}, change: ${label}`, rankWords(line), {
        onclick: () => moveFar(at),
      }),
      rowContent(list, line),
      tiable && tie(),
      step("up", -1),
      step("down", 1),
      control("remove", `Remove: ${label}`, icon("remove"), { onclick: () => remove(at, place) }),
    );
    return item;
  }

  function turnTo(start) {
    offset = start;
    draw();
    body.scrollIntoView();
  }

  function draw() {
    const fits = matcher(search);
    const text = (row) => idsIn(row).map((id) => `${id} ${list.name(id)}`);
    const found = linesOf(list.ranking).filter(({ row }) => !search || fits(text(row).join(" ")));
    const target = found.findIndex(({ row }) => row === followed);
    const inView = target >= 0 ? target : Math.max(0, Math.min(offset, found.length - 1));
    offset = inView - (inView % PAGE);
    const drawRow = list.editable ? editableRow : (line) => fixedRow(list, line);
    const rows = found.slice(offset, offset + PAGE).map(drawRow);
    filter.hidden = list.rows.length < WORTH_FILTERING && !search;
    help.hidden = !list.editable || list.rows.length < 2;
    const advice = list.editable ? ` Add the first ${list.noun} to begin.` : "";
    fill(
      body,
      rows.length > 0
        ? h("ol.ranking", { "aria-label": list.title ?? "Rank list" }, rows)
        : empty(search ? "Nothing on this list fits." : `This list is empty.${advice}`),
      pager({ offset, limit: PAGE, total: found.length }, turnTo),
    );
    followed = null;
  }

  return Object.assign(h("div.stack", help, filter, body, keys), { draw });
}
