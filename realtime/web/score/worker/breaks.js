// Shares bars among systems. A break stays where it was made, so what has been read does not move.
// Widths are estimated: the newest system can then be engraved before any of those above it.

import { strikesOf } from "./reading.js";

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

export class Breaks {
  /** Each has `bars`, the bar `before` them, `isFull`, `isStretched` and `isStale`. */
  systems = [];
  #width;

  constructor(width) {
    this.#width = width;
  }

  /** Take a new bar, or a later version of one. */
  put(bar) {
    const last = this.systems.at(-1);
    if (last && bar.number <= last.bars.at(-1).number) return this.#replace(bar);
    const before = last?.bars.at(-1).number === bar.number - 1 ? last.bars.at(-1) : null;
    if (before && !last.isFull && widthOf([...last.bars, bar], last.before) <= this.#width) {
      last.bars.push(bar);
      last.isStale = true;
    } else {
      if (last && !last.isFull) this.#close(last);
      this.systems.push({ bars: [bar], before, isFull: false, isStretched: false, isStale: true });
    }
    // The next bar is likely as wide. It had better begin on the system where it will end up.
    const system = this.systems.at(-1);
    const room = this.#width - widthOf(system.bars, system.before);
    if (room < Math.max(LEAST_ROOM, 0.9 * barWidth(bar))) this.#close(system);
  }

  /** Drop the systems that end before a bar. */
  keepFrom(number) {
    this.systems = this.systems.filter(({ bars }) => bars.at(-1).number >= number);
  }

  #replace(bar) {
    for (const system of this.systems) {
      const index = system.bars.findIndex(({ number }) => number === bar.number);
      if (index >= 0 && JSON.stringify(system.bars[index]) !== JSON.stringify(bar)) {
        system.bars[index] = bar;
        system.isStale = true;
      }
    }
  }

  #close(system) {
    const isStretched = widthOf(system.bars, system.before) > STRETCHES_FROM * this.#width;
    Object.assign(system, { isFull: true, isStretched, isStale: true });
  }
}

function widthOf(bars, before) {
  return bars.reduce((sum, bar, index) => {
    const previous = bars[index - 1];
    const signs = bar.signature === previous?.signature ? 0 : Math.abs(bar.signature) + 1;
    const meter = bar.time === (previous ?? before)?.time ? 0 : METER;
    return sum + SIGN * signs + meter + barWidth(bar);
  }, CLEF);
}

function barWidth(bar) {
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
