// A piano's bar on a single staff, for a viewer who has chosen one clef.

import { alterIn, positionOf } from "../../pitch.js";
import { strikesOf } from "./reading.js";

const overlap = (one, other) => one.start < other.end && other.start < one.end;

/** A tune that wandered between the hands becomes one line: rests stay only where all is silent. */
export function onOneStaff(bar, clef) {
  const all = bar.voices.map((voice) =>
    voice.filter((item) => "pitch" in item).map((item) => ({ ...item, xml: unplaced(item.xml) })),
  );
  const sounding = all.filter((voice) => voice.some(({ pitch }) => pitch));
  const merged = { ...bar, clefs: [clef], voices: sounding.length > 0 ? sounding : [all[0]] };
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
  const inForce = new Map();
  for (const note of strikesOf(bar)) {
    const { step, alter } = note.pitch;
    if (alter !== (inForce.get(positionOf(note.pitch)) ?? alterIn(bar.signature, step))) {
      note.xml = note.xml.replace(/<\/type>(<dot\/>)*/, "$&<accidental></accidental>");
    }
    inForce.set(positionOf(note.pitch), alter);
  }
}
