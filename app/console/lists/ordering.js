// A list's rows, to be put in order: by dragging, by keys, by buttons or by number.

import { announce, fill, h, icon } from "../core/dom.js";
import { matcher, number } from "../core/words.js";
import { field, searchField } from "../ui/controls.js";
import { ask } from "../ui/dialog.js";
import { empty, hint } from "../ui/notices.js";
import { pager } from "../ui/table.js";
import { drag } from "./dragging.js";
import { rowContent } from "./reading.js";
import { idsIn, keyOf } from "./working-list.js";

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
  );
  const keys = h("span.unseen", { id: "ordering-keys" }, "Use the arrow keys, Home and End.");

  function move(from, wanted) {
    const to = Math.max(0, Math.min(list.rows.length - 1, wanted));
    const row = list.rows[from];
    if (to !== from) {
      followed = row;
      list.edit(list.rows.toSpliced(from, 1).toSpliced(to, 0, row));
      body.querySelector(".moved")?.scrollIntoView({ block: "nearest" });
    }
    announce(`${list.label(row)} is at position ${to + 1} of ${list.rows.length}.`);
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
    list.edit(list.rows.toSpliced(at, 1));
    announce(`Removed ${label}. Undo brings it back.`);
    const others = body.querySelectorAll(".remove");
    others[Math.min(place, others.length - 1)]?.focus({ preventScroll: true });
  }

  function editableRow({ row, at }, place, shown) {
    const label = list.label(row);
    const control = (style, name, content, attributes) =>
      h(
        `button.plain.${style}`,
        { type: "button", "aria-label": name, "data-key": style + keyOf(row), ...attributes },
        content,
      );
    const step = (way, to) =>
      control(way, `Move ${way}: ${label}`, icon(way), {
        "aria-disabled": (to < 0 || to === list.rows.length) && "true",
        onclick: () => move(at, to),
      });
    function onkeydown(event) {
      const to = { ArrowUp: at - 1, ArrowDown: at + 1, Home: 0, End: Infinity }[event.key];
      if (to === undefined) return;
      event.preventDefault();
      move(at, to);
    }
    const item = h(
      row === followed ? "li.moved" : "li",
      control("handle", `Reorder: ${label}`, icon("grip"), {
        "aria-describedby": keys.id,
        onkeydown,
        onpointerdown: (event) => drag(event, item, (to) => move(at, shown[to].at)),
      }),
      control("position", `Position ${at + 1}, change: ${label}`, number(at + 1), {
        onclick: () => moveFar(at),
      }),
      rowContent(list, row),
      step("up", at - 1),
      step("down", at + 1),
      control("remove", `Remove: ${label}`, icon("remove"), { onclick: () => remove(at, place) }),
    );
    return item;
  }

  const fixedRow = ({ row, at }) =>
    h("li", h("span.position", number(at + 1)), rowContent(list, row));

  function turnTo(start) {
    offset = start;
    draw();
    body.scrollIntoView();
  }

  function draw() {
    const fits = matcher(search);
    const text = (row) => idsIn(row).map((id) => `${id} ${list.name(id)}`);
    const found = list.rows
      .map((row, at) => ({ row, at }))
      .filter(({ row }) => !search || fits(text(row).join(" ")));
    const target = found.findIndex(({ row }) => row === followed);
    const inView = target >= 0 ? target : Math.max(0, Math.min(offset, found.length - 1));
    offset = inView - (inView % PAGE);
    const rows = found.slice(offset, offset + PAGE).map(list.editable ? editableRow : fixedRow);
    filter.hidden = list.rows.length < WORTH_FILTERING && !search;
    help.hidden = !list.editable || list.rows.length < 2;
    const advice = list.editable ? ` Add the first ${list.noun} to begin.` : "";
    fill(
      body,
      rows.length > 0
        ? h("ol.ranking", { "aria-label": "Rank list" }, rows)
        : empty(search ? "Nothing on this list fits." : `This list is empty.${advice}`),
      pager({ offset, limit: PAGE, total: found.length }, turnTo),
    );
    followed = null;
  }

  return Object.assign(h("div.stack", help, filter, body, keys), { draw });
}
