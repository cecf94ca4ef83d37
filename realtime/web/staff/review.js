// Looking back on the staff: scrolling, and pointing at a past moment.

import { prefersStillness } from "../dom.js";
import { columnsOf } from "../history.js";
import { momentAt } from "../moments.js";
import { STEP } from "./placing.js";
import { endOfBar, startOfBar } from "./spacing.js";

const NEAR = 16; // A pointer this close to a column is at it.
const INSET = 40; // A column that is stepped to stays so far inside the view.
const PAGE = 0.8; // Of the view, so that some of it stays.
const COASTING = 0.95; // What a frame leaves of a flung staff's speed.

export class Review {
  #page;
  #canvas;
  #scroll;
  #chosen = null; // The moment that stays pointed at when the mouse leaves.
  #speed = 0; // In pixels a frame.
  #isDragged = false;

  constructor(page, canvas, scroll) {
    this.#page = page;
    this.#canvas = canvas;
    this.#scroll = scroll;
  }

  get isAtNow() {
    return !this.#scroll.anchor && !this.#chosen;
  }

  /** Begin a frame. Returns whether the staff follows a finger, and so must not glide. */
  advance(topics) {
    if (topics.has("struck")) [this.#scroll.anchor, this.#speed] = [null, 0];
    if (!this.#page.state.pointed) this.#chosen = null;
    const isDragged = this.#isDragged;
    this.#isDragged = false;
    if (Math.abs(this.#speed) > 1) this.drag(this.#speed, COASTING * this.#speed);
    return isDragged;
  }

  /** Move the music to the right by so many pixels, which shows what came earlier. */
  scrollBy(pixels) {
    this.#scroll.moveBy(pixels / this.#canvas.picture.scale);
    this.#page.redraw("scroll");
  }

  /** The same at once. With a speed it coasts on. */
  drag(pixels, speed = 0) {
    this.#isDragged = true;
    this.#speed = prefersStillness.matches ? 0 : speed;
    this.scrollBy(pixels);
  }

  turnPage(back) {
    const { edge, end, scale } = this.#canvas.picture;
    this.scrollBy(back * PAGE * (end - edge) * scale);
  }

  goToOldest() {
    const [first] = this.#page.state.history.notes;
    if (first) this.#scrollTo({ id: first.id, x: this.#canvas.picture.end });
  }

  returnToNow() {
    this.#choose(null);
    this.#scrollTo(null);
  }

  /** Point at the column before or after the one that is pointed at, and bring it into view. */
  step(direction, { byChord = false } = {}) {
    const { history } = this.#page.state;
    const { items, edge, end } = this.#canvas.picture;
    const inView = items.filter(({ kind }) => kind === "column");
    if (history.notes.length === 0 || (direction > 0 && this.isAtNow)) return;
    const nearest = inView.at(direction > 0 ? 0 : -1) ?? history.notes.at(-1);
    const isWanted = (column) => !byChord || column.some(({ chord }) => chord);
    const from = this.#chosen?.id ?? nearest.id - direction;
    const column = nextColumn(history, from, direction, isWanted);
    if (!column) return direction > 0 ? this.returnToNow() : undefined;
    this.#choose(column);
    const [{ id }] = column;
    const x = inView.find((item) => item.id === id)?.x;
    if (!(x >= edge + INSET && x <= end - INSET)) this.#scrollTo({ id, x: (edge + end) / 2 });
  }

  hover(x, y) {
    const { state, redraw } = this.#page;
    const { column, note } = this.#at(x, y);
    this.#canvas.style.cursor = column || note ? "pointer" : "";
    // A mouse that is brushed must not take the names away from what is being played.
    const shown = state.sounding.size === 0 && column;
    if ((shown ? column.id : this.#chosen?.id) === state.pointed?.id) return;
    state.pointed = shown ? momentAt(state.history, column.notes) : this.#chosen;
    redraw("pointed");
  }

  /** A note that sounds is swapped. Anything else is pointed at, or let go. */
  click(x, y) {
    const { state, swapName } = this.#page;
    const { column, note } = this.#at(x, y);
    if (note && state.soundOf(note)) swapName(note);
    else this.#choose(column?.id === this.#chosen?.id ? null : column?.notes);
  }

  #choose(column) {
    const { state, redraw } = this.#page;
    state.pointed = this.#chosen = column ? momentAt(state.history, column) : null;
    redraw("pointed");
  }

  #scrollTo(anchor) {
    [this.#scroll.anchor, this.#speed] = [anchor, 0];
    this.#page.redraw("scroll");
  }

  /** The `column` of the history and the `note` at a point of the canvas, if there are any. */
  #at(offsetX, offsetY) {
    const { items, sounding, scale, top, end } = this.#canvas.picture;
    const [x, y] = [offsetX / scale, top + offsetY / scale];
    const distance = (item) => {
      const right = Math.max(item.right, item.symbol?.width ?? 0);
      const isOver = x >= item.x + item.left && x <= item.x + item.right;
      return isOver ? -1 : Math.max(item.x + item.left - x, x - item.x - right, 0);
    };
    const [column] = items
      .filter((item) => item.kind === "column" && x < end && distance(item) < NEAR)
      .sort((one, other) => distance(one) - distance(other));
    const chord = column ?? sounding;
    const isHit = (head) =>
      Math.abs(head.y - y) <= STEP && Math.abs(chord.x + head.x + head.width / 2 - x) < head.width;
    const id = chord.shape.heads.find(isHit)?.note.id;
    return { column, note: chord.notes.find((note) => note.id === id) };
  }
}

/** The nearest column before or after an id that is wanted. */
function nextColumn(history, id, direction, isWanted) {
  const { notes } = history;
  let index = Math.min(history.indexOf(id), notes.length - 1);
  while (index >= 0 && index < notes.length) {
    const [start, end] = [startOfBar(notes, index), endOfBar(notes, index)];
    const found = columnsOf(notes.slice(start, end))
      .filter((column) => (column[0].id - id) * direction > 0 && isWanted(column))
      .at(direction > 0 ? 0 : -1);
    if (found) return found;
    index = direction > 0 ? end : start - 1;
  }
}
