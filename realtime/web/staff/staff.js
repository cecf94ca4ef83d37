// The running staff: what has been played, and at the right the chord of the moment.

import { byId, setAttributes, watchSize } from "../dom.js";
import { columnsOf } from "../history.js";
import { momentAt } from "../moments.js";
import { keyName, spoken } from "../naming.js";
import { wordsOf } from "../panels/announcer.js";
import { intervalFor, intervalIn, movedKey, movedNote } from "../transposition.js";
import { layOutChord } from "./column.js";
import { Glide } from "./glide.js";
import { Painter } from "./painter.js";
import { pictureOf } from "./picture.js";
import { SignsInForce, STEP, SYSTEMS } from "./placing.js";
import { FADE, Scroll } from "./scroll.js";
import { endOfBar, Spacing, startOfBar } from "./spacing.js";

const MARGIN = 12;
const BRACE_WIDTH = 16;
const CLEF_WIDTH = 38;
// The staff is as large as its panel's height allows, while it has room for this much music.
const PHONE_WIDTH = 430; // Seven sharps, a short bar and the chord.
const USUAL_WIDTH = 640;
const LEGIBLE_SCALE = 1.1; // Below this, size matters more than room.
const CHORD_WIDTH = 108;
const CHORD_HEADS = 58; // From the left of the chord's field. Signs need more room than seconds.
const MOST_IN_CHORD = 12; // A run under the pedal would be a blot.
const SELDOM_USED = 32; // Of the room below a system. Buttons may cover it.
const NEAR = 16; // A pointer this close to a column is at it.
const PAGE = 0.8; // Of the view, so that some of it stays.
const STILL_MS = 400;

export class Staff {
  topics = ["notes", "history", "key", "pointed", "size", "scroll", "glide"];
  #page;
  #canvas = byId("staff");
  #painter = new Painter(this.#canvas);
  #scroll = new Scroll();
  #glide = new Glide();
  #size = { width: 0, height: 0 };
  #system = null;
  #spacing;
  #music = { items: [], sounding: null, signature: 0 };
  #chosen = null; // The moment that stays pointed at when the mouse leaves.
  #isDragged = false;
  #describing;

