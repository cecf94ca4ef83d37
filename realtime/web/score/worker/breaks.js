// Shares bars among systems. A break stays where it was while it can, so what is read stays put.
// Widths are estimated: only the systems that have changed then need engraving.

import { strikesOf } from "../reading.js";

// What Verovio takes, in the page's units.
const QUARTER = 34.5;
const GROWTH = 0.6; // Room grows with this power of a note's length.
const HEAD = 15;
const SIGN = 10;
const LETTER = 11.5;
const BARLINE = 12;
const CLEF = 42;
const METER = 28;

const LEAST_ROOM = 70; // For the open bar, after a system's last.
const STRETCHES_FROM = 0.55; // A system that fills less of the width than this is left ragged.
const MOST_SQUEEZE = 1.08; // Of a system whose bars have been read together.

/** The note by which a bar is known again when it is rewritten. */
export const firstNoteOf = (bar) => Math.min(...strikesOf(bar).map(({ id }) => id));

/**
 * Systems with `bars`, the bar `before` them, `isFull` and `isStretched`. `former` has, for each
 * system that the reader has seen, the first notes of its bars.
 */
export function breakIntoSystems(bars, width, former, isClosed) {
  const starts = new Set(former.map(([first]) => first));
  const inner = new Set(former.flatMap((firsts) => firsts.slice(1)));
  const systems = [];
  for (const bar of bars) {
    const last = systems.at(-1);
    if (last && goesOn(last, bar)) last.bars.push(bar);
    else systems.push({ bars: [bar], before: last?.bars.at(-1) ?? null });
  }

  // A finished score that nobody has read yet need not end with one bar on a line of its own.
  const [above, end] = systems.slice(-2);
  const mayShare = isClosed && former.length === 0 && end;
  while (mayShare && !fills(end) && above.bars.length > end.bars.length + 1) {
    if (above.bars[0].clefs.length !== end.bars[0].clefs.length) break;
    end.bars.unshift(above.bars.pop());
    end.before = above.bars.at(-1);
    above.isShared = end.isShared = true;
  }

  function goesOn(system, bar) {
    const first = firstNoteOf(bar);
    const needed = widthOf([...system.bars, bar], system.before) / width;
    if (bar.clefs.length !== system.bars[0].clefs.length) return false;
    if (Number.isFinite(first) && inner.has(first)) return needed <= MOST_SQUEEZE;
    const wasBreak = Number.isFinite(first) && starts.has(first);
    return needed <= 1 && !(wasBreak && fills(system));
  }

  function fills(system) {
    return widthOf(system.bars, system.before) > STRETCHES_FROM * width;
  }

  // The next bar is likely as wide as the last. It had better begin where it will end up.
  function hasRoom(system) {
    const room = width - widthOf(system.bars, system.before);
    return room >= Math.max(LEAST_ROOM, 0.9 * barWidth(system.bars.at(-1)));
  }

  return systems.map((system) => {
    const isFull = isClosed || system !== systems.at(-1) || !hasRoom(system);
    const isStretched = isFull && (fills(system) || system.isShared === true);
    return { bars: system.bars, before: system.before, isFull, isStretched };
  });
}

function widthOf(bars, before) {
  return bars.reduce((sum, bar, index) => {
    const previous = bars[index - 1];
    const signs = bar.signature === previous?.signature ? 0 : Math.abs(bar.signature) + 1;
    const meter = bar.time === (previous ?? before)?.time ? 0 : METER;
    return sum + SIGN * signs + meter + barWidth(bar);
  }, CLEF);
}

const widths = new WeakMap();

function barWidth(bar) {
  if (!widths.has(bar)) widths.set(bar, estimate(bar));
  return widths.get(bar);
}

function estimate(bar) {
  const items = bar.voices.flat().filter((item) => "start" in item);
  const starts = [...new Set(items.map(({ start }) => start))].sort((one, other) => one - other);
  const extras = strikesOf(bar).filter(({ xml }) => /<accidental|<grace/.test(xml));
  const byNotes = starts.reduce(
    (sum, start, index) => {
      const next = starts[index + 1] ?? bar.length;
      const before = SIGN * Math.min(3, extras.filter((note) => note.start === next).length);
      return sum + Math.max(QUARTER * ((next - start) / bar.divisions) ** GROWTH, HEAD + before);
    },
    SIGN * extras.some(({ start }) => start === 0),
  );
  const byChords = bar.chords.reduce((sum, { letters }) => sum + LETTER * (letters + 2), 0);
  return BARLINE + Math.max(byNotes, byChords);
}
