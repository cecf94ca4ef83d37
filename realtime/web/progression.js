// The chords that were played, as text: a line of symbols over a line of numerals.

import { keyName } from "./naming.js";
import { readBars } from "./score/reading.js";
import { realSigns, symbolParts, UNMOVED } from "./symbols.js";
import { intervalIn, movedKey } from "./transposition.js";

const PAUSE_MS = 2500; // A longer silence starts a line.
const LONGEST_LINE = 36; // In characters, at which the next bar starts a line.

/** The chords of the running staff. */
export function chartOfHistory(notes, settings) {
  const { transpose, names } = settings;
  const bars = [];
  let heardUntil = -Infinity;
  for (const { onset, end, bar, chord, home } of notes) {
    const isAfterPause = onset - heardUntil > PAUSE_MS;
    if (isAfterPause || bar !== null) bars.push({ chords: [], isAfterPause });
    heardUntil = Math.max(heardUntil, end ?? onset);
    if (!chord) continue;
    const interval = intervalIn(transpose, { home, local: chord.key });
    bars.at(-1).chords.push({
      symbol: symbolParts(chord.symbol, [], interval, names).join(""),
      roman: chord.roman,
      key: keyName(movedKey(chord.key, interval), names),
    });
  }
  return chartOf(bars, settings.shows("numerals"));
}

/** The chords of a score from the daemon. */
export function chartOfScore(musicxml, { transpose, names, hasNumerals }) {
  const bars = readBars(musicxml, transpose).map((bar, index, all) => ({
    isAfterPause: all[index - 1]?.barline === "light-heavy",
    chords: bar.chords.map(({ symbol, roman, key }) => ({
      symbol: symbolParts(symbol, [], UNMOVED, names).join(""),
      roman,
      key: key && keyName(key, names),
    })),
  }));
  return chartOf(bars, hasNumerals);
}

/** A bar in which the chord goes on has the repeat sign of a chord chart. */
function chartOf(bars, hasNumerals) {
  const lines = [];
  let [line, lastKey, held] = [null, null, 0];
  const startBar = () => {
    if (line && line.symbols.length <= LONGEST_LINE) return append(line, "|", "|");
    line = { symbols: "", numerals: "" };
    lines.push(line);
  };
  for (const { chords, isAfterPause } of bars) {
    if (isAfterPause) [line, lastKey, held] = [null, null, 0];
    if (chords.length === 0) {
      held += line ? 1 : 0;
      continue;
    }
    for (; held > 0; held--) {
      startBar();
      append(line, "%", "");
    }
    startBar();
    for (const { symbol, roman, key } of chords) {
      if (hasNumerals && key && key !== lastKey) append(line, "", `${key}:`);
      append(line, symbol, hasNumerals ? realSigns(roman ?? "") : "");
      lastKey = key ?? lastKey;
    }
  }
  const textOf = ({ symbols, numerals }) =>
    symbols.trimEnd() + (hasNumerals ? `\n${numerals.trimEnd()}` : "");
  return lines.map(textOf).join(hasNumerals ? "\n\n" : "\n");
}

function append(line, symbol, numeral) {
  const width = Math.max(symbol.length, numeral.length) + 2;
  line.symbols += symbol.padEnd(width);
  line.numerals += numeral.padEnd(width);
}
