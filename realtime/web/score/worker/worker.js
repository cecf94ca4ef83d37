// Engraves the score away from the page's thread, the newest system first.
//
// It is sent `{ layout }` to start afresh, `{ measures, oldest }` and `{ signature }`. It answers
// with the `picture` of the system that begins with the bar `number`, or else of a blank one.

import "../../vendor/verovio-toolkit-wasm.js";
import { intervalFor } from "../../transposition.js";
import { Breaks } from "./breaks.js";
import { onOneStaff } from "./one-staff.js";
import { flatten, VEROVIO_UNITS } from "./picture.js";
import { readBar, strikesOf } from "./reading.js";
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

let toolkit, layout, breaks, timer;
let blankSignature = null; // While the blank system is yet to be engraved.

verovio.module.onRuntimeInitialized = () => {
  verovio.enableLog(verovio.LOG_OFF);
  toolkit = new verovio.toolkit();
  toolkit.setOptions(OPTIONS);
  work();
};

addEventListener("message", ({ data }) => {
  if (data.layout) {
    [layout, breaks, blankSignature] = [data.layout, new Breaks(data.layout.width), null];
  }
  for (const measure of data.measures ?? []) breaks.put(barOf(measure));
  if (data.measures) breaks.keepFrom(data.oldest);
  blankSignature = data.signature ?? blankSignature;
  plan();
});

/** One system at a time, so that a new bar need not wait for all the old ones. */
function plan() {
  clearTimeout(timer);
  if (toolkit) timer = setTimeout(work);
}

function work() {
  const system = breaks?.systems.findLast(({ isStale }) => isStale);
  if (!system && blankSignature === null) return;
  plan();
  // Given the blank system first, the page would show the newest bars as open ones.
  if (blankSignature !== null && (!system || system !== breaks.systems.at(-1))) {
    const signature = blankSignature;
    blankSignature = null;
    answer({ picture: blank(signature) });
  } else {
    system.isStale = false;
    const isLast = !breaks.systems.some(({ isStale }) => isStale);
    const [number, oldest] = [system, breaks.systems[0]].map(({ bars }) => bars[0].number);
    answer({ picture: engraved(system), number, oldest, isLast });
  }
}

const answer = (fields) => postMessage({ edition: layout.edition, ...fields });

function barOf(measure) {
  const bar = readBar(measure, layout.transpose);
  if (!layout.hasChords) bar.chords = [];
  for (const chord of bar.chords) {
    const symbol = chord.symbol.length + 2 * LONG_NAMES.includes(layout.names);
    chord.letters = Math.ceil(Math.max(symbol, 0.7 * (chord.roman?.length ?? 0)));
  }
  return layout.clefs.length > 1 ? bar : onOneStaff(bar, layout.clefs[0]);
}

function draw(document, width) {
  toolkit.setOptions(
    width ? { breaks: "auto", pageWidth: width * PAGE_UNITS } : { breaks: "none" },
  );
  if (!toolkit.loadData(document)) throw new Error("Verovio cannot read a bar");
  return flatten(toolkit.renderToSVG());
}

function engraved({ bars, before, isFull, isStretched }) {
  const document = writeSystem(bars, before);
  let picture = draw(document);
  if (isStretched && picture.end < layout.width) {
    // Verovio may break a system in two that only just fits.
    const stretched = draw(document, layout.width);
    if (stretched.staffTops.length === picture.staffTops.length) picture = stretched;
  }
  const { signature, interval, clefs } = bars.at(-1);
  const told = bars.map((bar) => ({
    number: bar.number,
    key: bar.key,
    chords: bar.chords,
    remarks: bar.remarks,
    notes: strikesOf(bar).map(({ id, start, pitch }) => ({ id, start, ...pitch })),
  }));
  return { ...picture, signature, interval, clefs, isFull, bars: told };
}

/** Clefs and a signature, for the open bar to stand after. */
function blank(sounding) {
  const interval = intervalFor(layout.transpose, sounding);
  const signature = sounding + interval.fifths;
  const { clefs } = layout;
  const document = writeSystem([{ ...BLANK_BAR, signature, clefs, barline: "none" }], null);
  const picture = draw(document);
  const end = Math.max(...picture.runs.flatMap(({ x }) => x)) + (signature === 0 ? 28 : 10);
  return { ...picture, end, signature, interval, clefs, isFull: false, bars: [] };
}
