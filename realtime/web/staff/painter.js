// Paints a picture of the staff on a canvas. Lengths are VexFlow's: a space of the staff is 10.

import { Glyphs, OCTAVE_SIGNS } from "./engraver.js";
import { STAFF_HEIGHT, STEP } from "./placing.js";
import { FADE } from "./scroll.js";
import { layOutSignature } from "./signature.js";

const MUSIC = "40px Bravura";
const CLEFS = {
  treble: { glyph: Glyphs.gClef, y: 30 },
  alto: { glyph: Glyphs.cClef, y: 20 },
  tenor: { glyph: Glyphs.cClef, y: 10 },
  bass: { glyph: Glyphs.fClef, y: 10 },
};
const COLOURS = "ink soft lines field past held held-faint pedalled pedalled-faint pointed";
const OCTAVE_WIDTHS = [0, 24, 36, 38];
const HEAD_WIDTH = 12;

export class Painter {
  #context;
  #system;
  #colours;
  #font;
  #colour;

  constructor(canvas) {
    this.#context = canvas.getContext("2d");
  }

  /** Take a new size, and the colours of the theme. `pixels` is how many make a unit. */
  fit(system) {
    const { canvas } = this.#context;
    const style = getComputedStyle(canvas);
    const names = [...COLOURS.split(" "), "pointed-field"];
    this.#colours = new Map(names.map((name) => [name, style.getPropertyValue(`--${name}`)]));
    this.#system = system;
    canvas.width = Math.round(system.width * system.pixels);
    canvas.height = Math.round(system.height * system.pixels);
    this.#font = this.#colour = null;
  }

  /** See `Staff` for what a picture holds. */
  paint(picture) {
    const { pixels, y, end } = this.#system;
    const { items, sounding, edge } = picture;
    const context = this.#context;
    // A browser that sees all of a canvas cleared need not copy the last frame first.
    context.resetTransform();
    context.clearRect(0, 0, context.canvas.width, context.canvas.height);
    context.setTransform(pixels, 0, 0, pixels, 0, -y * pixels);
    this.#paintFields(picture);
    this.#paintSystem(picture.signature);

    const limit = Math.min(end, sounding.x + sounding.shape.left - STEP);
    for (const item of items) {
      const inside = Math.min(item.x + item.left - edge, limit + FADE - item.x - item.right);
      if (inside <= 0) continue;
      context.globalAlpha = Math.min(1, inside / FADE);
      if (item.kind === "column") this.#paintChord(item);
      else if (item.kind === "barline") this.#paintBarline(item);
      else this.#paintSigns(item.signs, item.x);
      if (item.symbol) this.#paintWords(item, picture);
    }
    context.globalAlpha = 1;
    this.#paintChord(sounding);
    for (const bracket of picture.brackets) this.#paintBracket(bracket);
  }

