// Turns notes into columns, bar lines and changes of signature, spaced by time.
// Only the bars around one note are laid out, so the length of the history costs nothing.

import { columnsOf } from "../history.js";
import { keyName, writtenLabel } from "../naming.js";
import { numeralParts, symbolParts } from "../symbols.js";
import { intervalFor, intervalIn, movedKey, movedNote } from "../transposition.js";
import { layOutChord } from "./column.js";
import { letterKey, letterNumeral, letterSymbol } from "./lettering.js";
import { SignsInForce } from "./placing.js";
import { runOctavesOf } from "./runs.js";
import { layOutSignature } from "./signature.js";

const UNITS_A_SECOND = 64;
const LONGEST_SPACE = 96; // A pause takes no more room, so what was played stays to be seen.
const CLEARANCE = 8.5; // Between the marks of two columns.
const BARLINE_CLEARANCE = 12;
const SIGNATURE_CLEARANCE = 8;
const WORD_SPACE = 7;
const RUN_CONTEXT = 32; // The notes on either side of a bar that decide its octave signs.
const MOST_BARS = 200;
const KEY_CONTEXT = 200; // So many notes after the last chord, its key is printed again.

/**
 * An item has a `kind`, an `id`, an `x`, its reach to the `left` and `right`, and the `signature`
 * from it on. A `column` has `notes`, a `shape`, and may have a `symbol`, `numeral`, the numeral's `ownKey`, and that as `key`
 * where it is to be printed. A `barline` has a `number`. A `change` has `signs`, and the `former` signature.
 */
export class Spacing {
  #staves;
  #settings;
  #bars = new Map(); // Their columns, by all that those depend on.

  constructor(staves, settings) {
    this.#staves = staves;
    this.#settings = settings;
  }

