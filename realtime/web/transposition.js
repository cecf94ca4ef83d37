// From the pitch that sounds to the pitch that a transposing instrument reads.

import { asciiName, fifthsOf, parseSpelling, respelled, spellingAt, TWIN } from "./pitch.js";

const MOST_SIGNS = 7;
const NAME_IN_SYMBOL = /(^|\/)([A-G](?:##?|bb?)?)/g;

/** How far above its sound each instrument is written, by the setting `transpose`. */
const INTERVALS = {
  none: { fifths: 0, semitones: 0 },
  Bb: { fifths: 2, semitones: 2 },
  tenor: { fifths: 2, semitones: 14 },
  Eb: { fifths: 3, semitones: 9 },
  F: { fifths: 1, semitones: 7 },
  octave: { fifths: 0, semitones: 12 },
};

/** The interval under a signature. It is respelled where the key would get over seven signs. */
export function intervalFor(instrument, signature) {
  const { fifths, semitones } = INTERVALS[instrument];
  return { fifths: signature + fifths > MOST_SIGNS ? fifths - TWIN : fifths, semitones };
}

/** The interval for names and chords under a `key` message: the home key's, if it suits both. */
export function intervalIn(instrument, { home, local }) {
  const interval = intervalFor(instrument, home.fifths);
  const suits = Math.abs(local.fifths + interval.fifths) <= MOST_SIGNS;
  return suits ? interval : intervalFor(instrument, local.fifths);
}

/** A name that would need a triple sign becomes its twin. */
export function movedSpelling(spelling, { fifths }) {
  const place = fifthsOf(spelling) + fifths;
  const { alter } = spellingAt(place);
  return spellingAt(Math.abs(alter) > 2 ? place - TWIN * Math.sign(alter) : place);
}

/** Move a name without an octave, such as `F#`. */
export const movedName = (name, interval) =>
  asciiName(movedSpelling(parseSpelling(name), interval));

/** Move `{ midi, step, alter, octave }`. Other fields stay. */
export function movedNote(note, interval) {
  if (interval.semitones === 0) return note;
  const midi = note.midi + interval.semitones;
  return respelled({ ...note, midi }, movedSpelling(note, interval));
}

export const movedKey = (key, interval) => ({
  ...key,
  tonic: movedName(key.tonic, interval),
  fifths: key.fifths + interval.fifths,
});

/** Move the root and the bass of a symbol, such as `Ebmaj7/G`. */
export const movedSymbol = (symbol, interval) =>
  symbol.replace(NAME_IN_SYMBOL, (_, slash, name) => slash + movedName(name, interval));