  #paintFields({ items }) {
    const { width, height, y, end, corner } = this.#system;
    const context = this.#context;
    this.#use("field");
    context.beginPath();
    // Not `roundRect`, which Safari has only from version 16.
    context.moveTo(end, y);
    context.arcTo(width, y, width, y + height, corner);
    context.arcTo(width, y + height, end, y + height, corner);
    context.lineTo(end, y + height);
    context.fill();
    const pointed = items.find(({ isPointed, x }) => isPointed && x < end);
    if (!pointed) return;
    const right = Math.max(pointed.right, pointed.symbol?.width ?? 0, pointed.numeral?.width ?? 0);
    this.#use("pointed-field");
    context.fillRect(pointed.x + pointed.left - STEP, y, right - pointed.left + 2 * STEP, height);
  }

  #paintSystem(signature) {
    const { staves, left, start, width, end, isRuledOff } = this.#system;
    const bottom = staves.at(-1).top + STAFF_HEIGHT;
    for (const { top } of staves) {
      for (let y = top; y <= top + STAFF_HEIGHT; y += 2 * STEP) this.#rule(left, width, y, "lines");
    }
    if (isRuledOff) this.#post(end, "lines");
    for (const { clef, top } of staves) {
      this.#text(CLEFS[clef].glyph, left + STEP, top + CLEFS[clef].y, MUSIC, "ink");
    }
    this.#paintSigns(layOutSignature(signature, staves).signs, start);
    if (staves.length === 1) return;
    this.#post(left, "ink");
    this.#text(Glyphs.brace, left - 0.105 * bottom, bottom, `${bottom}px Bravura`, "ink");
  }

  #paintSigns(signs, left) {
    for (const { glyph, x, y } of signs) this.#text(glyph, left + x, y, MUSIC, "ink");
  }

  #paintBarline({ x, number, isDouble, isGuess }) {
    this.#post(x, "lines", isGuess && !isDouble);
    if (isDouble) this.#post(x - 4, "lines");
    if (number === null) return;
    this.#text(number, x - 2.5 * String(number).length, -5, "9px Academico", "soft");
  }

  #paintChord({ x, shape, heads }) {
    for (const { left, right, y } of shape.ledgers) this.#rule(x + left, x + right, y, "soft", 1.4);
    for (const [index, head] of shape.heads.entries()) {
      const { y, colour } = heads[index];
      this.#text(head.glyph, x + head.x, y, MUSIC, colour);
      if (head.sign) this.#text(head.sign.glyph, x + head.sign.x, y, MUSIC, colour);
    }
    for (const label of [...shape.figures, ...shape.labels]) {
      // A line of the staff would strike it through.
      this.#context.clearRect(x + label.x - 1, label.y - 1.5, label.width + 2, 3);
      this.#letter(label, x + label.x, label.y + 3.3, "soft");
    }
  }

  #paintWords({ x, symbol, numeral, key, isPointed }, { symbolsY, numeralsY }) {
    const colour = isPointed ? "pointed" : "ink";
    this.#letter(symbol, x, symbolsY, colour);
    if (numeral) this.#letter(numeral, x, numeralsY, colour);
    if (key && x > key.width) this.#letter(key, x - key.width, numeralsY, "soft");
  }

  /** The sign, and over more than one column a broken line with a hook at its end. */
  #paintBracket({ octaves, left, right, y }) {
    const width = OCTAVE_WIDTHS[Math.abs(octaves)];
    const start = left + (HEAD_WIDTH - width) / 2;
    this.#text(OCTAVE_SIGNS[octaves], start, y, "26px Bravura", "ink");
    if (right === left) return;
    const [end, level] = [right + HEAD_WIDTH + 2, octaves > 0 ? y - 9 : y - 1];
    for (let x = end; x - 4 > start + width; x -= 8) this.#rule(x - 4, x, level, "soft");
    this.#context.fillRect(end - 1, level, 1, 6 * Math.sign(octaves));
  }

  #letter({ runs }, left, baseline, colour) {
    for (const { text, font, x, y } of runs) this.#text(text, left + x, baseline + y, font, colour);
  }

  #text(text, x, y, font, colour) {
    if (font !== this.#font) this.#context.font = this.#font = font;
    this.#use(colour);
    this.#context.fillText(text, x, y);
  }

  /** A level line, on whole pixels so that it is sharp. */
  #rule(left, right, y, colour, thickness = 1) {
    const { pixels } = this.#system;
    const rows = Math.max(1, Math.round(thickness * pixels));
    const top = Math.ceil(y * pixels - rows / 2 - 0.01);
    this.#use(colour);
    this.#context.fillRect(left, top / pixels, right - left, rows / pixels);
  }

  /** An upright line through all staves. */
  #post(x, colour, isDashed = false) {
    const { pixels, staves } = this.#system;
    const [left, width] = [Math.round(x * pixels), Math.max(1, Math.round(1.2 * pixels))];
    const height = staves.at(-1).top + STAFF_HEIGHT;
    const [dash, gap] = isDashed ? [STEP, STEP] : [height, 0];
    this.#use(colour);
    for (let y = gap / 2; y < height; y += dash + gap) {
      this.#context.fillRect(left / pixels, y, width / pixels, Math.min(dash, height - y));
    }
  }

  #use(colour) {
    if (colour === this.#colour) return;
    this.#colour = colour;
    this.#context.fillStyle = this.#colours.get(colour);
  }
}
