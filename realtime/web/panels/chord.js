// The chord's symbol, its Roman numeral, its quality in words, and its other readings.

import { byId, html, setAttributes } from "../dom.js";
import { withSigns, write } from "../naming.js";
import { numeralParts, symbolParts } from "../symbols.js";
import { intervalIn } from "../transposition.js";

const ROOMY_SYMBOL = 6; // In characters of the root's size. A longer symbol is set smaller.

export class Chord {
  topics = ["chord", "key", "pointed"];
  #page;
  #drawn = "";

  constructor(page) {
    this.#page = page;
  }

  draw() {
    const { state, settings } = this.#page;
    const moment = state.moment(settings.shows("last"));
    const { chord, notes, tense } = moment;
    const interval = intervalIn(settings.transpose, moment);
    const partsOf = (symbol, members) => symbolParts(symbol, members, interval, settings.names);
    const [root, suffix, bass] = partsOf(chord.symbol, notes);
    const roman = settings.shows("numerals") ? chord.roman : null;
    // A swap leaves the names of the other readings behind.
    const others = root === partsOf(chord.symbol, [])[0] ? (chord.also ?? []) : [];
    const also = others.map(({ symbol }) => partsOf(symbol, []).join("")).join(", ");
    setAttributes(byId("chord-panel"), { "data-tense": chord.symbol && tense });

    const words = [root, suffix, bass, roman, also, chord.quality].join(" ");
    if (words === this.#drawn) return;
    this.#drawn = words;
    const length = root.length + 0.7 * (suffix.length + bass.length);
    byId("symbol").style.setProperty("--fit", Math.min(1, ROOMY_SYMBOL / length));
    byId("symbol").replaceChildren(
      ...withSigns(root),
      html("small", {}, ...withSigns(suffix)),
      html("span", { class: "bass" }, ...withSigns(bass)),
    );
    byId("roman").replaceChildren(...numeralNodes(roman));
    // Or the interval "B m7" would pass for the chord Bm7.
    const kind = chord.quality && !chord.roman && chord.ids ? "interval: " : "";
    write(byId("quality"), kind + (chord.quality ?? ""));
    write(byId("also"), also && `or ${also}`);
  }
}

/** A Roman numeral as it is set, with the one that it is applied to. */
export function numeralNodes(roman) {
  return numeralParts(roman)
    .flatMap((each) => ["/", ...figured(each)])
    .slice(1);
}

/** A numeral with its figures raised, and stacked if they are those of an inversion. */
function figured({ degree, raised, inversion }) {
  const stack = [...inversion].map((figure) => html("span", {}, figure));
  return [
    ...withSigns(degree),
    html("sup", {}, ...withSigns(raised)),
    inversion && html("span", { class: "figures" }, ...stack),
  ];
}
