// One passage of the score: its heading, the daemon's latest score of it, and its systems.

import { html, setAttributes } from "../dom.js";
import { fetchText } from "../feed.js";
import { timeOf } from "../take.js";
import { queryOf } from "./engraver.js";
import { System } from "./system.js";

const UNITS_A_BAR = 45; // Of height, for a passage that has not been engraved yet.

export class Passage {
  /** The fields of its latest `passage` message. */
  told;
  /** It is in view or close to it. Others are neither fetched nor drawn. */
  isNear = false;
  systems = [];
  /** The id of the last note that its systems stand for. */
  through = -1;
  #name = html("button", { class: "select", title: "Select this passage" });
  #remark = html("span");
  #hide = html("button", { class: "hide" });
  #body = html("div");
  element = html(
    "section",
    { class: "passage" },
    html("div", { class: "heading" }, this.#name, this.#remark, this.#hide),
    this.#body,
  );
  #take;
  #fetched = null; // The `score`, the `query` that it answers, and the passage as then `told`.
  #engraved = null; // What the systems were made from.

  constructor(take, { onSelect, onHide }) {
    this.#take = take;
    this.#name.addEventListener("click", () => onSelect(this));
    this.#hide.addEventListener("click", () => onHide(this));
  }

  get bars() {
    return this.systems.flatMap(({ picture }) => picture.bars);
  }

  get isHidden() {
    return Boolean(this.told.hints.hidden);
  }

  tell(told) {
    if (told === this.told) return;
    const isNew = !this.told;
    this.told = told;
    this.#name.textContent = `Passage ${told.number} · ${timeOf(told)}`;
    this.#hide.textContent = this.isHidden ? "Show" : "Hide";
    this.#hide.title = this.isHidden ? "Put it back in the score" : "Leave it out of the score";
    setAttributes(this.#hide, { "aria-label": `${this.#hide.textContent} passage ${told.number}` });
    setAttributes(this.#name, { disabled: this.isHidden ? "" : null });
    if (this.isHidden) this.empty(0);
    else if (isNew && told.closed) this.#reserve();
    this.#describe();
  }

  /** Drop its systems, and keep so many pixels of room for them. */
  empty(height = this.#body.offsetHeight) {
    this.#body.replaceChildren();
    this.#body.style.height = height ? `${height}px` : "";
    [this.systems, this.#engraved] = [[], null];
  }

  /** Whether the daemon has a newer score of it than this page. */
  isStale(layout) {
    const { told, query } = this.#fetched ?? {};
    const isCurrent = told?.revision === this.told.revision && told.closed === this.told.closed;
    return this.told.revision > 0 && !(isCurrent && query === JSON.stringify(queryOf(layout)));
  }

  async fetch(layout) {
    const [told, query] = [this.told, queryOf(layout)];
    const address = this.#take.address("musicxml", { passage: told.number, ...query });
    const score = await fetchText(address);
    const { isLead } = layout;
    this.#fetched = { score, told, isLead, query: JSON.stringify(query) };
  }

  /** What the engraver must be asked, or null. With `isSlow`, no score is soon to be expected. */
  jobFor(layout, nextFirst, isSlow) {
    const fetched = this.#fetched?.isLead === layout.isLead ? this.#fetched : null;
    const isClosed = Boolean(fetched?.told.closed);
    const replaced = fetched?.told.bars?.[1] ?? -Infinity;
    const isOwn = ({ number, first }) =>
      number > replaced && first >= this.told.first && first < nextFirst;
    const measures =
      isClosed || layout.isLead ? [] : [...this.#take.measures.values()].filter(isOwn);
    const before = this.#engraved;
    const isSame =
      before?.layout === layout &&
      before.fetched === fetched &&
      before.measures.length === measures.length &&
      before.measures.every((measure, index) => measure === measures[index]);
    // A late page waits for the score: the feed's last bars would pass for the passage's first.
    const isLate = this.told.closed || measures[0]?.first !== this.told.first;
    if (isSame || (!fetched && (measures.length === 0 || (isLate && !isSlow)))) return null;
    const drawn = before?.layout === layout ? this.systems : [];
    return {
      source: { layout, fetched, measures },
      ...{ layout, measures, isClosed, score: fetched?.score },
      drawn: drawn.map(({ stamp, firsts }) => ({ stamp, firsts })),
    };
  }

  /** Take the engraver's answer, all at once. Systems that have not changed stay as they are. */
  show(source, systems, settings) {
    const old = new Map(this.systems.map((system) => [system.stamp, system]));
    if (systems.some(({ stamp, picture }) => !picture && !old.has(stamp))) return; // Emptied.
    this.systems = systems.map(({ stamp, firsts, picture }) =>
      picture
        ? Object.assign(new System(picture, source.layout, settings), { stamp, firsts })
        : old.get(stamp),
    );
    for (const system of old.values()) if (!this.systems.includes(system)) system.element.remove();
    for (const [index, { element }] of this.systems.entries()) {
      const standing = this.#body.children[index] ?? null;
      if (element !== standing) this.#body.insertBefore(element, standing);
    }
    this.#body.style.height = "";
    this.#engraved = source;
    const lasts = this.systems.map(({ last }) => last);
    this.through = Math.max(source.fetched?.told.last ?? -1, ...lasts);
    this.#describe();
  }

  /** The engraver failed. It is not asked the same again. */
  giveUp(source) {
    this.#engraved = source;
  }

  #reserve() {
    const [first, last] = this.told.bars ?? [0, 0];
    this.#body.style.height = `calc(${UNITS_A_BAR * (last - first + 4)} * var(--unit))`;
  }

  #describe() {
    const isGuess = this.bars.some((bar) => bar.isGuess);
    const text = this.isHidden
      ? "Left out of the score"
      : isGuess
        ? "Dashed bar lines are a guess"
        : "";
    if (this.#remark.textContent !== text) this.#remark.textContent = text;
  }
}
