// Which staff a note goes on, at which octave, and with which sign before it.

import { ASCII_SIGNS, alterIn, positionOf } from "../pitch.js";

export const STEP = 5; // From a line to the next space.
export const STAFF_HEIGHT = 8 * STEP;

export const TWO_LEDGER_LINES = 4; // In steps.

const MIDDLE_C = 28;
const CROSSING = 6; // Hands that cross by so many steps would meet between the staves.

const at = (name) => positionOf({ step: name[0], octave: Number(name[1]) });
const staff = (clef, topLine, lowest, highest, top = 0) => ({
  clef,
  top,
  topLine: at(topLine),
  lowest: at(lowest),
  highest: at(highest),
});
const alone = (...place) => ({ top: -92, bottom: 136, staves: [staff(...place)] });

// Notes beyond `lowest` and `highest` are written on the other staff, or else at another octave.
// `top` and `bottom` bound all that can be drawn.
export const SYSTEMS = {
  grand: {
    top: -92,
    bottom: 238,
    staves: [staff("treble", "F5", "C3", "C7"), staff("bass", "A3", "E1", "C5", 115)],
  },
  treble: alone("treble", "F5", "C3", "C7"),
  alto: alone("alto", "G4", "D2", "D6"),
  tenor: alone("tenor", "E4", "B1", "B5"),
  bass: alone("bass", "A3", "E1", "C5"),
};

/** The staff that the feed names, if the note is within its reach. */
export function staffOf(note, [upper, lower = upper]) {
  const position = positionOf(note);
  const isLower = note.staff === 2 ? position <= lower.highest : position < upper.lowest;
  return isLower ? lower : upper;
}

export const heightOf = (position, staff) => staff.top + STEP * (staff.topLine - position);

/** The signs that hold in one bar. Each holds on its own line or space only. */
export class SignsInForce {
  #signature;
  #inForce = new Map(); // Spellings, by place. An `alter` of null is in doubt.

  constructor(signature) {
    this.#signature = signature;
  }

  /** The reader cannot see the signs so far: the next note on each such line needs its own. */
  hide() {
    for (const inForce of this.#inForce.values()) {
      if (inForce.alter !== alterIn(this.#signature, inForce.step)) inForce.alter = null;
    }
  }

  /** Give each head of a chord its `sign`, or null, and remember them. */
  mark(heads, clef) {
    // Under an octave sign readers go by the written place or by the sounding one: serve both.
    const placesOf = (head) => [`${clef}${head.position}`, positionOf(head.note)];
    const clashes = ({ position, note }) =>
      heads.some((other) => other.position === position && other.note.alter !== note.alter);
    for (const head of heads) {
      const { step, alter } = head.note;
      const bySignature = { alter: alterIn(this.#signature, step) };
      const expected = (place) => (this.#inForce.get(place) ?? bySignature).alter;
      const plain = !clashes(head) && placesOf(head).every((place) => expected(place) === alter);
      head.sign = plain ? null : ASCII_SIGNS[alter] || "n";
    }
    // After two signs on one line, the next note there needs its own, whichever it is.
    for (const head of heads) {
      const spelling = { step: head.note.step, alter: clashes(head) ? null : head.note.alter };
      for (const place of placesOf(head)) this.#inForce.set(place, spelling);
    }
  }
}

/**
 * Share notes that sound together among the staves: a `{ staff, heads, octaves }` for each in use.
 *
 * A head is `{ note, position, sign, octaves }`, and sounds `octaves` higher than it is written.
 * The part's own `octaves` is that of all its heads, or 0 if they are too far apart to agree.
 * `runOctaves` has those of the notes that go along with a run, by id.
 */
export function placeChord(notes, staves, signs, runOctaves) {
  const parts = partsOf(notes, staves);
  // Notes that are moved towards the other staff must keep clear of its notes.
  const room = staves.length > 1 ? TWO_LEDGER_LINES : Infinity;
  return staves.flatMap((staff, index) => {
    const own = parts[index];
    if (own.length === 0) return [];
    const shared = sharedOctaves(own.map(positionOf), staff, runOctaves?.get(own[0].id), room);
    const heads = own
      .map((note) => {
        const octaves = shared ?? octavesBeyond(positionOf(note), staff);
        return { note, octaves, position: positionOf(note) - 7 * octaves };
      })
      .sort((one, other) => one.position - other.position || one.note.midi - other.note.midi);
    signs.mark(heads, staff.clef);
    return [{ staff, heads, octaves: shared ?? 0 }];
  });
}

function partsOf(notes, staves) {
  const parts = staves.map((staff) => notes.filter((note) => staffOf(note, staves) === staff));
  const [upper, lower = []] = parts.map((part) => part.map(positionOf));
  if (Math.max(...lower) - Math.min(...upper) < CROSSING) return parts;
  const isHigh = (note) => positionOf(note) >= MIDDLE_C;
  return [notes.filter(isHigh), notes.filter((note) => !isHigh(note))];
}

export function octavesBeyond(position, { lowest, highest }) {
  if (position > highest) return Math.ceil((position - highest) / 7);
  return position < lowest ? Math.floor((position - lowest) / 7) : 0;
}

/** The move that brings all these positions within a staff's reach, or null if none does. */
function sharedOctaves(positions, staff, ofRun, room) {
  const above = octavesBeyond(Math.max(...positions), staff);
  const needed = above > 0 ? above : octavesBeyond(Math.min(...positions), staff);
  const isNear = (written, octaves) =>
    octaves === 0 || (octaves < 0 ? written - staff.topLine : staff.topLine - 8 - written) <= room;
  const fits = (octaves) =>
    positions
      .map((position) => position - 7 * octaves)
      .every((written) => !octavesBeyond(written, staff) && isNear(written, octaves));
  return [ofRun || needed, needed].find(fits) ?? null;
}
