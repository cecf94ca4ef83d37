// Words for the feed's spellings, in each system of names.

import { html } from "./dom.js";
import { alterIn, fifthsOf, LETTERS, parseSpelling, spellingAt } from "./pitch.js";
import { intervalIn, movedNote } from "./transposition.js";

const SIGNS = { "-2": "𝄫", "-1": "♭", 0: "", 1: "♯", 2: "𝄪" };
const SIGN_WORDS = {
  "𝄫": "double flat",
  "♭": "flat",
  "♮": "natural",
  "♯": "sharp",
  "𝄪": "double sharp",
};
export const ANY_SIGN = /([𝄫♭♮♯𝄪])/gu;

const FRENCH = ["Do", "Ré", "Mi", "Fa", "Sol", "La", "Si"];
const ITALIAN = ["Do", "Re", "Mi", "Fa", "Sol", "La", "Si"];
// Along the line of fifths, from six below do.
const SYLLABLES = "se ra le me te fa do sol re la mi ti fi di si ri li".split(" ");
const DO = SYLLABLES.indexOf("do");

// A note far from the key can be more than two semitones from its degree.
function signsFor(alter) {
  const double = 2 * Math.sign(alter);
  return SIGNS[alter] ?? signsFor(alter - double) + SIGNS[double];
}

function dutch({ step, alter }) {
  const name = step + (alter > 0 ? "is" : "es").repeat(Math.abs(alter));
  return name.replace(/^([AE])e/, "$1");
}

function german(spelling) {
  const name = dutch(spelling);
  return name === "Bes" ? "B" : name.replace("B", "H");
}

const fixedDo = (syllables) => (spelling) =>
  syllables[LETTERS.indexOf(spelling.step)] + SIGNS[spelling.alter];

function movableDo(fifthsFromDo) {
  const { step, alter } = spellingAt(fifthsFromDo);
  const plain = SYLLABLES[DO + fifthsOf({ step, alter: 0 })];
  return SYLLABLES[DO + fifthsFromDo] ?? plain + signsFor(alter);
}

const aboveTonic = (spelling, key) => fifthsOf(spelling) - fifthsOf(parseSpelling(key.tonic));

function degree(spelling, key) {
  const { step } = spellingAt(aboveTonic(spelling, key));
  const alter = spelling.alter - alterIn(key.fifths, spelling.step);
  return signsFor(alter) + (LETTERS.indexOf(step) + 1);
}

const FIXED = {
  english: ({ step, alter }) => step + SIGNS[alter],
  german,
  dutch,
  french: fixedDo(FRENCH),
  italian: fixedDo(ITALIAN),
};

const RELATIVE = {
  movable: (spelling, key) => movableDo(aboveTonic(spelling, key)),
  "movable-la": (spelling, key) => movableDo(fifthsOf(spelling) - key.fifths),
  degrees: degree,
};

/** A name that needs no key, as for a tonic or a chord's root. Relative systems use letters. */
export const fixedName = (spelling, system) => (FIXED[system] ?? FIXED.english)(spelling);

/** `G minor`, `C blues`, or with a capital for a church mode `D Dorian`. */
export function keyName({ tonic, mode, scale = mode }, system) {
  const isCommon = scale === mode || scale === "blues";
  const word = isCommon ? scale : scale[0].toUpperCase() + scale.slice(1);
  return `${fixedName(parseSpelling(tonic), system)} ${word}`;
}

/** What to write for a note in a key: `{ name, octave }`, both text. */
export function labelOf(note, key, settings) {
  const relative = RELATIVE[settings.names];
  if (relative) return { name: relative(note, key), octave: "" };
  return { name: fixedName(note, settings.names), octave: octaveOf(note, settings) };
}

/** The same for the instrument that the page is written for, in the keys `home` and `local`. */
export function writtenLabel(note, keys, settings) {
  if (settings.names in RELATIVE) return labelOf(note, keys.local, settings);
  return labelOf(movedNote(note, intervalIn(settings.transpose, keys)), keys.local, settings);
}

export function octaveOf(note, { middle }) {
  return middle === "none" ? "" : String(note.octave + Number(middle[1]) - 4).replace("-", "−");
}

/** Text as nodes, with each sign set in the music font. */
export function withSigns(text) {
  return text
    .split(ANY_SIGN)
    .map((part, index) => (index % 2 ? html("span", { "data-sign": part }, part) : part));
}

/** Write text that may have signs in it, unless it stands there already. */
export function write(element, text) {
  if (element.textContent !== text) element.replaceChildren(...withSigns(text));
}

/** Text for a screen reader, since few of them know the signs. */
export function spoken(text) {
  return text
    .replace(ANY_SIGN, (sign) => ` ${SIGN_WORDS[sign]} `)
    .replace(/ +/g, " ")
    .trim();
}

export const spokenLabel = ({ name, octave }) => spoken(`${name} ${octave}`);
