// Joins the bars of one system into a document for Verovio.

const CLEFS = { treble: "G2", bass: "F4", alto: "C3", tenor: "C4" };
const SIGNS = { "-2": "flat-flat", "-1": "flat", 0: "natural", 1: "sharp", 2: "double-sharp" };
const PART = '<score-part id="P"><part-name print-object="no"/></score-part>';

const element = (tag, content) => `<${tag}>${content}</${tag}>`;

/** `before` is the last bar of the system above, if the music runs on from it. */
export function writeSystem(bars, before) {
  let [chords, ties] = [0, 0];
  const measures = bars.map((bar, index) => {
    const harmonies = bar.chords.map((chord) => placeholder(chord, chords++));
    const edges = { from: index === 0 ? 0 : null, to: bar === bars.at(-1) ? bar.length : null };
    const voices = bar.voices.map((voice, number) => {
      const length = bar.voices[number - 1]?.findLast((item) => "end" in item)?.end;
      const backup = length ? element("backup", element("duration", length)) : "";
      return backup + voice.map((item) => untied(item, edges, ties++)).join("");
    });
    const head = attributes(bar, bars[index - 1], bar.time === before?.time);
    const changesKey = bar.signature !== (bars[index + 1] ?? bar).signature;
    const style = changesKey ? "light-light" : (bar.barline ?? "regular");
    const content = [
      head,
      ...harmonies,
      ...voices,
      element("barline", element("bar-style", style)),
    ];
    return element("measure", content.join(""));
  });
  const part = `<part id="P">${measures.join("")}</part>`;
  return element("score-partwise", element("part-list", PART) + part);
}

function attributes(bar, previous, isMeterKnown) {
  const stated = previous ? statements({ ...previous, clefs: previous.lastClefs }, false) : [];
  const news = statements(bar, !previous && isMeterKnown).filter((each) => !stated.includes(each));
  return news.length > 0 ? element("attributes", news.join("")) : "";
}

function statements({ divisions, signature, time, clefs }, hidesMeter) {
  return [
    element("divisions", divisions),
    element("key", element("fifths", signature)),
    `<time${hidesMeter ? ' print-object="no"' : ""}>${time}</time>`,
    element("staves", clefs.length),
    ...clefs.map((clef, index) => {
      const [sign, line] = CLEFS[clef];
      return `<clef number="${index + 1}">${element("sign", sign)}${element("line", line)}</clef>`;
    }),
  ];
}

/** The page sets chords in its own type. Verovio keeps room for a number of the same length. */
function placeholder({ position, letters }, number) {
  const kind = `<kind text="${String(number).padStart(letters, "0")}">other</kind>`;
  return element(
    "harmony",
    `<root><root-step>C</root-step></root>${kind}<offset>${position}</offset>`,
  );
}

/** Verovio drops a tie to another system. Its note's id has `picture.js` draw half of one. */
function untied(item, { from, to }, number) {
  if (!item.pitch) return item.xml;
  let xml = repitched(item);
  let sides = "";
  for (const [side, type, isAtEdge] of [
    ["-in", "stop", item.start === from],
    ["-out", "start", item.end === to],
  ]) {
    if (isAtEdge && xml.includes(`<tie type="${type}"`)) {
      xml = xml.replace(new RegExp(`<tied? type="${type}"[^>]*/>`, "g"), "");
      sides += side;
    }
  }
  const id = `tied${sides}-${number}${item.id < 0 ? "" : `-n${item.id}`}`;
  return sides ? xml.replace(/^<note[^>]*>/, `<note id="${id}">`) : xml;
}

/** A transposed note needs a sign wherever its original did, though perhaps another. */
function repitched({ xml, pitch: { step, alter, octave } }) {
  const pitch = element("step", step) + element("alter", alter) + element("octave", octave);
  return xml
    .replace(/<pitch>.*?<\/pitch>/s, element("pitch", pitch))
    .replace(/(<accidental\b[^>]*>)[^<]*/, `$1${SIGNS[alter]}`);
}
