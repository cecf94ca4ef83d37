// The chords that were played, as text: a line of symbols over a line of numerals.

import { keyName } from "./naming.js";
import { realSigns, symbolParts } from "./symbols.js";
import { intervalIn, movedKey } from "./transposition.js";

const PAUSE_MS = 2500; // A longer silence starts a line.
const LONGEST_LINE = 36; // In characters, at which the next bar starts a line.

export function progressionOf(notes, settings) {
  const hasNumerals = settings.shows("numerals");
  const lines = [];
  let [line, lastKey, isNewBar, heardUntil] = [null, null, false, -Infinity];
  for (const note of notes) {
    if (note.onset - heardUntil > PAUSE_MS) [line, lastKey] = [null, null];
    heardUntil = Math.max(heardUntil, note.end ?? note.onset);
    isNewBar ||= note.bar !== null;
    if (!note.chord) continue;

    const { key, symbol, numeral } = wordsFor(note, settings);
    if (!isNewBar && symbol === line?.last) continue;
    if (!line || line.symbols.length > LONGEST_LINE * (isNewBar ? 1 : 1.5)) {
      line = { symbols: "", numerals: "", last: null };
      lines.push(line);
    }
    if (isNewBar && line.last) append(line, "|", "|");
    if (hasNumerals && key !== lastKey) append(line, "", `${key}:`);
    append(line, symbol, hasNumerals ? numeral : "");
    [line.last, lastKey, isNewBar] = [symbol, key, false];
  }
  const textOf = ({ symbols, numerals }) =>
    symbols.trimEnd() + (hasNumerals ? `\n${numerals.trimEnd()}` : "");
  return lines.map(textOf).join(hasNumerals ? "\n\n" : "\n");
}

function wordsFor({ chord, home }, { transpose, names }) {
  const interval = intervalIn(transpose, { home, local: chord.key });
  return {
    key: keyName(movedKey(chord.key, interval), names),
    symbol: symbolParts(chord.symbol, chord.notes, interval, names).join(""),
    numeral: realSigns(chord.roman),
  };
}

function append(line, symbol, numeral) {
  const width = Math.max(symbol.length, numeral.length) + 2;
  line.symbols += symbol.padEnd(width);
  line.numerals += numeral.padEnd(width);
}
