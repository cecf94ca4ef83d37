// One system of the score on the page: the worker's picture, with chords in the page's own type.
// Lengths are in units, of which a space of the staff has 10. The style sheet scales them.

import { html, svg } from "../dom.js";
import { labelOf, spoken, spokenLabel, withSigns } from "../naming.js";
import { numeralNodes } from "../panels/chord.js";
import { STAFF_HEIGHT, STEP } from "../staff/placing.js";
import { symbolParts } from "../symbols.js";

export const MARGIN = 20; // On either side. The brace stands in it.
// The least room around the staves, so that a system seldom grows as it fills.
const ABOVE = 26;
const BELOW = 18;
const GAP = 18; // Parts one system's numerals from the next one's chords.
const ROW = 25; // Of chords, numerals or remarks.
const UNMOVED = { fifths: 0, semitones: 0 };
const BEAT_GLYPHS = { whole: "\ueca2", half: "\ueca3", quarter: "\ueca5", eighth: "\ueca7" };
const [SHORT_BEAT, DOT] = ["\ueca9", "\uecb7"];

export class System {
  element = html("div", { class: "system", role: "img" });
  picture;
  viewBox;
  height;

  /** `width` is that of a full system. One that is wider, as a dense bar on a phone, shrinks. */
  constructor(picture, width, settings) {
    const { staffTops, bars } = picture;
    const full = Math.max(width, picture.end);
    const remarks = bars.some((bar) => bar.remarks.length > 0);
    const inkTop = Math.min(picture.top, staffTops[0] - ABOVE);
    const inkBottom = Math.max(picture.bottom + 3, staffTops.at(-1) + STAFF_HEIGHT + BELOW);
    const top = inkTop - ROW * (1 + remarks);
    const size = { width: full + 2 * MARGIN, height: inkBottom + ROW + GAP - top };
    this.picture = picture;
    this.viewBox = `${-MARGIN} ${top} ${size.width} ${size.height}`;
    this.height = (size.height * (width + 2 * MARGIN)) / size.width;

    const place = (element, x, y) => withLengths(element, { x: x + MARGIN, y: y - top });
    const lines = staffLines(staffTops, picture.isFull ? picture.end : full);
    const drawing = svg("svg", { viewBox: this.viewBox, "aria-hidden": true }, lines);
    drawing.append(...picture.paths.map((path) => svg("path", path)), ...picture.runs.map(glyphs));
    withLengths(this.element, size).append(drawing);
    for (const [index, chord] of bars.flatMap((bar) => bar.chords).entries()) {
      const x = picture.chordPlaces[index];
      if (x === undefined) continue;
      this.element.append(place(symbol(chord, settings), x, inkTop - ROW));
      if (settings.shows("numerals") && chord.roman) {
        this.element.append(place(numeral(chord), x, inkBottom));
      }
    }
    for (const [index, bar] of bars.entries()) {
      if (bar.remarks.length === 0) continue;
      this.element.append(place(remark(bar.remarks), picture.barStarts[index] + MARGIN, top));
    }
    if (bars.length > 0) {
      const number = html("span", { class: "number" }, bars[0].number);
      this.element.append(place(number, -STEP, staffTops[0] - ABOVE));
    }
    this.element.toggleAttribute("data-full", picture.isFull);
    this.element.classList.toggle("blank", bars.length === 0);
    this.element.ariaLabel = bars.map((bar) => inWords(bar, settings)).join(" ") || "Open bar";
  }
}

function withLengths(element, lengths) {
  for (const [name, units] of Object.entries(lengths)) {
    element.style.setProperty(`--${name}`, units);
  }
  return element;
}

function staffLines(tops, end) {
  const heights = tops.flatMap((top) => [0, 2, 4, 6, 8].map((steps) => top + STEP * steps));
  return svg("path", { class: "staff-lines", d: heights.map((y) => `M0 ${y}H${end}`).join("") });
}

/** Any number of glyphs of one size, as one element. */
function glyphs({ size, rotate, x, y, text }) {
  const places = { x: x.join(" "), y: y.join(" ") };
  return svg("text", { "font-size": size, rotate: rotate || null, ...places }, text);
}

function symbol(chord, { names }) {
  const [root, suffix, bass] = symbolParts(chord.symbol, [], UNMOVED, names);
  const rest = html("small", {}, ...withSigns(suffix + bass));
  return html("span", { class: "symbol" }, ...withSigns(root), rest);
}

function numeral({ roman }) {
  return html("span", { class: "numeral" }, ...numeralNodes(roman));
}

function remark(remarks) {
  const parts = remarks.flatMap(({ text, unit, dotted }) => {
    const beat = unit && html("i", {}, (BEAT_GLYPHS[unit] ?? SHORT_BEAT) + (dotted ? DOT : ""));
    return [beat ?? "", ` ${text} `];
  });
  return html("span", { class: "remark" }, ...parts);
}

/** For a screen reader: the chords of a bar, and then what is struck, moment by moment. */
function inWords({ number, chords, notes, key }, settings) {
  const symbols = chords.map((chord) =>
    spoken(symbolParts(chord.symbol, [], UNMOVED, settings.names).join("")),
  );
  const names = notes.map((note, index) => {
    const gap = index === 0 ? "" : note.start === notes[index - 1].start ? " " : ", ";
    return gap + spokenLabel(labelOf(note, key, settings));
  });
  return `${[`Bar ${number}`, ...symbols].join(", ")}: ${names.join("") || "no new note"}.`;
}
