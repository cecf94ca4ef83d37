// Reads the daemon's MusicXML, as the viewer's instrument would have it.
// A worker has no XML parser. Patterns will do, since only the daemon writes these documents.

import { ASCII_SIGNS, asciiName, pitchClassOf, spellingAt } from "../pitch.js";
import { intervalFor, movedName, movedNote, movedSymbol } from "../transposition.js";

const MEASURE = /<measure\b([^>]*)>(.*?)<\/measure>/gs;
const ITEM = /<(note|backup|forward|harmony|direction|attributes)\b[^>]*>.*?<\/\1>/gs;
const CLEF = /<clef\b(?: number="(\d)")?.*?<sign>(.)<\/sign><line>(\d)/gs;
const CLEFS = { G2: "treble", F4: "bass", C3: "alto", C4: "tenor" };
const KEY_AND_NUMERAL = /^(?:(\S+) (\w+): ?)?(.*)$/;
// The words with which a score says whether the bars from there on are a guess.
const GUESSES = { "Bars and rhythm are a guess": true, "In time": false };
const SWINGS = { Swing: true, Straight: false };

/** The content of the first element of a name, or undefined. */
const inside = (xml, tag) => xml.match(`<${tag}(?: [^>]*)?>([^]*?)</${tag}>`)?.[1];
const numberIn = (xml, tag) => Number(inside(xml, tag) ?? 0);

/**
 * A bar's `voices` are lists of `{ xml, start, end }`: notes, which have a `pitch`, rests, which
 * have null, and clefs and the ends of octave lines, which have no times. Times are in `divisions`.
 * `concert` is its key as it sounds, and `quarters` its tempo in quarter notes a minute.
 * It begins in its `clefs` and ends in its `lastClefs`.
 */
export function readBars(musicxml, instrument) {
  const inForce = { clefs: [], quarters: null, isGuess: false, isSwung: false };
  return [...musicxml.matchAll(MEASURE)].map(([, tag, content]) => {
    const number = Number(tag.match(/number="(-?\d+)"/)[1]);
    return { number, isUpbeat: tag.includes("implicit"), ...readBar(content, inForce, instrument) };
  });
}

function readBar(content, inForce, instrument) {
  const items = [...content.matchAll(ITEM)];
  if (items[0]?.[1] === "attributes") takeAttributes(items.shift()[0], inForce);
  const { divisions, fifths, mode, time, clefs } = inForce;
  const interval = intervalFor(instrument, fifths);
  const signature = fifths + interval.fifths;
  const bar = { voices: [[]], chords: [], remarks: [], length: 0 };
  const numerals = new Map(); // By position.
  let [start, end, isBack] = [0, 0, false];
  // A backup begins a voice, unless it only places a mark and a forward takes it back.
  const add = (item) => {
    if (isBack) bar.voices.push([]);
    bar.voices.at(-1).push(item);
    isBack = false;
  };
  for (const [xml, tag] of items) {
    if (tag === "backup" || tag === "forward") {
      isBack = tag === "backup";
      end += numberIn(xml, "duration") * (isBack ? -1 : 1);
    } else if (tag === "harmony") {
      const position = end + numberIn(xml, "offset");
      bar.chords.push({ position, symbol: movedSymbol(symbolOf(xml), interval) });
    } else if (tag === "attributes" || xml.includes("<octave-shift")) {
      takeAttributes(xml, inForce);
      add({ xml });
    } else if (tag === "direction" && /placement="below".*<words/s.test(xml)) {
      numerals.set(end, numeralOf(inside(xml, "words"), interval));
    } else if (tag === "direction") {
      bar.remarks.push(...remarksOf(xml, inForce));
    } else {
      if (!xml.includes("<chord/>")) [start, end] = [end, end + numberIn(xml, "duration")];
      const pitch = xml.includes("<pitch>") ? movedNote(pitchOf(xml), interval) : null;
      const id = Number(xml.match(/^<note[^>]* id="n(\d+)"/)?.[1] ?? -1);
      add({ xml: xml.replace(/<arpeggiate[^>]*>/, "<arpeggiate/>"), start, end, pitch, id });
      bar.length = Math.max(bar.length, end);
    }
  }
  for (const chord of bar.chords) Object.assign(chord, numerals.get(chord.position));
  const { quarters, isGuess, isSwung } = inForce;
  const meter = time.includes("<beats>") && ["beats", "beat-type"].map((t) => numberIn(time, t));
  const keys = { key: keyOf(signature, mode), concert: keyOf(fifths, mode), signature, interval };
  const timing = { divisions, time, meter: meter || null, quarters, isGuess, isSwung };
  const barline = inside(content, "bar-style");
  return { ...bar, ...keys, ...timing, clefs, lastClefs: inForce.clefs, barline };
}

