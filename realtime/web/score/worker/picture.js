// Flattens Verovio's SVG into a few paths and runs of glyphs.
// As it comes, a system has a thousand elements, and the page would take a frame to lay them out.

export const VEROVIO_UNITS = 20; // To one of the page's, in which a space of the staff is 10.

const TAG = /<(\/?)(\w+)([^>]*?)(\/?)>([^<]*)/g;
const NUMBER = /-?[\d.]+/g;
const GLYPH_SIZE = 50; // Of the font, where Verovio's scale is 1.
const GLYPH_REACH = 9; // How far above and below its place a head or a sign may have ink.
const HEAD_WIDTH = 12;
const HALF_TIE = 16;

const attribute = (tag, name) => tag.match(`${name}="(.*?)"`)?.[1] ?? "";
const numbersIn = (text) => (text.match(NUMBER) ?? []).map(Number);
const scaled = (number) => Math.round((100 * number) / VEROVIO_UNITS) / 100;

/**
 * `paths` and `runs` are the attributes of SVG elements. `staffTops` and `barStarts` say where
 * staves and bars are, `chordPlaces` where chords are, and `heads` where each note is, by its id.
 * `top` and `bottom` bound the ink.
 */
export function flatten(svg) {
  const picture = new Picture();
  const groups = [];
  const body = svg.slice(svg.indexOf('<g class="page-margin"'));
  for (const [, isEnd, name, tag, isEmpty, text] of body.matchAll(TAG)) {
    if (name === "g" && isEnd) groups.pop();
    else if (name === "g" && !isEmpty) groups.push(tag);
    else if (!isEnd) picture.add(name, tag, text, groups);
  }
  return picture.finished();
}

class Picture {
  #paths = new Map();
  #runs = new Map();
  #lines = new Set();
  #barStarts = new Set();
  #chordPlaces = [];
  #heads = {};
  #textX = 0;
  #bounds = { top: Infinity, bottom: -Infinity, end: 0 };

  add(name, tag, text, groups) {
    const lengths = (...names) => names.map((each) => scaled(attribute(tag, ` ${each}`)));
    const [stroke] = lengths("stroke-width");
    if (groups.some((group) => group.includes('visibility="hidden"'))) return;
    if (name === "use") this.#glyph(tag, groups);
    else if (name === "text") [this.#textX] = lengths("x");
    else if (name === "tspan" && /^C\d+$/.test(text)) {
      this.#chordPlaces[Number(text.slice(1))] = this.#textX;
    } else if (name === "path") {
      const d = attribute(tag, " d").replace(NUMBER, scaled);
      if (groups.at(-1).includes('class="staff"')) this.#staffLine(d);
      else if (tag.includes("dasharray")) this.#path("dashed", stroke, d);
      else this.#path(d.includes("C") ? "solid" : "line", stroke, d);
    } else if (name === "polygon" || name === "polyline") {
      const d = `M${attribute(tag, "points").replace(NUMBER, scaled)}`;
      this.#path(name === "polygon" ? "solid" : "line", stroke, d);
    } else if (name === "ellipse") {
      const [x, y, r] = lengths("cx", "cy", "rx");
      this.#path("dot", 2 * r, `M${x} ${y}L${x} ${y}`);
    } else if (name === "rect") {
      const [x, y, width, height] = lengths("x", "y", "width", "height");
      this.#path("line", height, `M${x} ${y + height / 2}L${x + width} ${y + height / 2}`);
    }
  }

  finished() {
    return {
      paths: [...this.#paths.values()],
      runs: [...this.#runs.values()],
      staffTops: [...this.#lines].filter((_, index) => index % 5 === 0),
      barStarts: [...this.#barStarts],
      chordPlaces: this.#chordPlaces,
      heads: this.#heads,
      ...this.#bounds,
    };
  }

  /** The page draws these itself, across its whole width. */
  #staffLine(d) {
    const [start, y, end] = numbersIn(d);
    this.#lines.add(y);
    this.#barStarts.add(start);
    this.#bounds.end = Math.max(this.#bounds.end, end);
    this.#reach(y, 0);
  }

  #path(kind, width, d) {
    const key = kind + width;
    if (!this.#paths.has(key)) this.#paths.set(key, { class: kind, "stroke-width": width, d: "" });
    this.#paths.get(key).d += d;
    for (const [index, y] of numbersIn(d).entries()) if (index % 2) this.#reach(y, 0);
  }

  #glyph(tag, groups) {
    let [x, y, scale] = numbersIn(attribute(tag, "transform"));
    // The wave of a rolled chord is a row of glyphs that is stood on end.
    const [rotate = 0, pivotX, pivotY] = numbersIn(attribute(groups.at(-1), "transform"));
    if (rotate) [x, y] = [pivotX + y - pivotY, pivotY - x + pivotX];
    const key = `${scale} ${rotate}`;
    const run = this.#runs.get(key) ?? { size: GLYPH_SIZE * scale, rotate, x: [], y: [], text: "" };
    this.#runs.set(key, run);
    run.x.push(scaled(x));
    run.y.push(scaled(y));
    run.text += String.fromCodePoint(Number.parseInt(attribute(tag, "href").slice(1), 16));
    this.#reach(scaled(y), groups.at(-1).includes('"octave"') ? 2 * GLYPH_REACH : GLYPH_REACH);
    if (groups.at(-1).includes('"notehead"')) {
      const id = attribute(groups.at(-2), " id");
      const struck = id.match(/(?:^|-)n(\d+)$/)?.[1];
      if (struck) this.#heads[struck] = { x: scaled(x) + HEAD_WIDTH / 2, y: scaled(y) };
      this.#halfTies(id, scaled(x), scaled(y));
    }
  }

  #halfTies(id, x, y) {
    if (!id.startsWith("tied")) return;
    const middles = [...this.#lines].filter((_, index) => index % 5 === 2);
    const [middle] = middles.sort((one, other) => Math.abs(one - y) - Math.abs(other - y));
    const away = y <= middle ? -1 : 1;
    const starts = { "-in": x - HALF_TIE, "-out": x + HEAD_WIDTH + 3 };
    for (const [side, left] of Object.entries(starts)) {
      if (!id.includes(side)) continue;
      const [right, level, centre] = [left + HALF_TIE, y + 4 * away, left + HALF_TIE / 2];
      const bows = `Q${centre} ${level + 7 * away} ${right} ${level}Q${centre} ${level + 4 * away}`;
      this.#path("solid", 0.5, `M${left} ${level}${bows} ${left} ${level}`);
    }
  }

  #reach(y, margin) {
    this.#bounds.top = Math.min(this.#bounds.top, y - margin);
    this.#bounds.bottom = Math.max(this.#bounds.bottom, y + margin);
  }
}
