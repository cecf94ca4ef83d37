// The chord's symbol, its Roman numeral, its quality in words, and another reading of it.

import { byId, html } from "../dom.js";
import { fixedName, withSigns, write } from "../naming.js";
import { parseSpelling, pitchClassOf } from "../pitch.js";

const SIGNS = { bb: "𝄫", b: "♭", "#": "♯", "##": "𝄪" };
// In a symbol or a numeral, b is a flat only before a figure or a numeral.
const ASCII_SIGN = /##?|bb?(?=[0-9IViv])/g;
const NUMERAL = /^([b#]*(?:It|Fr|Ger|N|[IViv]*))(.*?)(64|65|43|42)?$/;
const BEFORE_TARGET = /\/(?!\d)/; // As in V7/V, but not in 6/9.
const SYMBOL = /^([A-G](?:##?|bb?)?)(.*?)(?:\/([A-G].*))?$/;
const ROOMY_SYMBOL = 6; // In characters of the root's size. A longer symbol is set smaller.

const realSigns = (text) => text.replace(ASCII_SIGN, (sign) => SIGNS[sign]);

/** The chord's symbol in a system of names: its root, its suffix, and its slash and bass. */
export function symbolParts(state, system) {
  const { symbol, root, bass } = state.chord;
  if (!symbol) return ["", "", ""];
  const slash = symbol.endsWith(`/${bass}`) ? `/${bass}` : "";
  const suffix = symbol.slice(root.length, symbol.length - slash.length);
  const { voicing } = state;
  const shown = (name) => voicing.find((note) => pitchClassOf(note) === pitchClassOf(name)) ?? name;
  const named = (name) => fixedName(shown(parseSpelling(name)), system);
  return [named(root), realSigns(suffix), slash && `/${named(bass)}`];
}

export class Chord {
  topics = ["chord", "key"];
  #page;

  constructor(page) {
    this.#page = page;
  }

  draw() {
    const { state, settings } = this.#page;
    const { chord } = state;
    const [root, suffix, bass] = symbolParts(state, settings.names);
    const length = root.length + 0.7 * (suffix.length + bass.length);
    byId("symbol").style.setProperty("--fit", Math.min(1, ROOMY_SYMBOL / length));
    byId("symbol").replaceChildren(
      ...withSigns(root),
      html("small", {}, ...withSigns(suffix)),
      html("span", { class: "bass" }, ...withSigns(bass)),
    );
    const numerals = chord.roman?.split(BEFORE_TARGET) ?? [];
    byId("roman").replaceChildren(...numerals.flatMap((each) => ["/", ...figured(each)]).slice(1));
    byId("quality").textContent = chord.quality ?? "";
    write(byId("also"), otherReading(state, settings.names));
  }
}

/** The likeliest other reading, unless a swap has left its names behind. */
function otherReading(state, system) {
  const { also, root } = state.chord;
  if (!also?.length || symbolParts(state, "english")[0] !== fixedName(parseSpelling(root)))
    return "";
  const [, other, suffix, bass] = SYMBOL.exec(also[0].symbol);
  const named = (name) => fixedName(parseSpelling(name), system);
  return `or ${named(other)}${realSigns(suffix)}${bass ? `/${named(bass)}` : ""}`;
}

/** A numeral with its figures raised, and stacked if they are those of an inversion. */
function figured(numeral) {
  const [, degree, raised, inversion = ""] = NUMERAL.exec(numeral);
  const stack = [...inversion].map((figure) => html("span", {}, figure));
  return [
    ...withSigns(realSigns(degree)),
    html("sup", {}, ...withSigns(realSigns(raised))),
    inversion && html("span", { class: "figures" }, ...stack),
  ];
}
