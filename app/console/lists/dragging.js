// Dragging a row by its handle. Pointer events make it the same for a mouse, a pen and a finger.

const EDGE = 110;

/** Start from a `pointerdown`. `drop` gets the index among its siblings where the row landed. */
export function drag(event, item, drop) {
  if (event.button !== 0 || !event.isPrimary) return;
  const handle = event.currentTarget;
  const items = [...item.parentNode.children];
  const from = items.indexOf(item);
  const middles = items.map((each) => {
    const { top, height } = each.getBoundingClientRect();
    return top + height / 2 + scrollY;
  });
  const start = event.clientY + scrollY;
  const over = new AbortController();
  let [pointer, to, moved] = [event.clientY, from, false];

  function follow() {
    const wanted = middles[from] + pointer + scrollY - start;
    const middle = Math.max(middles[0], Math.min(middles.at(-1), wanted));
    const distances = middles.map((each) => Math.abs(each - middle));
    to = distances.indexOf(Math.min(...distances));
    items.forEach((each, at) => {
      const aside = (to <= at && at < from) - (from < at && at <= to);
      const shift = at === from ? middle - middles[from] : aside * item.offsetHeight;
      each.style.translate = shift ? `0 ${shift}px` : "";
    });
  }

  function scrollAtEdges() {
    if (over.signal.aborted) return;
    const down = to < items.length - 1 ? Math.max(0, pointer - (innerHeight - EDGE)) : 0;
    const up = to > 0 ? Math.max(0, EDGE - pointer) : 0;
    if (moved && (down || up)) {
      scrollBy(0, (down - up) / 6);
      follow();
    }
    requestAnimationFrame(scrollAtEdges);
  }

  function finish(dropped) {
    over.abort();
    item.classList.remove("dragged");
    for (const each of items) each.style.translate = "";
    if (dropped && to !== from && item.isConnected) drop(to);
  }

  const on = (type, listener) => addEventListener(type, listener, { signal: over.signal });
  on("pointermove", ({ clientY, pointerId }) => {
    if (pointerId !== event.pointerId) return;
    pointer = clientY;
    moved ||= Math.abs(clientY - event.clientY) > 8;
    follow();
  });
  on("pointerup", ({ pointerId }) => pointerId === event.pointerId && finish(true));
  on("pointercancel", () => finish(false));
  on("keydown", ({ key }) => key === "Escape" && finish(false));
  handle.setPointerCapture(event.pointerId);
  item.classList.add("dragged");
  scrollAtEdges();
}
