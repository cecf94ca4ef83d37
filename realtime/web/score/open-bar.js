// The notes that no `measure` has yet, without stems. They run on where the engraving ends, and
// wrap onto blank systems. A key-down changes a few attributes, and waits for no engraver.

import { setAttributes, svg } from "../dom.js";
import { columnsOf } from "../history.js";
import { asciiName } from "../pitch.js";
import { layOutChord } from "../staff/column.js";
import { OCTAVE_SIGNS } from "../staff/engraver.js";
import { SignsInForce, STAFF_HEIGHT, SYSTEMS } from "../staff/placing.js";
import { movedNote } from "../transposition.js";

const UNITS_A_SECOND = 64;
const LONGEST_SPACE = 56;
const CLEARANCE = 7;
const BARLINE_CLEARANCE = 11;
const LOOKS = ["ended", "provisional", "pedalled", "held", "octave"];

/** Share notes among lines: the first on the picture `last` if there is one, the rest on `blank`. */
export function flow(notes, last, blank, width) {
  const lines = [new Line(last ?? blank)];
  const bars = [];
  for (const note of notes) {
    if (note.bar !== null || bars.length === 0) bars.push([]);
    bars.at(-1).push(note);
  }
  for (const column of bars.flatMap(columnsOf)) {
    const line = lines.at(-1);
    if (line.add(column, line.picture === blank && line.columns.length === 0 ? Infinity : width)) {
      continue;
    }
    lines.push(new Line(blank));
    lines.at(-1).add(column, Infinity);
  }
  return lines;
}

class Line {
  columns = [];
  #signs;

  constructor(picture) {
    const usual = picture.clefs.length > 1 ? SYSTEMS.grand.staves : [];
    this.picture = picture;
    this.staves = picture.clefs.map((clef, index) => ({
      ...(usual[index]?.clef === clef ? usual[index] : SYSTEMS[clef].staves[0]),
      top: picture.staffTops[index],
    }));
  }

  /** Returns whether the notes had room before `end`. */
  add(notes, end) {
    const { signature, interval } = this.picture;
    const [{ onset, bar }] = notes;
    const before = this.columns.at(-1);
    if (!before || bar !== null) this.#signs = new SignsInForce(signature);
    const written = notes.map((note) => movedNote(note, interval));
    const shape = layOutChord(written, this.staves, this.#signs);
    const edge = before ? before.x + before.shape.right : this.picture.end;
    const barline = before && bar !== null ? edge + BARLINE_CLEARANCE : null;
    let x = (barline ?? edge) + (before && !barline ? CLEARANCE : BARLINE_CLEARANCE) - shape.left;
    if (before) {
      const byTime = (UNITS_A_SECOND * (onset - before.onset)) / 1000;
      x = Math.max(x, before.x + Math.min(LONGEST_SPACE, byTime));
    }
    if (x + shape.right > end) return false;
    this.columns.push({ x, onset, shape, barline: barline && x + shape.left - BARLINE_CLEARANCE });
    return true;
  }
}

/** One line of such notes, as a sheet of its own over a system. */
export class OpenLine {
  #strokes = svg("path", { class: "line" });
  #texts = new Map(LOOKS.map((look) => [look, svg("text", { class: look })]));
  element = svg("svg", { class: "open", "aria-hidden": true });

  constructor() {
    this.element.append(this.#strokes, ...this.#texts.values());
  }

  draw({ columns, staves }, system, state) {
    const runs = new Map(LOOKS.map((look) => [look, []]));
    const strokes = [];
    const names = [];
    for (const { x, shape, barline } of columns) {
      if (barline) strokes.push(`M${barline} ${staves[0].top}V${staves.at(-1).top + STAFF_HEIGHT}`);
      for (const { left, right, y } of shape.ledgers)
        strokes.push(`M${x + left} ${y}H${x + right}`);
      for (const { note, sign, glyph, y, octaves, ...head } of shape.heads) {
        const run = runs.get(
          state.soundOf(note) ?? (note.id > state.settled ? LOOKS[1] : LOOKS[0]),
        );
        run.push([x + head.x, y, glyph]);
        if (sign) run.push([x + sign.x, y, sign.glyph]);
        if (octaves && shape.figures.length > 0) {
          runs
            .get("octave")
            .push([x + head.x + head.width + 4, y + 4, OCTAVE_SIGNS[octaves] ?? ""]);
        }
        names.push(asciiName(note) + note.octave);
      }
      for (const { octaves, y } of shape.brackets) {
        runs.get("octave").push([x - 3, y, OCTAVE_SIGNS[octaves]]);
      }
    }
    setAttributes(this.element, { viewBox: system.viewBox, "data-names": names.join(" ") });
    setAttributes(this.#strokes, { d: strokes.join("") || null });
    for (const [look, text] of this.#texts) {
      const [x, y, glyphs] = [0, 1, 2].map((field) => runs.get(look).map((mark) => mark[field]));
      setAttributes(text, { x: x.join(" ") || null, y: y.join(" ") || null });
      if (text.textContent !== glyphs.join("")) text.textContent = glyphs.join("");
    }
    if (this.element.parentNode !== system.element) system.element.append(this.element);
  }
}
