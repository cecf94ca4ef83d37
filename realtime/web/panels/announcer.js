// Tells a screen reader what sounds or is pointed at, once that has stood still for a little.

import { byId } from "../dom.js";
import { spoken, spokenLabel, writtenLabel } from "../naming.js";
import { symbolParts } from "../symbols.js";
import { intervalIn } from "../transposition.js";

const STILL_MS = 300;

/** A moment in words: `C 4, E 4, G 4: C major`. */
export function wordsOf(moment, settings) {
  const { notes, chord } = moment;
  const names = notes.map((note) => spokenLabel(writtenLabel(note, moment, settings)));
  const interval = intervalIn(settings.transpose, moment);
  const [root, suffix] = symbolParts(chord.symbol, notes, interval, settings.names);
  const harmony = spoken(`${root} ${chord.quality ?? suffix}`);
  return [names.join(", "), harmony].filter(Boolean).join(": ");
}

export class Announcer {
  topics = ["notes", "chord", "key", "pointed"];
  #page;
  #timer;
  #words = "";

  constructor(page) {
    this.#page = page;
  }

  draw() {
    const { state, settings } = this.#page;
    const words = wordsOf(state.moment(true), settings);
    if (words === this.#words || words === "") return;
    this.#words = words;
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => {
      byId("announcer").textContent = words;
    }, STILL_MS);
  }
}
