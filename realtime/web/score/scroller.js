// Looking back through the score, and keeping what is being read still while the paper changes.
// The style sheet turns the scrolling round: 0 is the end, which is now, and the past is below 0.

import { byId, prefersStillness, setAttributes } from "../dom.js";

const READING_MS = 3000; // For so long after scrolling, playing does not take the view back to now.
const PAGE = 0.8; // Of the view, so that some of it stays.
const BLOCKS = ".heading, .system";

export class Scroller {
  #element = byId("score");
  #paper = byId("systems");
  #isAtNow = true;
  #scrolledAt = -Infinity;
  #top = null; // The block at the top of the view at now.
  #keepsTop = false; // While someone plays, the view never goes back up the page.

  constructor() {
    const element = this.#element;
    element.addEventListener("scroll", () => {
      this.#isAtNow = element.scrollTop > -2;
      this.showButton();
    });
    for (const type of ["wheel", "touchmove", "pointerdown"]) {
      element.addEventListener(type, () => this.#holdOn(), { passive: true });
    }
    byId("now").addEventListener("click", () => element.scrollTo({ top: 0 }));
    addEventListener("keydown", (event) => this.#obey(event));
  }

  /** Another take is on the paper. */
  start() {
    [this.#isAtNow, this.#top, this.#keepsTop] = [true, null, false];
    this.#element.scrollTo({ top: 0 });
  }

  /** Let the view fill up again from above. */
  forgetTop() {
    this.#keepsTop = false;
  }

  showButton() {
    setAttributes(byId("now"), { hidden: this.#isAtNow ? "" : null });
  }

  /** A key went down. */
  follow() {
    this.#keepsTop = true;
    if (!this.#isAtNow && performance.now() - this.#scrolledAt > READING_MS) {
      this.#element.scrollTo({ top: 0 });
    }
  }

  /** Change the paper. With `isFresh`, now shows its last block alone. */
  keepStill(change, isFresh) {
    const element = this.#element;
    const isAtNow = element.scrollTop > -2;
    const viewTop = () => this.#paper.offsetHeight - element.clientHeight + element.scrollTop;
    const from = viewTop();
    const isInView = (block) => block.offsetTop + block.offsetHeight > from;
    const read = isAtNow ? this.#top : (this.#blocks().find(isInView) ?? null);
    const [mark, topMark] = [markOf(read), markOf(this.#top)];
    change();
    this.#endOnWholeBlocks(this.#keepsTop && this.#find(topMark), isFresh);
    const found = this.#find(mark);
    const moved = found ? found.offsetTop - viewTop() - (mark.top - from) : 0;
    if (Math.abs(moved) < 1) return;
    if (!isAtNow) element.scrollTop += moved;
    else if (this.#keepsTop && !prefersStillness.matches) {
      const transform = [`translateY(${-moved}px)`, "none"];
      this.#paper.animate({ transform }, { duration: 260, easing: "ease-out" });
    }
  }

  /** Leave so much blank paper at the end that no system is cut off at the top of the view. */
  #endOnWholeBlocks(kept, isFresh) {
    const blocks = this.#blocks();
    const height = this.#element.clientHeight;
    const end = byId("open-bar").offsetTop + byId("open-bar").offsetHeight;
    const heading = kept && !kept.previousSibling && kept.parentNode.previousSibling;
    const least = (heading?.matches?.(".heading") ? heading : kept)?.offsetTop ?? 0;
    const fits = ({ offsetTop }) => offsetTop >= least && end - offsetTop <= height;
    this.#top = (!isFresh && blocks.find(fits)) || blocks.at(-1) || null;
    this.#paper.style.minHeight = `${(this.#top?.offsetTop ?? 0) + height}px`;
  }

  #blocks() {
    return [...this.#paper.querySelectorAll(BLOCKS)];
  }

  /** A system that has been written again is known by its first note. */
  #find(mark) {
    if (!mark || mark.block.isConnected) return mark?.block ?? null;
    return this.#blocks().find(({ dataset }) => Number(dataset.last) >= mark.first) ?? null;
  }

  #holdOn() {
    this.#scrolledAt = performance.now();
  }

  #obey(event) {
    const { key, ctrlKey, metaKey, altKey, defaultPrevented, target } = event;
    if (!/^(Arrow|Page|Home|End|Escape)/.test(key) || ctrlKey || metaKey || altKey) return;
    const { scrollTop, scrollHeight, clientHeight } = this.#element;
    if (defaultPrevented || clientHeight === 0 || document.querySelector("dialog[open]")) return;
    if (target.matches("input, select")) return;
    const pages = { ArrowUp: -0.25, ArrowLeft: -0.25, PageUp: -PAGE, PageDown: PAGE }[key] ?? 0.25;
    const top = { Home: -scrollHeight, End: 0, Escape: 0 }[key] ?? scrollTop + pages * clientHeight;
    event.preventDefault();
    this.#holdOn();
    this.#element.scrollTo({ top });
  }
}

const markOf = (block) =>
  block && { block, top: block.offsetTop, first: Number(block.dataset.first) };