  /** The written signature of a home key. */
  signatureOf({ fifths }) {
    return fifths + intervalFor(this.#settings.transpose, fifths).fifths;
  }

  /**
   * The items from `before` units left of the note at an index, where x is 0, to `after` right.
   * `home` is the present key. The reader cannot see the signs before the id `firstSeen`.
   */
  around(notes, index, { before, after, home, firstSeen }) {
    const barAt = (start, end) => this.#columnsOf(notes, start, end, firstSeen);
    let [start, end] = [startOfBar(notes, index), endOfBar(notes, index)];
    const own = barAt(start, end);
    const anchor = own.findLast(({ id }) => id <= notes[index].id);
    const columns = [...own];
    for (let filled = anchor.offset; start > 0 && filled < before; ) {
      const bar = barAt(startOfBar(notes, start - 1), start);
      start = startOfBar(notes, start - 1);
      filled += bar.at(-1).offset + BARLINE_CLEARANCE;
      columns.unshift(...bar);
    }
    for (let filled = own.at(-1).offset - anchor.offset; end < notes.length && filled < after; ) {
      const bar = barAt(end, endOfBar(notes, end));
      end = endOfBar(notes, end);
      filled += bar.at(-1).offset + BARLINE_CLEARANCE;
      columns.push(...bar);
    }
    const items = this.#joined(columns, end === notes.length ? this.signatureOf(home) : null);
    const origin = items.find(({ id }) => id === anchor.id).x;
    for (const item of items) item.x -= origin;
    return { items, hasOldest: start === 0, hasNewest: end === notes.length };
  }

  /** Put bar lines and signatures between the bars, and at the end one that no note has yet. */
  #joined(columns, present) {
    const items = [];
    let last = null;
    for (const column of columns) {
      let x = last ? last.x + column.offset - last.offset : 0;
      if (last && column.offset === 0) {
        const { id, bar, signature, left } = column;
        const { isGuess } = column.notes[0];
        const change = signature !== last.signature && this.#change(id, signature, last.signature);
        const lead = BARLINE_CLEARANCE + (change ? change.right + SIGNATURE_CLEARANCE : 0) - left;
        const line = Math.max(last.right + BARLINE_CLEARANCE, byTime(last, column) + left);
        x = last.x + Math.max(line + lead, last.wordsRight + WORD_SPACE - column.wordsLeft);
        const barline = {
          kind: "barline",
          id: `bar ${id}`,
          number: bar,
          isGuess,
          left: -3,
          right: 3,
        };
        items.push({ ...barline, signature: last.signature, isDouble: !!change, x: x - lead });
        if (change) items.push({ ...change, x: x - lead + SIGNATURE_CLEARANCE });
      }
      last = { ...column, x };
      items.push(last);
    }
    if (present !== null && present !== last.signature) {
      const x = last.x + last.right + 2 * BARLINE_CLEARANCE;
      const barline = { kind: "barline", id: "bar next", number: null, left: -3, right: 3 };
      items.push({ ...barline, signature: last.signature, isDouble: true, x });
      items.push({ ...this.#change("next", present, last.signature), x: x + SIGNATURE_CLEARANCE });
    }
    return items;
  }

  #change(id, signature, former) {
    const { signs, width } = layOutSignature(signature, this.#staves, former);
    return { kind: "change", id: `change ${id}`, signature, former, signs, left: 0, right: width };
  }

  #columnsOf(notes, start, end, firstSeen) {
    const bar = notes.slice(start, end);
    const context = notes.slice(Math.max(0, start - RUN_CONTEXT), end + RUN_CONTEXT);
    const written = context.map((note) => this.#written(note, note));
    const runOctaves = runOctavesOf(written, this.#staves);
    const before = chordBefore(notes, start);
    const cut = firstSeen > bar[0].id && firstSeen <= bar.at(-1).id ? firstSeen : null;
    let stamp = `${bar[0].id} ${bar[0].bar} ${bar[0].home.fifths} ${cut} ${stampOfKey(before?.key)}`;
    for (const { id, step, staff, local, chord } of bar) {
      stamp += step + staff + stampOfKey(local) + (runOctaves.get(id) ?? "");
      if (chord) stamp += chord.symbol + chord.roman + stampOfKey(chord.key);
    }
    const columns = this.#bars.get(stamp) ?? this.#layOut(bar, runOctaves, cut, before?.key);
    this.#bars.delete(stamp); // So that the one unused for longest comes first.
    this.#bars.set(stamp, columns);
    if (this.#bars.size > MOST_BARS) this.#bars.delete(this.#bars.keys().next().value);
    return columns;
  }

  #written(note, keys) {
    return movedNote(note, intervalIn(this.#settings.transpose, keys));
  }

  /** A `bar` message has signs too, but at concert pitch and for a reader who sees all the bar. */
  #layOut(bar, runOctaves, firstSeen, keyBefore) {
    const settings = this.#settings;
    const signature = this.signatureOf(bar[0].home);
    const signs = new SignsInForce(signature);
    const printed = { symbol: null, key: keyBefore };
    let [last, wordsEnd] = [null, -Infinity];
    return columnsOf(bar).map((notes) => {
      const [first] = notes;
      const { id, onset } = first;
      if (id === firstSeen) signs.hide();
      const concert = (note) => notes.find((each) => each.id === note.id);
      const nameOf = (note) => writtenLabel(concert(note), first, settings).name;
      const written = notes.map((note) => ({ ...this.#written(note, first) }));
      const labelOf = settings.shows("labels") ? nameOf : null;
      const shape = layOutChord(written, this.#staves, signs, { runOctaves, labelOf });
      const { left, right } = shape;
      const words = this.#wordsOver(notes, printed);
      const wordsLeft = -(words.key?.width ?? 0);
      const column = { kind: "column", id, onset, bar: first.bar, signature, notes, shape };
      const needed = last && Math.max(byTime(last, column), last.right - left + CLEARANCE);
      const afterWords = words.symbol ? wordsEnd + WORD_SPACE - wordsLeft : 0;
      const offset = last ? Math.max(last.offset + needed, afterWords) : 0;
      if (words.symbol) wordsEnd = offset + Math.max(words.symbol.width, words.numeral?.width ?? 0);
      last = { ...column, ...words, left, right, offset, wordsLeft, wordsRight: wordsEnd - offset };
      return last;
    });
  }

  /** A chord is printed once in a bar, and its numeral's key where that is a new one. */
  #wordsOver(notes, printed) {
    const settings = this.#settings;
    const chord = notes.findLast((note) => note.chord)?.chord;
    if (!chord || chord.symbol === printed.symbol || !settings.shows("symbols")) return {};
    const { names, transpose } = settings;
    const interval = intervalIn(transpose, notes[0]);
    const words = { symbol: letterSymbol(symbolParts(chord.symbol, [], interval, names)) };
    if (settings.shows("numerals") && chord.roman) {
      words.numeral = letterNumeral(numeralParts(chord.roman));
      const own = intervalIn(transpose, { home: notes[0].home, local: chord.key });
      words.ownKey = letterKey(keyName(movedKey(chord.key, own), names));
      if (stampOfKey(chord.key) !== stampOfKey(printed.key)) words.key = words.ownKey;
    }
    Object.assign(printed, { symbol: chord.symbol, key: chord.key });
    return words;
  }
}

const stampOfKey = (key) => (key ? key.tonic + key.scale : "");

const byTime = (before, column) =>
  Math.min(LONGEST_SPACE, (UNITS_A_SECOND * (column.onset - before.onset)) / 1000);

/** A change of signature parts a bar as a bar line does. */
const beginsBar = (notes, index) =>
  index === 0 ||
  notes[index].bar !== null ||
  notes[index].home.fifths !== notes[index - 1].home.fifths;

export function startOfBar(notes, index) {
  let start = index;
  while (!beginsBar(notes, start)) start--;
  return start;
}

export function endOfBar(notes, index) {
  let end = index + 1;
  while (end < notes.length && !beginsBar(notes, end)) end++;
  return end;
}

function chordBefore(notes, start) {
  for (let index = start - 1; index >= Math.max(0, start - KEY_CONTEXT); index--) {
    if (notes[index].chord) return notes[index].chord;
  }
}
