// Scrolling through the staff and pointing at it: by wheel, pointer, keys and buttons.

import { byId } from "../dom.js";

const DRAG_PX = 6; // A pointer that moves less is a click.
const FLING_MS = 60; // A finger that lifts so soon after moving flings the staff.
const FRAME_MS = 17;
const LINE_PX = 40; // For a wheel that counts in lines.

export function listenToLookingBack(review) {
  const canvas = byId("staff");
  const scrollByWheel = (event) => {
    if (event.ctrlKey) return; // That zooms.
    const { deltaX, deltaY, deltaMode } = event;
    const delta = Math.abs(deltaX) > Math.abs(deltaY) ? deltaX : deltaY;
    review.scrollBy(-delta * [1, LINE_PX, canvas.clientWidth][deltaMode]);
    event.preventDefault();
  };
  canvas.addEventListener("wheel", scrollByWheel, { passive: false });
  listenToPointers(canvas, review);
  listenToKeys(canvas, review);
  byId("earlier").addEventListener("click", () => review.step(-1));
  byId("later").addEventListener("click", () => review.step(1));
  byId("now").addEventListener("click", ({ detail }) => {
    review.returnToNow();
    if (detail === 0) byId("earlier").focus(); // The button goes, and would take the focus along.
  });
}

function listenToPointers(canvas, review) {
  let press = null;
  canvas.addEventListener("pointerdown", ({ button, isPrimary, pointerId, clientX, timeStamp }) => {
    if (button !== 0 || !isPrimary) return;
    press = { pointerId, x: clientX, t: timeStamp, speed: 0, isDrag: false };
    canvas.setPointerCapture(pointerId);
    review.drag(0);
  });
  canvas.addEventListener("pointermove", (event) => {
    const { pointerId, clientX: x, timeStamp: t } = event;
    if (press?.pointerId === pointerId) {
      press.isDrag ||= Math.abs(x - press.x) > DRAG_PX;
      if (!press.isDrag) return;
      review.drag(x - press.x);
      Object.assign(press, { x, t, speed: (x - press.x) / Math.max(1, (t - press.t) / FRAME_MS) });
    } else if (event.pointerType === "mouse") {
      review.hover(event.offsetX, event.offsetY);
    }
  });
  canvas.addEventListener("pointerup", ({ pointerId, offsetX, offsetY, timeStamp }) => {
    if (press?.pointerId !== pointerId) return;
    if (!press.isDrag) review.click(offsetX, offsetY);
    else if (timeStamp - press.t < FLING_MS) review.drag(0, press.speed);
    press = null;
  });
  canvas.addEventListener("pointercancel", () => {
    press = null;
  });
  canvas.addEventListener("pointerleave", () => review.hover(-1, -1));
}

function listenToKeys(canvas, review) {
  const actions = {
    ArrowLeft: ({ shiftKey }) => review.step(-1, { byChord: shiftKey }),
    ArrowRight: ({ shiftKey }) => review.step(1, { byChord: shiftKey }),
    PageUp: () => review.turnPage(1),
    PageDown: () => review.turnPage(-1),
    Home: () => review.goToOldest(),
    End: () => review.returnToNow(),
    Escape: () => review.returnToNow(),
  };
  addEventListener("keydown", (event) => {
    const { key, ctrlKey, metaKey, altKey, defaultPrevented } = event;
    if (!actions[key] || ctrlKey || metaKey || altKey || defaultPrevented) return;
    if (document.querySelector("dialog[open]") || canvas.clientWidth === 0) return;
    if (event.target.matches("input")) return;
    event.preventDefault();
    actions[key](event);
  });
}
