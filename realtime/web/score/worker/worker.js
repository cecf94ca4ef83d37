// Engraves the score away from the page's thread. It keeps nothing from one job to the next.
//
// A job has a `layout`, a `score` and after it the feed's `measures`, `isClosed`, and the systems
// that the page has `drawn`. The answer has all systems, but a `picture` only for the new ones.
// A job with `blank` gets the picture of a system with no notes.

import "../../vendor/verovio-toolkit-wasm.js";
import { intervalFor, movedKey, movedSymbol } from "../../transposition.js";
import { readBars, strikesOf } from "../reading.js";
import { breakIntoSystems, firstNoteOf } from "./breaks.js";
import { onOneStaff } from "./one-staff.js";
import { flatten, VEROVIO_UNITS } from "./picture.js";
import { writeSystem } from "./writing.js";

const { verovio } = globalThis;
const OPTIONS = {
  inputFrom: "musicxml",
  font: "Bravura",
  unit: 10,
  header: "none",
  footer: "none",
  pageMarginLeft: 0,
  pageMarginRight: 0,
  pageHeight: 6000,
  spacingStaff: 13,
  spacingBraceGroup: 13,
  minLastJustification: 0,
  smuflTextFont: "none",
  svgFormatRaw: true,
};
const PAGE_UNITS = VEROVIO_UNITS / 10; // Verovio measures pages in tens.
const LONG_NAMES = ["german", "dutch", "french", "italian"];
const BLANK_BAR = { number: 0, divisions: 1, time: "<senza-misura/>", voices: [], chords: [] };

let toolkit;
const loaded = new Promise((resolve) => {
  verovio.module.onRuntimeInitialized = () => {
    verovio.enableLog(verovio.LOG_OFF);
    toolkit = new verovio.toolkit();
    toolkit.setOptions(OPTIONS);
    resolve();
  };
});

addEventListener("message", async ({ data: job }) => {
  await loaded;
  try {
    postMessage(job.blank ? { picture: blank(job.blank, job.layout) } : engrave(job));
  } catch (error) {
    postMessage({ fault: error.stack ?? String(error) });
  }
});

function engrave(job) {
  const { layout, drawn = [], isClosed, mostSystems } = job;
  const bars = barsOf(job);
  const former = drawn.map(({ firsts }) => firsts);
  const all = breakIntoSystems(bars, layout.width, former, isClosed);
  const systems = all.slice(0, mostSystems).map((system) => {
    const stamp = hash(JSON.stringify({ ...system, before: system.before?.time }));
    const isDrawn = drawn.some((each) => each.stamp === stamp);
    const picture = isDrawn ? null : engraved(system, layout.width);
    return { stamp, firsts: system.bars.map(firstNoteOf), picture };
  });
  return { systems };
}

/** The bars of the score, and then those of the measures that it does not have yet. */
function barsOf({ layout, score, measures = [], isClosed }) {
  const bars = score ? readBars(score, layout.transpose) : [];
  const through = Math.max(-1, ...bars.flatMap(strikesOf).map(({ id }) => id));
  const clefs = layout.clefs.length > 1 ? (bars.at(-1)?.lastClefs ?? layout.clefs) : layout.clefs;
  for (const { musicxml, chords, isGuess } of measures) {
    const [bar] = readBars(musicxml, layout.transpose);
    if (firstNoteOf(bar) <= through) break; // The rest waits as the open bar for the next score.
    if (bars.length > 0) bar.number = bars.at(-1).number + 1;
    addNumerals(bar, chords);
    bars.push({ ...bar, isGuess });
  }
  let key = null;
  for (const bar of bars) {
    if (!layout.hasChords) bar.chords = [];
    for (const chord of bar.chords) {
      const own = chord.key && `${chord.key.tonic} ${chord.key.mode}`;
      if (own === key || !layout.hasNumerals) chord.key = null;
      key = own ?? key;
      chord.letters = lettersOf(chord, layout);
    }
    const isLast = isClosed && bar === bars.at(-1);
    if (bar.barline === "light-heavy" && !isLast) bar.barline = undefined;
    if (bar.isGuess && !layout.isPaper) bar.barline ??= "dashed";
  }
  const isMerged = (bar) =>
    clefs.length === 1 && (bar.clefs.length > 1 || layout.clefs.length === 1);
  return bars.map((bar) => (isMerged(bar) ? onOneStaff(bar, clefs[0]) : bar));
}

/** A `measure` has only the symbols. Their numerals are in the feed's other messages. */
function addNumerals({ chords, interval }, told) {
  for (const chord of chords) {
    const same = told.findLast(({ symbol }) => movedSymbol(symbol, interval) === chord.symbol);
    chord.roman ??= same?.roman;
    chord.key ??= same?.key && movedKey(same.key, interval);
  }
}

/** How much room a chord needs, in letters of its symbol. */
function lettersOf({ symbol, roman }, { names, hasNumerals }) {
  const below = hasNumerals && roman ? 0.7 * roman.length : 0;
  return Math.ceil(Math.max(symbol.length + 2 * LONG_NAMES.includes(names), below));
}

/** Short, and different for different texts: FNV-1a, with the length. */
function hash(text) {
  let sum = 0x811c9dc5;
  for (let index = 0; index < text.length; index++) {
    sum = Math.imul(sum ^ text.charCodeAt(index), 0x01000193);
  }
  return `${text.length} ${sum}`;
}

function draw(document, width) {
  toolkit.setOptions(
    width ? { breaks: "auto", pageWidth: width * PAGE_UNITS } : { breaks: "none" },
  );
  if (!toolkit.loadData(document)) throw new Error("Verovio cannot read a bar");
  return flatten(toolkit.renderToSVG());
}

function engraved({ bars, before, isFull, isStretched }, width) {
  const document = writeSystem(bars, before);
  // Verovio breaks a system in two that does not fit. It is then drawn whole, and shrunk.
  let picture = isStretched ? draw(document, width) : null;
  if (picture?.staffTops.length !== bars[0].clefs.length) picture = draw(document);
  const { signature, interval, lastClefs: clefs } = bars.at(-1);
  const told = bars.map((bar) => {
    const { voices, ...facts } = bar;
    const notes = strikesOf(bar).map(({ id, start, pitch }) => ({ id, start, ...pitch }));
    return { ...facts, notes };
  });
  return { ...picture, signature, interval, clefs, isFull, bars: told };
}

/** Clefs and a signature, for the open bar to stand after. */
function blank({ fifths, clefs }, layout) {
  const interval = intervalFor(layout.transpose, fifths);
  const signature = fifths + interval.fifths;
  const document = writeSystem([{ ...BLANK_BAR, signature, clefs, barline: "none" }], null);
  const picture = draw(document);
  const end = Math.max(...picture.runs.flatMap(({ x }) => x)) + (signature === 0 ? 28 : 10);
  return { ...picture, end, signature, interval, clefs, isFull: false, bars: [] };
}
