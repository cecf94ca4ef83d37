// The notes that no engraved bar has yet, without stems. They run on where the engraving ends, and
// wrap onto blank systems. A key-down changes a few attributes, and waits for no engraver.

import { byId, setAttributes, svg } from "../dom.js";
import { columnsOf } from "../history.js";
import { asciiName } from "../pitch.js";
import { layOutChord } from "../staff/column.js";
import { OCTAVE_SIGNS } from "../staff/engraver.js";
import { SignsInForce, STAFF_HEIGHT, SYSTEMS } from "../staff/placing.js";
import { movedNote } from "../transposition.js";
import { System } from "./system.js";

const UNITS_A_SECOND = 64;
const LONGEST_SPACE = 56;
const CLEARANCE = 7;
const BARLINE_CLEARANCE = 11;
const LOOKS = ["ended", "provisional", "pedalled", "held", "octave"];
const MOST_NOTES = 160;
const MOST_LINES = 4;
const TUNE_MEMORY = 16; // With so many notes on the lower staff alone, the tune must be there.

export class OpenBar {
  #blank = null; // The `job` for a system with no notes, its `picture`, and the `settings`.
  #blanks = [];
  #sheets = [];
  #state;

  /** What the engraver must be asked for the blank system, or null if it is at hand. */
  jobFor(blank, layout) {
    const job = { blank, layout };
    return JSON.stringify(job) === JSON.stringify(this.#blank?.job) ? null : job;
  }

  show(job, picture, settings) {
    this.#blank = { job, picture, settings };
    for (const { element } of this.#blanks.splice(0)) element.remove();
  }

  /** Lines for the notes after the id `through`. They begin on the system `host`, if there is one. */
  layOut(state, { through, host, isAlwaysShown }) {
    const { job, picture } = this.#blank ?? {};
    const { history } = state;
    const first = Math.max(history.indexOf(through + 1), history.notes.length - MOST_NOTES);
    const isUpper = ({ staff }) => staff === 1;
    const isTuneAlone = job?.layout.isLead && history.notes.slice(-TUNE_MEMORY).some(isUpper);
    const notes = history.notes.slice(first).filter((note) => !isTuneAlone || isUpper(note));
    if (!picture || (notes.length === 0 && !isAlwaysShown)) return [];
    this.#state = state;
    const lines = flow(notes, host?.picture, picture, job.layout.width).slice(-MOST_LINES);
    return lines.map((line) => ({ line, through, host: line.picture === picture ? null : host }));
  }

  /** Whether these lines leave the paper as long as it is. */
  hasRoomFor(lines) {
    return lines.filter(({ host }) => !host).length === this.#blanks.length;
  }

  place(lines) {
    const needed = lines.filter(({ host }) => !host).length;
    for (const { element } of this.#blanks.splice(needed)) element.remove();
    while (this.#blanks.length < needed) {
      const { job, picture, settings } = this.#blank;
      this.#blanks.push(new System(picture, job.layout, settings));
      byId("open-bar").append(this.#blanks.at(-1).element);
    }
    for (const { element } of this.#sheets.splice(lines.length)) element.remove();
    const blanks = this.#blanks.values();
    for (const [index, { line, through, host }] of lines.entries()) {
      const system = host ?? blanks.next().value;
      const first = line.columns[0]?.id ?? through + 1;
      if (!host) setAttributes(system.element, { "data-first": first, "data-last": Infinity });
      this.#sheets[index] ??= new OpenLine();
      this.#sheets[index].draw(line, system, this.#state);
    }
  }
}

/** Share notes among lines: the first on the picture `last` if there is one, the rest on `blank`. */
function flow(notes, last, blank, width) {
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
    const [{ id, onset, bar }] = notes;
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
    const line = barline && x + shape.left - BARLINE_CLEARANCE;
    this.columns.push({ id, x, onset, shape, barline: line });
    return true;
  }
}

/** One line of such notes, as a sheet of its own over a system. */
class OpenLine {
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
