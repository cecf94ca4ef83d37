// What one frame of the staff shows, and where: the painter, the pointer and the tests read this.

import { STAFF_HEIGHT } from "./placing.js";

const SYMBOLS_Y = -24; // Their baseline, unless notes push it up.
const SYMBOL_HEIGHT = 16;
const NUMERALS_BELOW = 32;
const NUMERAL_HEIGHT = 19;

/**
 * The `signature` up to its `edge`, the `items` where they are now, the `sounding` chord, octave
 * `brackets`, and the baselines `symbolsY` and `numeralsY`. A chord's `heads` have `y` and `colour`.
 * A unit has `scale` pixels of the page, the canvas begins at the height `top`, and the items `end`.
 */
export function pictureOf({ items, sounding, signature }, { state, system, scroll, glide }) {
  // A new item moves with its neighbours.
  let lag = items.map(({ id, x }) => glide.lagOf(id, x)).find((each) => each !== undefined) ?? 0;
  const moved = items.map((item) => {
    const x = glide.place(item.id, item.x, lag);
    lag = x - item.x;
    return { ...item, x };
  });
  const { from, ...head } = scroll.headOf(moved, moved[0]?.signature ?? signature);
  const seen = moved.slice(from).filter(({ x, left }) => x + left > head.edge && x < system.end);
  const columns = seen.filter(({ kind }) => kind === "column");

  const pointed = new Set(state.pointed?.notes.map(({ id }) => id));
  const colourOf = (note, silent) => {
    if (pointed.has(note.id)) return "pointed";
    const sound = state.soundOf(note);
    if (note.id > state.settled) return sound ? `${sound}-faint` : "lines";
    return sound ?? silent;
  };
  // A note that is respelled glides to its new line.
  const headsOf = ({ shape }, group, silent) =>
    shape.heads.map(({ note, y }) => ({
      y: glide.place(group + note.id, y),
      colour: colourOf(note, silent),
    }));
  for (const column of columns) {
    column.heads = headsOf(column, "note", "ink");
    column.isPointed = column.id === state.pointed?.id;
  }

  // The first numeral in view always has its key, since the place where it was printed has gone.
  const first = columns.find(({ numeral }) => numeral);
  if (first) first.key = first.ownKey;

  const shapes = columns.map(({ shape }) => shape);
  const lowest = system.staves.at(-1).top + STAFF_HEIGHT + NUMERALS_BELOW;
  const above = Math.min(SYMBOLS_Y, ...shapes.map(({ top }) => top - 5));
  const below = Math.max(lowest, ...shapes.map(({ bottom }) => bottom + NUMERAL_HEIGHT));
  const hasWords = columns.some(({ symbol }) => symbol);
  const row = (key, y) => (hasWords ? glide.place(key, y) : y);
  return {
    ...head,
    scale: system.scale,
    top: system.y,
    end: system.end,
    items: seen,
    sounding: { ...sounding, heads: headsOf(sounding, "sounding", "past") },
    brackets: [...bracketsOver(columns, system), ...bracketsOver([sounding], system)],
    symbolsY: row("symbols", Math.max(above, system.y + SYMBOL_HEIGHT)),
    numeralsY: row("numerals", Math.min(below, system.y + system.height - 5)),
  };
}

/** One bracket for each stretch of a staff's columns that is moved by the same octaves. */
function bracketsOver(columns, { staves }) {
  const brackets = [];
  for (const staff of staves) {
    let open = null;
    for (const { x, shape } of columns) {
      if (!shape.heads.some((head) => head.staff === staff)) continue;
      const own = shape.brackets.find((bracket) => bracket.staff === staff);
      if (own && own.octaves === open?.octaves) {
        open.right = x;
        open.y = (own.octaves > 0 ? Math.min : Math.max)(open.y, own.y);
      } else {
        open = own && { octaves: own.octaves, y: own.y, left: x, right: x };
        if (open) brackets.push(open);
      }
    }
  }
  return brackets;
}
