// Which part of the history is in view. It fills the staff from the left. When the staff is full,
// the music moves over to make room, and then stands still again: still notes are easier to read,
// and a browser that is busy moving them shows the next name a frame or two late.

import { MOST_LAG } from "./glide.js";
import { layOutSignature } from "./signature.js";

export const FADE = 10; // The width over which things fade as they run off.
const HEADROOM = 46; // Free at the right, for the next note to appear in at once.
const SIGNATURE_GAP = 4;
const ROOM_MADE = 0.3; // Of the staff.

export class Scroll {
  /** The `id` of a note and its `x`, while the viewer looks back. Null follows the playing. */
  anchor = null;
  #latest = null; // The same of the last column in view.
  #rest = null; // The same of the column that was newest when room was last made.
  #spacing;
  #system;

  /** The system has `staves`, and room from the signature's `start` to `end`. */
  fit(spacing, system) {
    this.#spacing = spacing;
    this.#system = system;
    this.#rest = null;
  }

  moveBy(units) {
    const from = this.anchor ?? this.#latest;
    if (from) this.anchor = { id: from.id, x: from.x + units };
  }

  /** The items in and near the view, each at its `x`. */
  layOut(notes, home) {
    if (notes.length === 0) {
      this.anchor = this.#latest = this.#rest = null;
      return [];
    }
    let items = this.#place(notes, home, null);
    const latest = items.findLast(({ kind, x }) => kind === "column" && x <= this.#system.end);
    // A sign that has run off is printed again where it is needed, which takes room in its turn.
    for (let firstSeen = -1; ; ) {
      const { edge, from } = this.headOf(items);
      const isSeen = ({ kind, x, left }) => kind === "column" && x + left >= edge + FADE - 0.01;
      const first = items.slice(from).find(isSeen);
      if (!first || first.id <= firstSeen || first.offset === 0) break;
      firstSeen = first.id;
      items = this.#place(notes, home, firstSeen);
    }
    this.#latest = latest && { id: latest.id, x: latest.x };
    this.anchor &&= this.#latest ?? this.anchor;
    return items;
  }

  /** The `signature` beside the clefs, its right `edge`, and the index `from` which it holds. */
  headOf(items, signature = items[0].signature) {
    let head = { signature, edge: this.#edgeOf(signature), from: 0 };
    for (const [index, item] of items.entries()) {
      if (item.kind !== "change") continue;
      if (item.x >= head.edge + FADE) break;
      head = { signature: item.signature, edge: this.#edgeOf(item.signature), from: index + 1 };
    }
    return head;
  }

  #edgeOf(signature) {
    const { start, staves } = this.#system;
    return start + layOutSignature(signature, staves).width + SIGNATURE_GAP;
  }

  #place(notes, home, firstSeen) {
    const { end } = this.#system;
    const { anchor } = this;
    const found = anchor ? notes.findIndex(({ id }) => id >= anchor.id) : -1;
    const index = found < 0 ? notes.length - 1 : found;
    const before = Math.max(end, anchor?.x ?? 0) + MOST_LAG;
    const after = Math.max(end, end - (anchor?.x ?? 0)) + MOST_LAG;
    const reach = { before, after, home, firstSeen };
    const { items, hasOldest, hasNewest } = this.#spacing.around(notes, index, reach);

    const [first] = items;
    const oldest = hasOldest
      ? this.#edgeOf(first.signature) + FADE - first.left - first.x
      : Infinity;
    const now = hasNewest ? this.#shiftAtNow(items, oldest) : -Infinity;
    const shift = Math.min(oldest, Math.max(now, anchor?.x ?? now));
    if (shift <= now + 0.01) this.anchor = null;
    for (const item of items) item.x += shift;
    return items;
  }

  /** How far to move the newest items when following the playing. `oldest` would show the first. */
  #shiftAtNow(items, oldest) {
    const { start, end } = this.#system;
    const last = items.at(-1);
    const room = Math.max(HEADROOM, last.right + FADE, (last.wordsRight ?? 0) + FADE);
    const full = end - room - last.x;
    if (oldest <= full) return oldest;
    const made = Math.min(MOST_LAG - HEADROOM, ROOM_MADE * (end - start));
    const columns = items.filter(({ kind }) => kind === "column");
    const resting = this.#rest && columns.findLast(({ id }) => id <= this.#rest.id);
    const kept = resting ? this.#rest.x - resting.x : Infinity;
    if (kept <= full && kept >= full - made - HEADROOM) return kept;
    const { id, x } = columns.at(-1);
    this.#rest = { id, x: x + full - made };
    return full - made;
  }
}
