// What has been played: the notes, each with the keys that it is in, and the chords over them.

import { alterIn } from "./pitch.js";

export const MOST_NOTES = 20_000;
export const CHORD_MS = 50; // Notes this close to the first of a column stand in it.

const KEY_LAG = 24; // A key is heard at most so many notes after it began.
const FULL_PAUSE_MS = 1500;
// What speaks for a change of key at a note, against one note that the signature does not fit.
const WORTH = { pause: 1.5, barline: 0.4, earlierChange: 0.6 };
const STANDS_MS = 400; // A chord that a passing note makes is gone sooner.
const CLEARS_MS = 600; // Until then, notes that end may be those of the chord before.
const LONGEST_ARPEGGIO_MS = 1200;
const STRUCK_CHORD = 3;

/**
 * A note has `id`, `midi`, a spelling, `staff`, `onset`, `end`, and the keys `home` and `local`.
 * One that begins a bar has its number as `bar`. One that begins a chord has that as `chord`:
 * the fields of its message, its `notes`, and the `key` that its numeral counts from.
 */
export class History {
  notes = [];
  #onChange;
  #written = null; // The last chord that stands over a note, which is its `first`.
  #candidate = null; // One that will, if it lasts.
  #timer;

  constructor(onChange) {
    this.#onChange = onChange;
  }

  clear() {
    this.notes = [];
    this.#written = this.#candidate = null;
  }

  add(note) {
    if (this.notes.push(note) > MOST_NOTES) this.notes.shift();
  }

  /** The index of the first note from an id on. */
  indexOf(id) {
    let [low, high] = [0, this.notes.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.notes[middle].id < id) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  find(id) {
    const note = this.notes[this.indexOf(id)];
    return note?.id === id ? note : undefined;
  }

  /** Go on with the notes of a `hello`. What came before them stays, unless the daemon is new. */
  resume(notes) {
    const [first] = notes;
    const earlier = first ? this.notes.slice(0, this.indexOf(first.id)) : [];
    const kept = earlier.at(-1)?.onset <= first?.onset ? earlier : [];
    const known = notes.map((note) => {
      const own = this.find(note.id);
      if (own?.onset !== note.onset) return note;
      return Object.assign(own, note, { chord: own.chord, home: own.home, local: own.local });
    });
    this.clear();
    this.notes = [...kept, ...known].slice(-MOST_NOTES);
  }

  /** The `home` or the `local` key has changed at a time. Give it to the notes that began it. */
  backdate(which, key, t) {
    const { notes } = this;
    const former = notes.at(-1)?.[which];
    const misfit = (note, { fifths }) => Number(note.alter !== alterIn(fifths, note.step));
    const pause = (ms) => WORTH.pause * Math.min(1, ms / FULL_PAUSE_MS);
    let best = { index: notes.length, worth: pause(t - notes.at(-1)?.onset) };
    let gain = 0;
    for (let index = notes.length - 1; index >= Math.max(0, notes.length - KEY_LAG); index--) {
      const [note, before] = [notes[index], notes[index - 1]];
      if (note[which] !== former) break;
      gain += misfit(note, former) - misfit(note, key);
      const gap = note.onset - (before?.onset ?? -Infinity);
      const worth =
        gain +
        pause(gap) +
        WORTH.barline * (note.bar !== null) +
        WORTH.earlierChange * (before?.[which] !== former);
      if (gap > CHORD_MS && worth > best.worth) best = { index, worth };
    }
    for (const note of notes.slice(best.index)) note[which] = key;
  }

  /** Take a `chord` message. Not every name is a harmony: see docs/display.md. */
  hear(message, key, t) {
    const candidate = this.#candidate;
    const notes = message.ids.map((id) => this.find(id)).filter(Boolean);
    const chord = { ...message, notes, key, t };
    const isRenamed = (other) => message.roman && String(other?.ids) === String(message.ids);
    if (candidate && (isRenamed(candidate) || candidate.symbol === message.symbol)) {
      if (notes.length >= candidate.notes.length) {
        Object.assign(candidate, chord, { t: candidate.t });
      }
      return;
    }
    if (candidate && t - candidate.t >= STANDS_MS) this.#write(candidate);
    this.#candidate = null;
    clearTimeout(this.#timer);
    if (isRenamed(this.#written)) Object.assign(this.#written, chord);
    else if (message.roman && notes.length > 0) this.#consider(chord);
  }

  #consider(chord) {
    const { notes, t } = chord;
    const written = this.#written;
    const { onset } = notes.at(-1);
    const fresh = notes.filter(({ id }) => !(id <= written?.notes.at(-1).id));
    if (fresh.length > 0) {
      chord.first = fresh.find((note) => onset - note.onset <= LONGEST_ARPEGGIO_MS);
    } else if (t - onset < CLEARS_MS && notes.includes(written.first)) {
      chord.first = written.first;
    } else {
      return;
    }
    const struck = fresh.filter((note) => onset - note.onset <= 2 * CHORD_MS);
    if (struck.length >= STRUCK_CHORD) return this.#write(chord);
    this.#candidate = chord;
    this.#timer = setTimeout(() => {
      if (this.#candidate !== chord) return;
      this.#write(chord);
      this.#onChange();
    }, STANDS_MS);
  }

  #write(chord) {
    chord.first.chord = this.#written = chord;
    this.#candidate = null;
  }
}

/** Split notes into those that were struck together. */
export function columnsOf(notes) {
  const columns = [];
  for (const note of notes) {
    const column = columns.at(-1);
    if (!column || note.onset - column[0].onset > CHORD_MS) columns.push([note]);
    else if (column.every(({ midi }) => midi !== note.midi)) column.push(note);
  }
  return columns;
}
