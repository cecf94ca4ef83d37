// A run that leaves the staff's reach goes under one octave sign, so that it keeps its shape.

import { positionOf } from "../pitch.js";
import { octavesBeyond, staffOf, TWO_LEDGER_LINES } from "./placing.js";

const WIDEST_STEP = 4; // A fifth, so arpeggios are runs too.
const LONGEST_GAP_MS = 1500;

/** For the notes of such runs, by id, the octaves that they sound above where they are written. */
export function runOctavesOf(notes, staves) {
  const moved = new Map();
  for (const staff of staves) {
    const own = notes.filter((note) => staffOf(note, staves) === staff);
    if (!own.some((note) => octavesBeyond(positionOf(note), staff))) continue;
    for (const run of runsOf(own)) {
      const octaves = run.map((note) => octavesBeyond(positionOf(note), staff)).find(Boolean);
      if (!octaves) continue;
      // How far a note lies inside the staff's edge on the side that the run leaves.
      const depth = (note) =>
        octaves > 0 ? staff.topLine - positionOf(note) : positionOf(note) - staff.topLine + 8;
      const fits = run.every((note) => depth(note) + 7 * Math.abs(octaves) <= 8 + TWO_LEDGER_LINES);
      for (const note of run) if (fits || depth(note) < 0) moved.set(note.id, octaves);
    }
  }
  return moved;
}

function runsOf(notes) {
  const runs = [];
  for (const note of notes) {
    const last = runs.at(-1)?.at(-1);
    const isNear = last && Math.abs(positionOf(note) - positionOf(last)) <= WIDEST_STEP;
    if (isNear && note.onset - last.onset <= LONGEST_GAP_MS) runs.at(-1).push(note);
    else runs.push([note]);
  }
  return runs;
}
