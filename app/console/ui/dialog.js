// Forms, and modal questions.

import { fill, h, newId, refocus } from "../core/dom.js";
import { failure } from "./notices.js";

/** Run one task at a time for a button. It is marked busy, not disabled, which would drop focus. */
export async function whileBusy(control, task) {
  if (control.ariaDisabled === "true") return;
  control.ariaDisabled = control.ariaBusy = "true";
  try {
    await task();
  } finally {
    control.ariaDisabled = control.ariaBusy = null;
  }
}

/** `submit` gets the named fields' values. What it throws is shown beside the buttons. */
export function form({ body, action, tone = "primary", submit, otherButtons }) {
  const trouble = h("div.slot");
  const button = action && h(`button.${tone}`, { type: "submit", "data-key": action }, action);
  async function send() {
    fill(trouble);
    try {
      await submit(Object.fromEntries(new FormData(element)));
    } catch (error) {
      fill(trouble, failure(error)).scrollIntoView({ block: "nearest" });
    }
  }
  function onsubmit(event) {
    event.preventDefault();
    if (button) whileBusy(button, send);
  }
  const buttons = h("div.buttons", button, otherButtons);
  const element = h("form.stack", { onsubmit }, body, trouble, buttons);
  return element;
}

/**
 * Resolves to what `submit` returns (true if nothing), to the key of one of `choices`, or to
 * undefined if the user backs out. With no `action` it only tells.
 */
export function ask({ title, body, action, tone, submit, choices = {}, cancel, wide }) {
  return new Promise((resolve) => {
    const opener = document.activeElement;
    const heading = h("h2", { id: newId(), tabindex: -1 }, title);
    const dialog = h(wide ? "dialog.wide" : "dialog", { "aria-labelledby": heading.id }, heading);
    const working = () => dialog.querySelector("[type=submit][aria-busy]");
    function end(answer) {
      if (!dialog.isConnected) return;
      dialog.close();
      dialog.remove();
      refocus(opener, document.getElementById("page"));
      resolve(answer);
    }
    const choice = (label, answer) =>
      h("button", { type: "button", onclick: () => working() || end(answer) }, label);
    dialog.addEventListener("cancel", (event) => working() && event.preventDefault());
    dialog.addEventListener("close", () => end());
    dialog.append(
      form({
        body: [body].flat().map((each) => (typeof each === "string" && each ? h("p", each) : each)),
        action,
        tone,
        submit: async (values) => end((await submit?.(values)) ?? true),
        otherButtons: [
          Object.entries(choices).map(([answer, label]) => choice(label, answer)),
          choice(cancel ?? (action ? "Cancel" : "Close")),
        ],
      }),
    );
    document.body.append(dialog);
    dialog.showModal();
    (dialog.querySelector("[autofocus]") ?? heading).focus();
  });
}

export const dialogIsOpen = () => document.querySelector("dialog") !== null;

export function closeDialogs() {
  for (const dialog of document.querySelectorAll("dialog")) dialog.close();
}

/** Leave every question unanswered, so that nothing waiting on one goes on to the next. */
export function abandonDialogs() {
  for (const dialog of document.querySelectorAll("dialog")) dialog.remove();
}

export const confirmLeaving = () =>
  ask({
    title: "Leave without saving?",
    body: "Your changes to this list are not saved, and will be lost.",
    action: "Discard and leave",
    tone: "danger",
    cancel: "Stay",
  });
