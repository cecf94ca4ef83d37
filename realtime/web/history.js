// What has been played: the notes, each with the keys that it is in, and the chords over them.

export const MOST_NOTES = 20_000;
export const CHORD_MS = 50; // Notes this close to the first of a column stand in it.

/**
 * A note has `id`, `midi`, a spelling, `staff`, `onset`, `end`, and the keys `home` and `local`.
 * One that begins a bar has its number as `bar`, and `isGuess` if no grid gave the bar line. One
 * that begins a chord has that as `chord`: its `symbol`, `roman` and the numeral's `key`.
 */
export class History {
  notes = [];
  #finalThrough = -1; // The id of the last note that has been in a `bar`.

  clear() {
    this.notes = [];
    this.#finalThrough = -1;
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

  /** The notes that no `bar` has yet. */
  get open() {
    return this.notes.slice(this.indexOf(this.#finalThrough + 1));
  }

  /** Take a `barline` message. */
  begin({ first, number, source }) {
    Object.assign(this.find(first) ?? {}, { bar: number, isGuess: source === "free" });
  }

  /** Take a `harmony` message. Its chord stands until the bar is final. */
  hear(harmony) {
    if (!harmony.symbol || harmony.first <= this.#finalThrough) return;
    const index = this.indexOf(harmony.first);
    if (this.notes[index]?.id !== harmony.first) return;
    for (const note of this.notes.slice(index)) note.chord = null;
    this.notes[index].chord = harmony;
  }

  /** Take a `bar` message, which has the last word on its staves, keys and chords. */
  close(bar) {
    const { home, local } = bar;
    for (const { id, staff } of bar.notes) {
      const note = this.find(id) ?? {};
      const final = bar.chords.find(({ first }) => first === id);
      const isSame = final?.symbol === note.chord?.symbol; // Only `harmony` has the quality.
      const chord = final ? { ...(isSame && note.chord), ...final } : null;
      Object.assign(note, { staff, home, local, chord });
      this.#finalThrough = Math.max(this.#finalThrough, id);
    }
    this.begin(bar);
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