/** A measure states only what has changed. */
function takeAttributes(xml, inForce) {
  if (xml.includes("<divisions>")) inForce.divisions = numberIn(xml, "divisions");
  if (xml.includes("<fifths>")) inForce.fifths = numberIn(xml, "fifths");
  inForce.mode = inside(xml, "mode") ?? inForce.mode;
  inForce.time = inside(xml, "time") ?? inForce.time;
  inForce.clefs = [...inForce.clefs];
  for (const [, staff = 1, sign, line] of xml.matchAll(CLEF)) {
    inForce.clefs[staff - 1] = CLEFS[sign + line];
  }
}

/** A numeral names its key where that changes. */
function numeralOf(words, interval) {
  const [, tonic, mode, roman] = KEY_AND_NUMERAL.exec(words);
  return { roman, key: tonic && { tonic: movedName(tonic, interval), mode } };
}

export const isStruck = ({ pitch, xml }) => Boolean(pitch) && !xml.includes('<tie type="stop"');

/** The notes that are struck in a bar, in the order of time and then from the lowest. */
export const strikesOf = (bar) =>
  bar.voices
    .flat()
    .filter(isStruck)
    .sort((a, b) => a.start - b.start || (a.end > a.start) - (b.end > b.start) || byHeight(a, b));

const byHeight = (one, other) => (one.end > one.start ? one.pitch.midi - other.pitch.midi : 0);

function keyOf(fifths, mode) {
  const isMinor = mode === "minor";
  const tonic = asciiName(spellingAt(isMinor ? fifths + 3 : fifths));
  return { fifths, tonic, mode: isMinor ? mode : "major" };
}

function pitchOf(xml) {
  const [step, alter] = [inside(xml, "step"), numberIn(xml, "alter")];
  const octave = numberIn(xml, "octave");
  return {
    step,
    alter,
    octave,
    midi: 12 * (octave + 1) + pitchClassOf({ step, alter: 0 }) + alter,
  };
}

function symbolOf(xml) {
  const named = (role) => inside(xml, `${role}-step`) + ASCII_SIGNS[numberIn(xml, `${role}-alter`)];
  const degrees = [...xml.matchAll(/<degree>.*?<\/degree>/gs)]
    .filter(([degree]) => !degree.includes('print-object="no"'))
    .map(([each]) => ASCII_SIGNS[numberIn(each, "degree-alter")] + inside(each, "degree-value"));
  const suffix = xml.match(/<kind[^>]* text="(.*?)"/)?.[1] ?? "";
  const bass = xml.includes("<bass>") ? `/${named("bass")}` : "";
  return named("root") + suffix + degrees.join("") + bass;
}

/** Words, or a tempo with the note that it counts. A guess shows in its bar lines instead. */
function remarksOf(xml, inForce) {
  const [bpm, text] = [inside(xml, "per-minute"), inside(xml, "words")];
  inForce.quarters = Number(xml.match(/<sound tempo="(.*?)"/)?.[1]) || inForce.quarters;
  inForce.isGuess = GUESSES[text] ?? inForce.isGuess;
  inForce.isSwung = SWINGS[text] ?? inForce.isSwung;
  if (!bpm) return text && !(text in GUESSES) ? [{ text }] : [];
  return [{ text: `= ${bpm}`, unit: inside(xml, "beat-unit"), dotted: xml.includes("-dot/>") }];
}
