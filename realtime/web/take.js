// A take as the daemon tells of it: its passages, and for the present one the feed's measures.

import { route } from "./feed.js";

const MOST_MEASURES = 300;
const MOST_UNDOS = 50;
const HINTS = ["meter", "bpm", "downbeats", "key", "swing", "start", "hidden"];

export class Take {
  id;
  title = null;
  /** It ended while the page had no connection, and may be lost: until `isGone` is cleared. */
  isLeftOver = false;
  isGone = false;
  isLookedFor = false;
  /** The fields of the latest `passage` message of each, in order. */
  passages = [];
  /** By number. Each has `musicxml`, the id of its `first` note, `chords` and `isGuess`. */
  measures = new Map();
  #formerHints = new Map(); // By passage, the oldest first.
  #undoing = null;

  constructor(id) {
    this.id = id;
  }

  putPassage(passage) {
    const index = this.passages.findLastIndex(({ number }) => number <= passage.number);
    const former = this.passages[index]?.number === passage.number && this.passages[index];
    this.passages.splice(former ? index : index + 1, former ? 1 : 0, passage);
    if (!former || textOf(former.hints) === textOf(passage.hints)) return;
    const stack = this.#formerHints.get(passage.number) ?? [];
    if (this.#undoing === passage.number) stack.pop();
    else stack.push(former.hints);
    this.#formerHints.set(passage.number, stack.slice(-MOST_UNDOS));
    this.#undoing = null;
  }

  /** `bar` is the `bar` or `barline` message of the same number, as far as it is known. */
  putMeasure({ number, musicxml }, bar) {
    const ids = [...musicxml.matchAll(/<note id="n(\d+)"/g)].map(([, id]) => Number(id));
    const first = ids.length > 0 ? Math.min(...ids) : this.measures.get(number - 1)?.first;
    const isGuess = bar?.source === "free";
    this.measures.set(number, { number, musicxml, first, isGuess, chords: bar?.chords ?? [] });
    if (this.measures.size > MOST_MEASURES) this.measures.delete(this.measures.keys().next().value);
  }

  revise(feed, { number }, hints) {
    this.#undoing = null;
    feed.send("revise", { take: this.id, passage: number, ...hints });
  }

  canUndo({ number, hints }) {
    return this.#formerHints.get(number)?.length > 0 || textOf(hints) !== textOf({});
  }

  /** Go back one correction. Those from before this page was opened go all at once. */
  undo(feed, passage) {
    this.revise(feed, passage, complete(this.#formerHints.get(passage.number)?.at(-1) ?? {}));
    this.#undoing = passage.number;
  }

  /** Where the daemon serves it, as `json`, `musicxml`, `mid` or `tsv`. */
  address(format, query = {}) {
    return route(`takes/${encodeURIComponent(this.id)}.${format}`, query);
  }
}

const complete = (hints) => Object.fromEntries(HINTS.map((name) => [name, hints[name] ?? null]));

export const textOf = (hints) => JSON.stringify(complete(hints));

const TIME = new Intl.DateTimeFormat([], { timeStyle: "short" });
const DAY = new Intl.DateTimeFormat([], { dateStyle: "full" });

export const timeOf = ({ started }) => TIME.format(new Date(started));
export const dayOf = ({ started }) => DAY.format(new Date(started));
