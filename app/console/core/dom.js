// Building elements. Strings only ever become text nodes, so no name can be taken for markup.

const present = (children) => children.flat(Infinity).filter((each) => each || each === 0);

/** `h("a.button", { href }, "Text")`. The attributes are optional, and falsy children left out. */
export function h(selector, ...children) {
  const [tag, ...classes] = selector.split(".");
  const element = document.createElement(tag);
  element.classList.add(...classes);
  const attributes = children[0]?.constructor === Object ? children.shift() : {};
  for (const [name, value] of Object.entries(attributes)) {
    if (value === false || value === null || value === undefined) continue;
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else element.setAttribute(name, value === true ? "" : value);
  }
  element.append(...present(children));
  return element;
}

/** Replace an element's children, without dropping the keyboard's place among them. */
export function fill(element, ...children) {
  const focused = element.contains(document.activeElement) && document.activeElement;
  element.replaceChildren(...present(children));
  if (focused) refocus(focused, element);
  return element;
}

/** Focus an element; or, if it was redrawn, its successor; or else what it was in. */
export function refocus(element, within) {
  const key = element.dataset.key;
  let target = element.isConnected ? element : null;
  target ??= key ? within.querySelector(`[data-key="${CSS.escape(key)}"]`) : null;
  if (!target) within.tabIndex = -1;
  (target ?? within).focus({ preventScroll: true });
}

let ids = 0;
export const newId = () => `id-${++ids}`;

/** Tell a screen reader what has just happened. */
export function announce(text) {
  document.getElementById("announcer").textContent = text;
}

const ICONS = {
  up: "M6 14l6-6 6 6",
  down: "M6 10l6 6 6-6",
  remove: "M7 7l10 10M17 7L7 17",
  grip: "M5 8h14M5 12h14M5 16h14",
  good: "M5 12.5l4.5 4.5L19 7.5",
  warn: "M12 6v8M12 18v.1",
  bad: "M12 6v8M12 18v.1",
  info: "M12 11v7M12 6.5v.1",
};

export function icon(name) {
  const namespace = "http://www.w3.org/2000/svg";
  const [svg, path] = ["svg", "path"].map((tag) => document.createElementNS(namespace, tag));
  svg.setAttribute("viewBox", "0 0 24 24");
  svg.setAttribute("aria-hidden", "true");
  path.setAttribute("d", ICONS[name]);
  svg.append(path);
  return svg;
}

export function saveFile(name, blob) {
  const href = URL.createObjectURL(blob);
  h("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
