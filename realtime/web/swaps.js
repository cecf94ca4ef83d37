// The daemon leaves a settled name alone, so held notes take their preferred names here.

import { fifthsOf, pitchClassOf, respelled, spellingAt, twinOf } from "./pitch.js";
import { movedSpelling } from "./transposition.js";

const WIDEST_INTERVAL = 10; // In fifths: Ab to F#.

/** The name to prefer, at concert pitch, so that a note is written as its twin. */
export function swapOf(note, key, interval) {
  const written = movedSpelling(note, interval);
  const twin = spellingAt(
    fifthsOf(twinOf(written, key.fifths + interval.fifths)) - interval.fifths,
  );
  return Math.abs(twin.alter) > 2 ? twinOf(note, key.fifths) : twin;
}

/** The notes under the preferred names. A chord goes along if that gives it no double sign. */
export function withPreferences(notes, preferred, chord) {
  const preference = (note) => preferred.find((each) => pitchClassOf(each) === pitchClassOf(note));
  const named = notes.map((note) => respelled(note, preference(note) ?? note));
  const shiftOf = (note) => {
    const name = fifthsOf(preference(note));
    return name - fifthsOf(note) || name - fifthsOf(note.former ?? note);
  };
  const isInChord = (note) => chord.ids?.includes(note.id);
  const swapped = notes.find((note) => isInChord(note) && preference(note) && shiftOf(note));
  if (!swapped) return named;

  const others = named.filter((note) => isInChord(note) && !preference(note));
  const moved = (note) => respelled(note, spellingAt(fifthsOf(note) + shiftOf(swapped)));
  const isFar = (note) =>
    Math.abs(fifthsOf(note) - fifthsOf(preference(swapped))) > WIDEST_INTERVAL;
  const isPlain = others.every((note) => Math.abs(moved(note).alter) < 2);
  if (!isPlain || !(chord.roman || others.some(isFar))) return named;
  return named.map((note) => (others.includes(note) ? moved(note) : note));
}
