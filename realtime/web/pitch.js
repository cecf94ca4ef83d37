// A spelling is `{ step, alter }`, as in the feed. A note also has `midi` and `octave`.

export const LETTERS = "CDEFGAB";
export const ASCII_SIGNS = { "-2": "bb", "-1": "b", 0: "", 1: "#", 2: "##" };
export const C_MAJOR = { tonic: "C", mode: "major", fifths: 0, scale: "major" };

const BY_FIFTHS = "FCGDAEB";
export const TWIN = 12; // Two names of one sound are this many fifths apart.

export const modulo = (number, base) => ((number % base) + base) % base;

/** The place on the line of fifths: F is -1, C is 0, F# is 6. */
export const fifthsOf = ({ step, alter }) => BY_FIFTHS.indexOf(step) - 1 + 7 * alter;

export function spellingAt(fifths) {
  return { step: BY_FIFTHS[modulo(fifths + 1, 7)], alter: Math.floor((fifths + 1) / 7) };
}

/** Read a name without an octave, such as `F#`. */
export function parseSpelling(name) {
  return { step: name[0], alter: (name.length - 1) * (name[1] === "b" ? -1 : 1) || 0 };
}

export const asciiName = ({ step, alter }) => step + ASCII_SIGNS[alter];

export const pitchClassOf = (spelling) => modulo(7 * fifthsOf(spelling), 12);

/** The same note under another name. The octave follows the letter. */
export function respelled(note, { step, alter }) {
  return { ...note, step, alter, octave: Math.floor((note.midi - alter) / 12) - 1 };
}

/** A key of the piano by its plain name: a natural, or else a sharp. */
export function plainNote(midi) {
  return respelled({ midi }, spellingAt(modulo(7 * midi + 1, 12) - 1));
}

/** The other name of a note: the one with fewer signs, or else the one nearer to a signature. */
export function twinOf(spelling, signature) {
  const fifths = fifthsOf(spelling);
  const [flatter, sharper] = [spellingAt(fifths - TWIN), spellingAt(fifths + TWIN)];
  const excess = Math.abs(sharper.alter) - Math.abs(flatter.alter) || -signature;
  return excess > 0 ? flatter : sharper;
}

/** The alteration that a signature gives to a letter. */
export const alterIn = (signature, step) =>
  Math.floor((signature + 6 - BY_FIFTHS.indexOf(step)) / 7);

/** The line or space, counted in letters from C0. */
export const positionOf = ({ step, octave }) => 7 * octave + LETTERS.indexOf(step);
