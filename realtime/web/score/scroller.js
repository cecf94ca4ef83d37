// Looking back through the score. The browser scrolls; its end is now, and stays in view by itself.

import { byId, prefersStillness, setAttributes } from "../dom.js";

const READING_MS = 3000; // For so long after scrolling, playing does not take the view back to now.
const PAGE = 0.8; // Of the view, so that some of it stays.

export class Scroller {
  #isAtNow = true;
  #top = 0; // The element's own is cut off at once when the paper shrinks.
  #element = byId("score");
  #scrolledAt = -Infinity;

  constructor() {
    const element = this.#element;
    // The style sheet turns the scrolling round: 0 is the end, and earlier places are below 0.
    element.addEventListener("scroll", () => {
      this.#top = element.scrollTop;
      this.#isAtNow = this.#top > -2;
      this.showButton();
    });
    for (const type of ["wheel", "touchmove", "pointerdown"]) {
      element.addEventListener(type, () => this.#holdOn(), { passive: true });
    }
    byId("now").addEventListener("click", () => element.scrollTo({ top: 0 }));
    addEventListener("keydown", (event) => this.#obey(event));
  }

  showButton() {
    setAttributes(byId("now"), { hidden: this.#isAtNow ? "" : null });
  }

  /** A key went down. */
  follow() {
    if (!this.#isAtNow && performance.now() - this.#scrolledAt > READING_MS) {
      this.#element.scrollTo({ top: 0 });
    }
  }

  /** The paper has grown at its end. It moves up gently, or else stays where it is being read. */
  lengthen(pixels) {
    if (!this.#isAtNow) {
      this.#top -= pixels;
      this.#element.scrollTop = this.#top;
    }
    if (!this.#isAtNow || prefersStillness.matches) return;
    const transform = [`translateY(${pixels}px)`, "none"];
    byId("systems").animate({ transform }, { duration: 260, easing: "ease-out" });
  }

  #holdOn() {
    this.#scrolledAt = performance.now();
  }

  #obey(event) {
    const { key, ctrlKey, metaKey, altKey, defaultPrevented } = event;
    if (!/^(Arrow|Page|Home|End|Escape)/.test(key) || ctrlKey || metaKey || altKey) return;
    const { scrollTop, scrollHeight, clientHeight } = this.#element;
    if (defaultPrevented || clientHeight === 0 || document.querySelector("dialog[open]")) return;
    const pages = { ArrowUp: -0.25, ArrowLeft: -0.25, PageUp: -PAGE, PageDown: PAGE }[key] ?? 0.25;
    const top = { Home: -scrollHeight, End: 0, Escape: 0 }[key] ?? scrollTop + pages * clientHeight;
    event.preventDefault();
    this.#holdOn();
    this.#element.scrollTo({ top });
  }
}
