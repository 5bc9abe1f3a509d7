// The choice to stay signed in, beside the button that signs out.

import { h } from "../core/dom.js";
import { isStaying, stay } from "../core/session.js";
import { toast } from "./notices.js";

export function stayingTick() {
  const box = h("input", { type: "checkbox", checked: isStaying(), "data-key": "stay" });
  box.addEventListener("change", () => {
    const wanted = box.checked;
    stay(wanted);
    box.checked = isStaying();
    if (!wanted) toast("Closing this tab signs you out.");
    else if (box.checked) toast("You stay signed in here. Do this only on a device of your own.");
    else toast("This browser does not let you stay signed in.");
  });
  return h("label.tick.staying", box, h("small", "Stay signed in"));
}
