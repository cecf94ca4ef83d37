// Notes that stand above one another: where each of their marks goes.

import { OCTAVE_SIGNS, shapeOf } from "./engraver.js";
import { letterLabel } from "./lettering.js";
import { heightOf, placeChord, STAFF_HEIGHT, STEP } from "./placing.js";

const LEDGER_OVERHANG = 3.5;
const FIGURE_WIDTH = 16;
const LABEL_HEIGHT = 2 * STEP;
const LABEL_GAP = 2;

/**
 * Lay out a chord around x = 0, within `left`, `right`, `top` and `bottom`.
 *
 * It has `heads`, `ledgers`, `brackets` for staves that are moved by octaves, `figures` for notes
 * that are moved alone, and `labels` if `labelOf` is there to name its notes.
 */
export function layOutChord(notes, staves, signs, { duration = "q", runOctaves, labelOf } = {}) {
  const chord = { heads: [], ledgers: [], brackets: [], figures: [], labels: [] };
  let right = 0;
  for (const part of placeChord(notes, staves, signs, runOctaves)) {
    const shape = shapeOf(part.heads, duration);
    const heads = part.heads.map((head, index) => ({
      note: head.note,
      octaves: head.octaves,
      staff: part.staff,
      y: heightOf(head.position, part.staff),
      ...shape[index],
    }));
    const ledgers = ledgerLines(heads, part.staff);
    let edge = Math.max(...heads.map(({ x, width }) => x + width));
    chord.heads.push(...heads);
    chord.ledgers.push(...ledgers);
    if (part.octaves in OCTAVE_SIGNS) {
      chord.brackets.push(bracket(part, heads));
    } else if (heads.some(({ octaves }) => octaves !== 0)) {
      chord.figures.push(...figures(heads, edge + LEDGER_OVERHANG + 1));
      edge += FIGURE_WIDTH;
    }
    const start = edge + LABEL_GAP + (ledgers.length > 0 ? LEDGER_OVERHANG : 0);
    const own = labelOf ? labels(heads, start, labelOf) : [];
    chord.labels.push(...own);
    right = Math.max(right, edge, ...own.map(({ x, width }) => x + width - STEP));
  }
  const { heads, ledgers, brackets } = chord;
  const air = ledgers.length > 0 ? 1 : 0; // The ledger lines of two columns must not look like one.
  const reach = ({ sign }) => (sign ? 15 : 6);
  return {
    ...chord,
    left: Math.min(0, ...heads.map(({ sign }) => sign?.x ?? 0)) - air,
    right: right + air,
    top: Math.min(...heads.map((head) => head.y - reach(head)), ...brackets.map(({ y }) => y - 12)),
    bottom: Math.max(...heads.map((head) => head.y + reach(head)), ...brackets.map(({ y }) => y)),
  };
}

function ledgerLines(heads, { top }) {
  const lines = [];
  for (const [edge, away] of [
    [top, -1],
    [top + STAFF_HEIGHT, 1],
  ]) {
    for (let y = edge + 2 * STEP * away; ; y += 2 * STEP * away) {
      const beyond = heads.filter((head) => (head.y - y) * away >= 0);
      if (beyond.length === 0) break;
      const left = Math.min(...beyond.map(({ x }) => x)) - LEDGER_OVERHANG;
      const right = Math.max(...beyond.map(({ x, width }) => x + width)) + LEDGER_OVERHANG;
      lines.push({ left, right, y });
    }
  }
  return lines;
}

/** Where 8va, 15ma and so on can stand: above or below all of a staff's notes. */
function bracket({ octaves, staff }, heads) {
  const y =
    octaves > 0
      ? Math.min(heads.at(-1).y - (heads.at(-1).sign ? 17 : 10), staff.top - 10)
      : Math.max(heads[0].y + (heads[0].sign ? 27 : 21), staff.top + STAFF_HEIGHT + 21);
  return { octaves, staff, y };
}

/** In a chord too wide to be moved whole, each moved note has its own figure. */
function figures(heads, x) {
  return heads
    .filter(({ octaves }) => octaves !== 0)
    .map(({ octaves, y }) => ({
      ...letterLabel(`${octaves > 0 ? "+" : "−"}${7 * Math.abs(octaves) + 1}`),
      x,
      y,
    }));
}

/** Each name stands at its head's height, and to the right of any that is in its way. */
function labels(heads, start, labelOf) {
  const placed = [];
  for (const { note, y } of heads) {
    const label = { ...letterLabel(labelOf(note)), x: start, y, note };
    const near = placed.filter((other) => Math.abs(other.y - y) < LABEL_HEIGHT);
    for (const other of near.sort((one, next) => one.x - next.x)) {
      const isInWay = label.x + label.width > other.x && label.x < other.x + other.width;
      if (isInWay) label.x = other.x + other.width + LABEL_GAP;
    }
    placed.push(label);
  }
  return placed;
}
