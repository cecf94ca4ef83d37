// The running staff: what has been played, and at the right the chord of the moment.

import { byId, setAttributes, watchSize } from "../dom.js";
import { listenToLookingBack } from "../input/looking-back.js";
import { keyName, spoken } from "../naming.js";
import { wordsOf } from "../panels/announcer.js";
import { intervalFor, intervalIn, movedKey, movedNote } from "../transposition.js";
import { layOutChord } from "./column.js";
import { Glide } from "./glide.js";
import { Painter } from "./painter.js";
import { pictureOf } from "./picture.js";
import { SignsInForce, SYSTEMS } from "./placing.js";
import { Review } from "./review.js";
import { Scroll } from "./scroll.js";
import { Spacing } from "./spacing.js";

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
  #review;
  #describing;

  constructor(page) {
    this.#page = page;
    this.#review = new Review(page, this.#canvas, this.#scroll);
    // A phone takes a canvas's memory away from a page in the background.
    this.#canvas.addEventListener("contextrestored", () => page.redraw("size"));
    watchSize(this.#canvas, (width, height) => {
      this.#size = { width, height };
      page.redraw("size");
    });
  }

  draw(topics) {
    const { state, redraw } = this.#page;
    const isDragged = this.#review.advance(topics);
    if (this.#size.width === 0 || this.#size.height === 0) {
      if (!this.#review.isAtNow) this.#review.returnToNow();
      return;
    }
    if (!this.#system) listenToLookingBack(this.#review);
    const afresh = topics.has("all") || topics.has("size") || !this.#system;
    if (afresh) this.#fit();
    if (afresh || topics.has("history") || topics.has("scroll")) this.#layOutHistory();
    if (afresh || topics.size > 1 || !topics.has("glide")) this.#layOutMoment();

    const [system, scroll, glide] = [this.#system, this.#scroll, this.#glide];
    glide.advance({ atOnce: afresh || isDragged });
    this.#canvas.picture = pictureOf(this.#music, { state, system, scroll, glide });
    this.#painter.paint(this.#canvas.picture);
    if (glide.isMoving) redraw("glide");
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
    for (const id of ["earlier", "later"]) {
      setAttributes(byId(id), hiddenUnless(state.history.notes.length > 0));
    }
    setAttributes(byId("now"), hiddenUnless(!this.#review.isAtNow));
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
