// Buttons and labelled fields.

import { h, newId } from "../core/dom.js";
import { ask, whileBusy } from "./dialog.js";
import { failure } from "./notices.js";

/** A failure is shown in a dialog, so that nobody takes it for success. */
async function attempt(task) {
  try {
    await task();
  } catch (error) {
    if (error.status !== 401) await ask({ title: "That did not work", body: failure(error) });
  }
}

/** `about` tells a screen reader which row of a table the button belongs to. */
export function button(label, task, { tone, about, disabled } = {}) {
  const name = about && `${label}: ${about}`;
  const attributes = { type: "button", "aria-label": name, "data-key": name || label, disabled };
  const element = h(tone ? `button.${tone}` : "button", attributes, label);
  element.addEventListener("click", () => whileBusy(element, () => attempt(task)));
  return element;
}

export const buttons = (...each) => h("div.buttons", each);

export function linkButton(label, href, tone) {
  return h(tone ? `a.button.${tone}` : "a.button", { href }, label);
}

export function labelled(label, control, help) {
  control.id = newId();
  const note = help && h("small", { id: newId() }, help);
  if (note) control.setAttribute("aria-describedby", note.id);
  return h("div.field", h("label", { for: control.id }, label), control, note);
}

export function field(label, name, { help, ...attributes } = {}) {
  return labelled(label, h("input", { name, autocomplete: "off", ...attributes }), help);
}

/** `options` are pairs of a value and its label. */
export function select(label, name, options, { value, help, ...attributes } = {}) {
  const option = ([each, text]) => h("option", { value: each, selected: each === value }, text);
  return labelled(label, h("select", { name, ...attributes }, options.map(option)), help);
}

/** A checkbox, or with `type: "radio"` one of several choices. */
export function tick(label, name, { help, ...attributes } = {}) {
  const input = h("input", { type: "checkbox", name, ...attributes });
  return h("label.tick", input, h("span", label, help && h("small", help)));
}

/** Call `task` once typing pauses. */
export function debounced(task) {
  let timer;
  return (...given) => {
    clearTimeout(timer);
    timer = setTimeout(task, 200, ...given);
  };
}

export function searchField(label, search, placeholder) {
  return field(label, null, {
    type: "search",
    maxlength: 100,
    placeholder,
    oninput: debounced((event) => search(event.target.value.trim())),
    onkeydown: (event) => event.key === "Enter" && event.preventDefault(),
  });
}

/** `chosen` gets copies, so that what is previewed is what is sent, whatever happens on disk. */
export function fileField(label, chosen, options) {
  const copy = async (file) => new File([await file.arrayBuffer()], file.name);
  const onchange = ({ target }) =>
    attempt(async () => {
      const files = await Promise.all([...target.files].map(copy));
      target.value = "";
      if (files.length > 0) await chosen(files);
    });
  return field(label, null, { type: "file", onchange, ...options });
}