  constructor(page) {
    this.#page = page;
    watchSize(this.#canvas, (width, height) => {
      this.#size = { width, height };
      page.redraw("size");
    });
  }

  draw(topics) {
    const { state, redraw } = this.#page;
    if (topics.has("struck")) this.#scroll.anchor = null;
    if (!state.pointed) this.#chosen = null;
    if (this.#size.width === 0 || this.#size.height === 0) return;
    const afresh = topics.has("all") || topics.has("size") || !this.#system;
    if (afresh) this.#fit();
    if (afresh || topics.has("history") || topics.has("scroll")) this.#layOutHistory();
    if (afresh || topics.size > 1 || !topics.has("glide")) this.#layOutMoment();

    const [system, scroll, glide] = [this.#system, this.#scroll, this.#glide];
    glide.advance({ atOnce: afresh || this.#isDragged });
    this.#isDragged = false;
    this.#canvas.picture = pictureOf(this.#music, { state, system, scroll, glide });
    this.#painter.paint(this.#canvas.picture);
    if (glide.isMoving) redraw("glide");
  }

  /** Move the music to the right by so many pixels, which shows what came earlier. */
  scrollBy(pixels, { atOnce = false } = {}) {
    const latest = this.#music.items.findLast(({ kind }) => kind === "column");
    if (!latest) return;
    const { id, x } = this.#scroll.anchor ?? latest;
    this.#isDragged = atOnce;
    this.#scrollTo({ id, x: x + pixels / this.#system.scale });
  }

  turnPage(back) {
    const { end, scale } = this.#system;
    this.scrollBy(back * PAGE * (end - this.#canvas.picture.edge) * scale);
  }

  goToOldest() {
    const [first] = this.#page.state.history.notes;
    if (first) this.#scrollTo({ id: first.id, x: this.#system.end });
  }

  returnToNow() {
    this.#choose(null);
    this.#scrollTo(null);
  }

  /** Point at the column before or after the one that is pointed at, and bring it into view. */
  step(direction, { byChord = false } = {}) {
    const { items, edge } = this.#canvas.picture;
    const inView = items.filter(({ kind }) => kind === "column");
    const from = this.#chosen?.id;
    const notes = this.#page.state.history.notes;
    if (notes.length === 0 || (from === undefined && direction > 0 && !this.#scroll.anchor)) return;
    const isWanted = (column) => !byChord || column.some(({ chord }) => chord);
    const start = from ?? (inView.at(direction > 0 ? 0 : -1)?.id ?? notes.at(-1).id) - direction;
    const column = nextColumn(notes, start, direction, isWanted);
    if (!column) return direction > 0 ? this.returnToNow() : undefined;
    this.#choose(column);
    const [{ id }] = column;
    const x = this.#music.items.find((item) => item.id === id)?.x;
    const [left, right] = [edge + 4 * FADE, this.#system.end - 4 * FADE];
    if (!(x >= left && x <= right)) this.#scrollTo({ id, x: (left + right) / 2 });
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

  /** A head that can still be renamed is swapped. Anything else is pointed at, or let go. */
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
    this.#scroll.anchor = anchor;
    this.#page.redraw("scroll");
  }

  /** The `column` of the history and the `note` at a point of the canvas, if there are any. */
  #at(offsetX, offsetY) {
    if (!this.#canvas.picture) return {};
    const { items, sounding, scale, top } = this.#canvas.picture;
    const [x, y] = [offsetX / scale, top + offsetY / scale];
    const distance = (item) => {
      const right = Math.max(item.right, item.symbol?.width ?? 0);
      const isOver = x >= item.x + item.left && x <= item.x + item.right;
      return isOver ? -1 : Math.max(item.x + item.left - x, x - item.x - right, 0);
    };
    const [column] = items
      .filter((item) => item.kind === "column" && x < this.#system.end && distance(item) < NEAR)
      .sort((one, other) => distance(one) - distance(other));
    const chord = column ?? sounding;
    const isHit = (head) =>
      Math.abs(head.y - y) <= STEP && Math.abs(chord.x + head.x + head.width / 2 - x) < head.width;
    const id = chord.shape.heads.find(isHit)?.note.id;
    return { column, note: chord.notes.find((note) => note.id === id) };
  }

  #fit() {
    const { settings } = this.#page;
    const size = this.#size;
    const { top, bottom, staves } = SYSTEMS[settings.staff];
    const narrowest = Math.max(PHONE_WIDTH, Math.min(USUAL_WIDTH, size.width / LEGIBLE_SCALE));
    const style = getComputedStyle(byId("staff-panel"));
    const free = size.height - Number.parseFloat(style.scrollPaddingBottom); // Above the buttons.
    const usual = bottom - SELDOM_USED;
    const largest = Math.min(
      size.height / (bottom - top),
      free / (usual - top),
      size.width / narrowest,
    );
    // A space of whole pixels keeps the lines evenly apart.
    const pixels = Math.max(1, Math.round(10 * largest * devicePixelRatio - 0.2)) / 10;
    const scale = pixels / devicePixelRatio;
    const [width, height] = [size.width / scale, size.height / scale];
    const left = MARGIN + (staves.length > 1 ? BRACE_WIDTH : 0);
    const radius = Number.parseFloat(style.borderTopRightRadius);
    const y = Math.max((top + bottom - height) / 2, Math.min(top, usual - free / scale));
    this.#system = {
      ...{ staves, scale, pixels, width, height, left },
      y: Math.round(y * pixels) / pixels,
      start: left + CLEF_WIDTH,
      end: width - CHORD_WIDTH,
      corner: Math.max(0, radius - 1) / scale,
      isRuledOff: settings.overlay,
    };
    this.#spacing = new Spacing(staves, settings);
    this.#scroll.fit(this.#spacing, this.#system);
    this.#painter.fit(this.#system);
  }

  #layOutHistory() {
    const { home } = this.#page.state.key;
    this.#music.signature = this.#spacing.signatureOf(home);
    this.#music.items = this.#scroll.layOut(this.#page.state.history.notes, home);
    clearTimeout(this.#describing);
    this.#describing = setTimeout(() => this.#describe(), STILL_MS);
  }

  /** The chord's field is read under the signature that stands last before it. */
  #layOutMoment() {
    const { state, settings } = this.#page;
    const { staves, end } = this.#system;
    const moment = state.moment(settings.shows("last"));
    const notes = moment.notes
      .sort((one, other) => one.sustained - other.sustained || other.id - one.id)
      .slice(0, MOST_IN_CHORD);
    const interval = intervalIn(settings.transpose, moment);
    const written = notes.map((note) => movedNote(note, interval));
    const { signature } = this.#music.items.findLast(({ x }) => x < end) ?? this.#music;
    const shape = layOutChord(written, staves, new SignsInForce(signature), { duration: "w" });
    this.#music.sounding = { x: end + CHORD_HEADS, notes, shape };

    const { home } = state.key;
    const key = movedKey(home, intervalFor(settings.transpose, home.fifths));
    const hiddenUnless = (isShown) => ({ hidden: isShown ? null : "" });
    setAttributes(this.#canvas, {
      "aria-label": `Staff in ${spoken(keyName(key, settings.names))}`,
    });
    setAttributes(byId("looking-back"), hiddenUnless(state.history.notes.length > 0));
    setAttributes(byId("now"), hiddenUnless(this.#scroll.anchor || this.#chosen));
  }

  /** What is in view, in words, for a screen reader. */
  #describe() {
    const { settings } = this.#page;
    const { edge } = this.#canvas.picture;
    const inView = this.#music.items.filter(({ x }) => x > edge && x < this.#system.end);
    const words = inView.map(({ kind, notes, number, signature }) => {
      if (kind === "barline") return number === null ? "Double bar" : `Bar ${number}`;
      if (kind === "change")
        return `${Math.abs(signature) || "No"} ${signature < 0 ? "flats" : "sharps"}`;
      const chord =
        (settings.shows("symbols") && notes.findLast((note) => note.chord)?.chord) || {};
      return wordsOf({ ...notes[0], notes, chord }, settings);
    });
    byId("staff-text").textContent = words.join(". ");
  }
}

/** The nearest column before or after an id that is wanted. */
function nextColumn(notes, id, direction, isWanted) {
  let index = Math.max(
    0,
    notes.findLastIndex((note) => note.id <= id),
  );
  while (index >= 0 && index < notes.length) {
    const [start, end] = [startOfBar(notes, index), endOfBar(notes, index)];
    const found = columnsOf(notes.slice(start, end))
      .filter((column) => (column[0].id - id) * direction > 0 && isWanted(column))
      .at(direction > 0 ? 0 : -1);
    if (found) return found;
    index = direction > 0 ? end : start - 1;
  }
}
