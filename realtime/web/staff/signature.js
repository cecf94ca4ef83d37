// Where the signs of a key signature stand.

import { Glyphs } from "./engraver.js";
import { STEP } from "./placing.js";

// In steps below the top line, in the order in which they are written.
const SHARPS = [0, 3, -1, 2, 5, 1, 4];
const FLATS = [4, 1, 5, 2, 6, 3, 7];
const TENOR_SHARPS = [6, 2, 5, 1, 4, 0, 3];
const BELOW_TREBLE = { treble: 0, alto: 1, tenor: -1, bass: 2 };
const SHARP = { glyph: Glyphs.accidentalSharp, width: 10.5 };
const FLAT = { glyph: Glyphs.accidentalFlat, width: 9 };
const NATURAL = { glyph: Glyphs.accidentalNatural, width: 9 };

function stepsOf(fifths, clef) {
  const shifted = (steps) => steps.map((step) => step + BELOW_TREBLE[clef]);
  const sharps = clef === "tenor" ? TENOR_SHARPS : shifted(SHARPS);
  return (fifths > 0 ? sharps : shifted(FLATS)).slice(0, Math.abs(fifths));
}

/** Its `width`, and `signs` with `glyph`, `x` and `y`. Naturals cancel a former one, if none do. */
export function layOutSignature(fifths, staves, former = 0) {
  const { glyph, width } = [FLAT, NATURAL, SHARP][Math.sign(fifths) + 1];
  const signs = staves.flatMap(({ clef, top }) =>
    stepsOf(fifths || former, clef).map((step, index) => ({
      glyph,
      x: index * width,
      y: top + step * STEP,
    })),
  );
  return { signs, width: Math.abs(fifths || former) * width };
}
