// One system of the score on the page: the worker's picture, with chords in the page's own type.
// Lengths are in units, of which a space of the staff has 10. The style sheet scales them.

import { html, svg } from "../dom.js";
import { keyName, labelOf, spoken, spokenLabel, withSigns } from "../naming.js";
import { numeralNodes } from "../panels/chord.js";
import { STAFF_HEIGHT, STEP } from "../staff/placing.js";
import { symbolParts, UNMOVED } from "../symbols.js";

export const MARGIN = 20; // On either side. The brace stands in it.
// The least room around the staves, so that a system seldom grows as it fills.
const ABOVE = 26;
const BELOW = 18;
const GAP = 18; // Parts one system's numerals from the next one's chords.
const ROW = 25; // Of chords, numerals or remarks.
const KEY_DROP = 19; // A numeral's key stands under it.
const BEAT_GLYPHS = { whole: "\ueca2", half: "\ueca3", quarter: "\ueca5", eighth: "\ueca7" };
const [SHORT_BEAT, DOT] = ["\ueca9", "\uecb7"];

export class System {
  element = html("div", { class: "system", role: "img" });
  picture;
  viewBox;
  /** The id of its last note. */
  last;
  #box;
  #selected = html("i", { class: "selected" });
  #cursor = html("i", { class: "cursor" });

  /** One that is wider than the layout, as a dense bar on a phone, shrinks. */
  constructor(picture, { width, hasNumerals, isPaper }, settings) {
    const { staffTops, bars } = picture;
    const full = Math.max(width, picture.end);
    const remarks = bars.some((bar) => bar.remarks.length > 0);
    const inkTop = Math.min(picture.top, staffTops[0] - ABOVE);
    const inkBottom = Math.max(picture.bottom + 3, staffTops.at(-1) + STAFF_HEIGHT + BELOW);
    const top = inkTop - ROW * (1 + remarks);
    const bottom = inkBottom + (hasNumerals ? ROW + GAP : GAP / 2);
    const size = { width: full + 2 * MARGIN, height: bottom - top };
    this.picture = picture;
    this.viewBox = `${-MARGIN} ${top} ${size.width} ${size.height}`;
    this.#box = { top, ...size };

    const place = (element, x, y) => withLengths(element, { x: x + MARGIN, y: y - top });
    const lines = staffLines(staffTops, picture.isFull ? picture.end : full);
    const drawing = svg("svg", { viewBox: this.viewBox, "aria-hidden": true }, lines);
    drawing.append(...picture.paths.map((path) => svg("path", path)), ...picture.runs.map(glyphs));
    withLengths(this.element, size).append(drawing);
    for (const [index, chord] of bars.flatMap((bar) => bar.chords).entries()) {
      const x = picture.chordPlaces[index];
      if (x === undefined) continue;
      this.element.append(place(symbol(chord, settings), x, inkTop - ROW));
      if (!hasNumerals || !chord.roman) continue;
      this.element.append(place(numeral(chord), x, inkBottom));
      if (chord.key) this.element.append(place(keyLabel(chord, settings), x, inkBottom + KEY_DROP));
    }
    for (const [index, bar] of bars.entries()) {
      if (bar.remarks.length === 0) continue;
      this.element.append(place(remark(bar.remarks), picture.barStarts[index] + MARGIN, top));
    }
    if (bars.length > 0 && !bars[0].isUpbeat && !(isPaper && bars[0].number === 1)) {
      const number = html("span", { class: "number" }, bars[0].number);
      this.element.append(place(number, -STEP, staffTops[0] - ABOVE));
    }
    this.element.toggleAttribute("data-full", picture.isFull);
    this.element.classList.toggle("blank", bars.length === 0);
    const words = bars.map((bar) => inWords(bar, settings)).join(" ");
    const ids = bars.flatMap(({ notes }) => notes.map(({ id }) => id));
    this.last = Math.max(-1, ...ids);
    this.element.setAttribute("aria-label", words || "Open bar");
    Object.assign(this.element.dataset, { first: Math.min(...ids), last: this.last });
  }

  /** The `bar` and the `id` of the note that are nearest to a point of the screen. */
  at(clientX, clientY) {
    const { left, top, width } = this.element.getBoundingClientRect();
    const scale = this.#box.width / width;
    const [x, y] = [(clientX - left) * scale - MARGIN, (clientY - top) * scale + this.#box.top];
    const { bars, barStarts, heads } = this.picture;
    const struck = bars.filter(({ notes }) => notes.length > 0);
    const bar = struck.findLast((each) => barStarts[bars.indexOf(each)] <= x) ?? struck[0];
    // Across matters more than up: notes that stand above one another begin together.
    const distance = ({ id }) => Math.hypot(heads[id].x - x, (heads[id].y - y) / 4);
    const notes = struck.flatMap((each) => each.notes).filter(({ id }) => id in heads);
    return { bar, id: notes.sort((one, other) => distance(one) - distance(other))[0].id };
  }

  /** Tint the bars that have the notes `from` and `to`, and ring the note whose id is `ringed`. */
  mark(from, to, ringed) {
    const { bars, barStarts, heads, end } = this.picture;
    const isIn = ({ notes }) => notes.some(({ id }) => id >= from && id <= to);
    const first = bars.findIndex(isIn);
    const last = to > this.last ? bars.length : bars.findLastIndex(isIn);
    this.#selected.remove();
    this.#cursor.remove();
    if (first >= 0) {
      const [x, right] = [barStarts[first], barStarts[last + 1] ?? end];
      this.element.prepend(withLengths(this.#selected, { x: x + MARGIN, across: right - x }));
    }
    if (heads[ringed]) {
      const { x, y } = heads[ringed];
      this.element.append(withLengths(this.#cursor, { x: x + MARGIN, y: y - this.#box.top }));
    }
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

function keyLabel({ key }, { names }) {
  return html("span", { class: "numeral-key" }, ...withSigns(keyName(key, names)));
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
