// Chord symbols and Roman numerals, taken apart for the panel, the staff and the clipboard.

import { fixedName } from "./naming.js";
import { LETTERS, modulo, parseSpelling, pitchClassOf } from "./pitch.js";
import { movedSpelling } from "./transposition.js";

const SIGNS = { bb: "𝄫", b: "♭", "#": "♯", "##": "𝄪" };
// In a symbol or a numeral, b is a flat only before a figure or a numeral.
const ASCII_SIGN = /##?|bb?(?=[0-9IViv])/g;
const SYMBOL = /^([A-G](?:##?|bb?)?)(.*?)(?:\/([A-G].*))?$/;
const NUMERAL = /^([b#]*(It|Fr|Ger|N|[IViv]*))(.*?)(64|65|43|42)?$/;
const BEFORE_TARGET = /\/(?!\d)/; // As in V7/V, but not in 6/9.
const STEPS = { I: 0, II: 1, N: 1, III: 2, IV: 3, V: 4, VI: 5, IT: 5, FR: 5, GER: 5, VII: 6 };

export const realSigns = (text) => text.replace(ASCII_SIGN, (sign) => SIGNS[sign]);

/** A symbol's root, its suffix, and its slash and bass. They follow the names of its notes. */
export function symbolParts(symbol, notes, interval, system) {
  if (!symbol) return ["", "", ""];
  const [, root, suffix, bass] = SYMBOL.exec(symbol);
  const shown = (name) => notes.find((note) => pitchClassOf(note) === pitchClassOf(name)) ?? name;
  const named = (name) => fixedName(movedSpelling(shown(parseSpelling(name)), interval), system);
  return [named(root), realSigns(suffix), bass ? `/${named(bass)}` : ""];
}

/** A numeral, and the one that it is applied to: each has a `degree`, `raised` and `inversion`. */
export function numeralParts(roman) {
  return (roman?.split(BEFORE_TARGET) ?? []).map((numeral) => {
    const [, degree, , raised, inversion = ""] = NUMERAL.exec(numeral);
    return { degree: realSigns(degree), raised: realSigns(raised), inversion };
  });
}

/** The key that a numeral counts from: the local one, or for a while a fixed home key. */
export function keyOfNumeral({ roman, root }, { home, local, locked }) {
  if (!roman || !locked) return local;
  const steps = roman
    .split(BEFORE_TARGET)
    .reduce((sum, numeral) => sum + STEPS[NUMERAL.exec(numeral)[2].toUpperCase()], 0);
  const tonic = LETTERS[modulo(LETTERS.indexOf(root[0]) - steps, 7)];
  return tonic === local.tonic[0] ? local : home;
}
