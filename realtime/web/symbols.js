// Chord symbols and Roman numerals, taken apart for the panel, the staff and the clipboard.

import { fixedName } from "./naming.js";
import { parseSpelling, pitchClassOf } from "./pitch.js";
import { movedSpelling } from "./transposition.js";

const SIGNS = { bb: "𝄫", b: "♭", "#": "♯", "##": "𝄪" };
// In a symbol or a numeral, b is a flat only before a figure or a numeral.
const ASCII_SIGN = /##?|bb?(?=[0-9IViv])/g;
const SYMBOL = /^([A-G](?:##?|bb?)?)(.*?)(?:\/([A-G].*))?$/;
const NUMERAL = /^([b#]*(It|Fr|Ger|N|[IViv]*))(.*?)(64|65|43|42)?$/;
const BEFORE_TARGET = /\/(?!\d)/; // As in V7/V, but not in 6/9.

export const UNMOVED = { fifths: 0, semitones: 0 };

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
