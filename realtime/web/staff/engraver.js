// What VexFlow does for the staff: its glyphs, and the shape of a chord.
// Lengths are VexFlow's: a space of the staff is 10.

import { LETTERS } from "../pitch.js";

const { Accidental, ModifierContext, StaveNote } = globalThis.VexFlow;

export const { Glyphs } = globalThis.VexFlow;

/** 8va, 15mb and their like, by the octaves that a note sounds above where it is written. */
export const OCTAVE_SIGNS = {
  "-3": Glyphs.ventiduesimaBassaMb,
  "-2": Glyphs.quindicesimaBassaMb,
  "-1": Glyphs.ottavaBassaVb,
  1: Glyphs.ottavaAlta,
  2: Glyphs.quindicesimaAlta,
  3: Glyphs.ventiduesimaAlta,
};

const SIGN_GAP = 3.5; // Keeps a sign clear of ledger lines.
const MOST_SHAPES = 4000;
const shapes = new Map();

/**
 * Set the seconds of a chord side by side, and stack its signs.
 *
 * `heads` are `{ position, sign }`, from the lowest, and `duration` is VexFlow's. The result has
 * for each head `{ x, width, glyph, sign }`, where a sign is null or `{ x, glyph }`.
 */
export function shapeOf(heads, duration) {
  // Music repeats few shapes, and VexFlow takes long over each.
  const lowest = heads[0].position;
  const key = duration + heads.map(({ position, sign }) => `${position - lowest}${sign ?? ""}`);
  if (!shapes.has(key)) {
    if (shapes.size >= MOST_SHAPES) shapes.clear();
    shapes.set(key, engraveChord(heads, duration));
  }
  return shapes.get(key);
}

function engraveChord(heads, duration) {
  const keys = heads.map(({ position }) => `${LETTERS[position % 7]}/${Math.floor(position / 7)}`);
  const chord = new StaveNote({ keys, duration });
  const signs = heads.map(({ sign }) => sign && new Accidental(sign));
  // From the top, so that two signs on one line stand in the order of their heads.
  for (const [index, sign] of [...signs.entries()].reverse()) {
    if (sign) chord.addModifier(sign, index);
  }
  const modifiers = new ModifierContext();
  chord.addToModifierContext(modifiers);
  modifiers.preFormat();
  const width = chord.getGlyphWidth();
  // VexFlow has two places for heads, but two notes on one line beside a second need a third.
  const places = [];
  for (const [index, head] of chord.noteHeads.entries()) {
    const isNear = (other) => heads[index].position - heads[other].position < 2;
    const taken = places.filter((_, other) => isNear(other));
    let place = Number(head.isDisplaced());
    while (taken.includes(place)) place++;
    places.push(place);
  }
  return chord.noteHeads.map((head, index) => ({
    x: places[index] * (width - 1),
    width,
    glyph: head.getText(),
    sign: signs[index] && {
      x: signs[index].getXShift() - signs[index].getWidth() - SIGN_GAP,
      glyph: signs[index].getText(),
    },
  }));
}
