// Scrolling through the staff and pointing at it: by wheel, pointer, keys and buttons.

import { byId } from "../dom.js";

const DRAG_PX = 6; // A pointer that moves less is a click.
const LINE_PX = 40; // For a wheel that counts in lines.

export function listenToLookingBack(staff) {
  const canvas = byId("staff");
  const scrollByWheel = (event) => {
    if (event.ctrlKey) return; // That zooms.
    const { deltaX, deltaY, deltaMode } = event;
    const delta = Math.abs(deltaX) > Math.abs(deltaY) ? deltaX : deltaY;
    staff.scrollBy(-delta * [1, LINE_PX, canvas.clientWidth][deltaMode]);
    event.preventDefault();
  };
  canvas.addEventListener("wheel", scrollByWheel, { passive: false });
  listenToPointers(canvas, staff);
  listenToKeys(canvas, staff);
  byId("earlier").addEventListener("click", () => staff.step(-1));
  byId("later").addEventListener("click", () => staff.step(1));
  byId("now").addEventListener("click", () => staff.returnToNow());
}

function listenToPointers(canvas, staff) {
  let press = null;
  canvas.addEventListener("pointerdown", ({ button, isPrimary, pointerId, clientX }) => {
    if (button !== 0 || !isPrimary) return;
    press = { pointerId, x: clientX, isDrag: false };
    canvas.setPointerCapture(pointerId);
  });
  canvas.addEventListener("pointermove", (event) => {
    const { pointerId, clientX, offsetX, offsetY } = event;
    if (press?.pointerId === pointerId) {
      press.isDrag ||= Math.abs(clientX - press.x) > DRAG_PX;
      if (!press.isDrag) return;
      staff.scrollBy(clientX - press.x, { atOnce: true });
      press.x = clientX;
    } else if (event.pointerType === "mouse") {
      staff.hover(offsetX, offsetY);
    }
  });
  canvas.addEventListener("pointerup", ({ pointerId, offsetX, offsetY }) => {
    if (press?.pointerId !== pointerId) return;
    if (!press.isDrag) staff.click(offsetX, offsetY);
    press = null;
  });
  canvas.addEventListener("pointercancel", () => {
    press = null;
  });
  canvas.addEventListener("pointerleave", () => staff.hover(-1, -1));
}

function listenToKeys(canvas, staff) {
  const actions = {
    ArrowLeft: ({ shiftKey }) => staff.step(-1, { byChord: shiftKey }),
    ArrowRight: ({ shiftKey }) => staff.step(1, { byChord: shiftKey }),
    PageUp: () => staff.turnPage(1),
    PageDown: () => staff.turnPage(-1),
    Home: () => staff.goToOldest(),
    End: () => staff.returnToNow(),
    Escape: () => staff.returnToNow(),
  };
  addEventListener("keydown", (event) => {
    const { key, ctrlKey, metaKey, altKey, defaultPrevented } = event;
    if (!actions[key] || ctrlKey || metaKey || altKey || defaultPrevented) return;
    if (document.querySelector("dialog[open]") || canvas.clientWidth === 0) return;
    event.preventDefault();
    actions[key](event);
  });
}
