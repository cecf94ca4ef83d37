// The moments that the headline shows. A moment has `notes`, a `chord`, and the keys `home` and `local`.

import { CHORD_MS } from "./history.js";

export const NO_CHORD = { symbol: null, ids: [] };

const LIFTING_MS = 300; // Keys that come up this close together are one lifting of the hands.
const OVERLAP_MS = 500; // A legato or a late pedal holds old notes at most so long.
const LEGATO_MS = 120;
const LOOK_BACK = 64; // In notes, for those that sound on.
const MOST_CHORDS = 16;
const REST_MS = 500; // With no key down for so long, what comes next is a new beginning.
const HOLD_MS = 1200;

/** What sounded before the hands were lifted, which they never are all at once. */
export class LastSound {
  /** Keys are coming up, and more may follow. */
  isLifting = false;
  #onChange;
  #notes = [];
  #chords = [];
  #liftedAt = Infinity;
  #timer;

  constructor(onChange) {
    this.#onChange = onChange;
  }

  /** Start from what sounds now. */
  begin(sounding, chord) {
    this.#notes = [...sounding.values()];
    this.#chords = [chord];
    this.#liftedAt = Infinity;
    this.isLifting = false;
  }

  hear(chord) {
    this.#chords = [...this.#chords, chord].slice(-MOST_CHORDS);
  }

  /** One of the notes that sound is about to end. */
  lift(sounding, chord, t) {
    if (t - this.#liftedAt > LIFTING_MS) this.begin(sounding, chord);
    this.#liftedAt = t;
    this.isLifting = true;
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => {
      this.isLifting = false;
      this.#onChange();
    }, LIFTING_MS);
  }

  /** Its notes, less those that only overlapped the last ones, and their fullest chord. */
  recall() {
    const struck = this.#notes.at(-1)?.onset;
    const lasted = Math.max(...this.#notes.map(({ end }) => end ?? Infinity)) - struck;
    const overlap = Math.min(OVERLAP_MS, lasted / 2);
    const notes = this.#notes.filter(
      ({ onset, end }) => struck - onset <= CHORD_MS || end === null || end - struck >= overlap,
    );
    const ids = new Set(notes.map(({ id }) => id));
    const chord = this.#chords
      .filter((each) => each.ids.every((id) => ids.has(id)))
      .reduce((best, each) => (each.ids.length >= best.ids.length ? each : best), NO_CHORD);
    return { notes, chord };
  }
}

/** Whether music flows, with keys that come and go, or else one chord is being held or built up. */
export class Flow {
  isFlowing = false;
  /** No key has gone down for a while. */
  isStill = false;
  #onChange;
  #down = new Set();
  #liftedAt = null; // When a key last came up, since the hands last rested.
  #timer;

  constructor(onChange) {
    this.#onChange = onChange;
  }

  strike(id, t) {
    if (this.#down.size === 0 && t - this.#liftedAt > REST_MS) this.#liftedAt = null;
    this.#down.add(id);
    [this.isFlowing, this.isStill] = [this.#liftedAt !== null, false];
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => {
      this.isStill = this.#down.size > 0;
      this.#onChange();
    }, HOLD_MS);
  }

  lift(id, t) {
    if (this.#down.delete(id)) this.#liftedAt = t;
  }

  forget() {
    this.#down.clear();
    [this.isFlowing, this.#liftedAt] = [false, null];
  }
}

/** The moment at which a column of notes was struck: all that sounded, and its chord if it has one. */
export function momentAt(history, column) {
  const [{ id, onset, home, local }] = column;
  const chord = column.findLast((note) => note.chord)?.chord;
  const index = history.indexOf(id);
  const others = history.notes
    .slice(Math.max(0, index - LOOK_BACK), index)
    .filter(({ end }) => (end ?? Infinity) > onset + LEGATO_MS);
  return { id, notes: [...others, ...column], chord: chord ?? NO_CHORD, home, local };
}
