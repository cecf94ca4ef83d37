// Reads the MusicXML of a `measure`, as the viewer's instrument would have it.
// A worker has no XML parser. Patterns will do, since only the daemon writes these documents.

import { ASCII_SIGNS, asciiName, pitchClassOf, spellingAt } from "../../pitch.js";
import { intervalFor, movedNote, movedSymbol } from "../../transposition.js";

const ITEM = /<(note|backup|forward|harmony|direction)\b[^>]*>.*?<\/\1>/gs;
const CLEF = /<clef\b.*?<sign>(.)<\/sign><line>(\d)/gs;
const CLEFS = { G2: "treble", F4: "bass", C3: "alto", C4: "tenor" };

/** The content of the first element of a name, or undefined. */
const inside = (xml, tag) => xml.match(`<${tag}(?: [^>]*)?>([^]*?)</${tag}>`)?.[1];
const numberIn = (xml, tag) => Number(inside(xml, tag) ?? 0);

/**
 * A bar's `voices` are lists of `{ xml, start, end }`: notes, which have a `pitch`, rests, which
 * have null, and the ends of octave lines. Times are in `divisions`. `numerals` go by symbol.
 */
export function readBar({ number, musicxml, numerals }, instrument) {
  const attributes = inside(musicxml, "attributes");
  const signature = numberIn(attributes, "fifths");
  const interval = intervalFor(instrument, signature);
  const bar = {
    number,
    divisions: numberIn(attributes, "divisions"),
    interval,
    signature: signature + interval.fifths,
    key: keyOf(signature + interval.fifths, inside(attributes, "mode")),
    time: inside(attributes, "time"),
    clefs: [...attributes.matchAll(CLEF)].map(([, sign, line]) => CLEFS[sign + line]),
    voices: [[]],
    chords: [],
    remarks: [],
    length: 0,
  };
  let [start, end] = [0, 0];
  for (const [xml, tag] of musicxml.matchAll(ITEM)) {
    if (tag === "backup") {
      end -= numberIn(xml, "duration");
      bar.voices.push([]);
    } else if (tag === "harmony") {
      const symbol = symbolOf(xml);
      const position = end + numberIn(xml, "offset");
      bar.chords.push({ position, symbol: movedSymbol(symbol, interval), roman: numerals[symbol] });
    } else if (tag === "direction") {
      if (xml.includes("<octave-shift")) bar.voices.at(-1).push({ xml });
      else bar.remarks.push(remarkOf(xml));
    } else {
      if (!xml.includes("<chord/>")) [start, end] = [end, end + numberIn(xml, "duration")];
      const pitch = xml.includes("<pitch>") ? movedNote(pitchOf(xml), interval) : null;
      const id = Number(xml.match(/^<note[^>]* id="n(\d+)"/)?.[1] ?? -1);
      bar.voices.at(-1).push({ xml, start, end, pitch, id });
      bar.length = Math.max(bar.length, end);
    }
  }
  return bar;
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
  return { fifths, tonic: asciiName(spellingAt(mode === "minor" ? fifths + 3 : fifths)) };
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

/** Words, or a tempo with the note that it counts. */
function remarkOf(xml) {
  const bpm = inside(xml, "per-minute");
  if (!bpm) return { text: inside(xml, "words") ?? "" };
  return { text: `= ${bpm}`, unit: inside(xml, "beat-unit"), dotted: xml.includes("-dot/>") };
}
