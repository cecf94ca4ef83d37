// A piano's bar on a single staff, for a viewer who has chosen one clef.

import { positionOf } from "../../pitch.js";
import { SignsInForce } from "../../staff/placing.js";
import { strikesOf } from "../reading.js";

const overlap = (one, other) => one.start < other.end && other.start < one.end;

/** A tune that wandered between the hands becomes one line: rests stay only where all is silent. */
export function onOneStaff(bar, clef) {
  const all = bar.voices.map((voice) =>
    voice.filter((item) => "pitch" in item).map((item) => ({ ...item, xml: unplaced(item.xml) })),
  );
  const sounding = all.filter((voice) => voice.some(({ pitch }) => pitch));
  const voices = sounding.length > 0 ? sounding : [all[0]];
  const merged = { ...bar, clefs: [clef], lastClefs: [clef], voices };
  const shown = merged.voices.flat().filter(({ pitch }) => pitch);
  for (const rest of merged.voices.flat().filter(({ pitch }) => !pitch)) {
    if (rest.xml.includes('print-object="no"')) continue;
    if (!shown.some((other) => overlap(rest, other))) shown.push(rest);
    else rest.xml = rest.xml.replace("<note", '<note print-object="no"');
  }
  markSigns(merged);
  return merged;
}

const unplaced = (xml) =>
  xml
    .replace(/<staff>\d/, "<staff>1")
    .replace(/<stem>(up|down)<\/stem>|<accidental.*?<\/accidental>/g, "");

/** A sign now holds for the notes of both hands. */
function markSigns(bar) {
  const [signs, strikes] = [new SignsInForce(bar.signature), strikesOf(bar)];
  const momentOf = ({ start, end }, index) => (end > start ? start : `grace ${index}`);
  for (const moment of new Set(strikes.map(momentOf))) {
    const heads = strikes
      .filter((item, index) => momentOf(item, index) === moment)
      .map((item) => ({ item, note: item.pitch, position: positionOf(item.pitch) }));
    signs.mark(heads, bar.clefs[0]);
    for (const { item } of heads.filter(({ sign }) => sign)) {
      item.xml = item.xml.replace(/<\/type>(<dot\/>)*/, "$&<accidental></accidental>");
    }
  }
}
