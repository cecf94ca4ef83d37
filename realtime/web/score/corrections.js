// The buttons that correct a passage. Each sends hints, and the daemon writes the score again.

import { beatsIn } from "../controls/tempo.js";
import { byId, setAttributes } from "../dom.js";
import { keyName, spoken, write } from "../naming.js";
import { asciiName, fifthsOf, parseSpelling, spellingAt, TWIN } from "../pitch.js";

const MOST_SIGNS = 7;
const [SLOWEST, FASTEST] = [10, 400];
// Two bars of a waltz look like one of 6/8. Its three eighths are then the waltz's quarters.
const LONGER_METERS = { "6/8": "3/4" };
const SHORTER_METERS = { "3/4": "6/8" };
// The buttons that ask for a note, and the hints that they make of it.
const ABOUT_A_NOTE = {
  "beat-one": {
    question: "Choose a note that begins a bar.",
    hintsOf: (passage, id) => ({ downbeats: withDownbeat(passage, id) }),
  },
  "start-here": {
    question: "Choose the first note to keep.",
    hintsOf: (passage, id) => ({ start: firstWith(passage, id) }),
  },
};

const flag = (isSet) => (isSet ? "" : null);
const quartersABeat = (meter) => (4 * meter[0]) / meter[1] / beatsIn(meter);
const meterFrom = (text) => text.split("/").map(Number);

export class Corrections {
  #page;
  #selector;
  #asked = null; // The button that last asked for a note.
  #meters = [...byId("meters").querySelectorAll("button")];

  constructor(page, selector) {
    this.#page = page;
    this.#selector = selector;
    const onClick = (id, hintsOf) =>
      byId(id).addEventListener("click", () => this.#revise(hintsOf(selector.passage)));
    onClick("longer", (passage) => scaled(passage, 2));
    onClick("shorter", (passage) => scaled(passage, 1 / 2));
    onClick("twin", (passage) => ({ key: `${twinOf(passage).tonic} ${twinOf(passage).mode}` }));
    onClick("swing", (passage) => ({ swing: !isSwung(passage) }));
    for (const button of this.#meters) {
      button.addEventListener("click", () => this.#setMeter(button.textContent));
    }
    byId("other-meter").addEventListener("change", ({ target }) => this.#setMeter(target.value));
    for (const [name, { hintsOf }] of Object.entries(ABOUT_A_NOTE)) {
      byId(name).addEventListener("click", () => {
        const answer = (passage, id) => this.#revise(hintsOf(passage, id), passage);
        selector.askForNote(selector.isAsking && this.#asked === name ? null : answer);
        this.#asked = name;
      });
    }
    byId("undo").addEventListener("click", () => {
      page.state.shownTake.undo(page.feed, selector.passage.told);
    });
  }

  draw() {
    const { state, settings } = this.#page;
    const { passage, isAsking } = this.#selector;
    const isLive = state.connection === "live" && !state.shownTake?.isGone;
    const isReady = isLive && passage?.bars.length > 0;
    const enable = (element, isPossible) =>
      setAttributes(element, { disabled: flag(!(isReady && isPossible)) });
    const meter = (passage && timingOf(passage)?.meter.join("/")) ?? "";
    const twin = passage && twinOf(passage);
    byId("correcting").textContent = passage ? `Passage ${passage.told.number}` : "Corrections";
    enable(byId("longer"), passage && scaled(passage, 2));
    enable(byId("shorter"), passage && scaled(passage, 1 / 2));
    for (const element of [...this.#meters, ...["other-meter", "swing"].map(byId)]) {
      enable(element, true);
    }
    for (const button of this.#meters) {
      setAttributes(button, { "aria-pressed": button.textContent === meter });
    }
    const others = [...byId("other-meter").options].map(({ value }) => value);
    byId("other-meter").value = others.includes(meter) ? meter : "";
    for (const name of Object.keys(ABOUT_A_NOTE)) {
      enable(byId(name), true);
      setAttributes(byId(name), { "aria-pressed": isAsking && this.#asked === name });
    }
    if (isAsking) byId("question").textContent = ABOUT_A_NOTE[this.#asked].question;
    setAttributes(byId("asking"), { hidden: flag(!isAsking) });
    setAttributes(byId("swing"), { "aria-pressed": Boolean(passage && isSwung(passage)) });
    setAttributes(byId("twin"), { hidden: flag(!twin) });
    if (twin) {
      const words = `Write in ${keyName(twin, settings.names)}`;
      write(byId("twin").firstChild, words);
      setAttributes(byId("twin"), { "aria-label": spoken(words) });
      enable(byId("twin"), true);
    }
    const canUndo = isLive && passage && state.shownTake.canUndo(passage.told);
    setAttributes(byId("undo"), { disabled: flag(!canUndo) });
  }

  /** A tempo that was hinted counts the old meter's beats, so it holds only for beats like them. */
  #setMeter(text) {
    if (!text) return;
    const meter = meterFrom(text);
    const former = timingOf(this.#selector.passage)?.meter;
    const keepsTempo = former && quartersABeat(former) === quartersABeat(meter);
    this.#revise(keepsTempo ? { meter } : { meter, bpm: null });
  }

  #revise(hints, passage = this.#selector.passage) {
    const { state, feed } = this.#page;
    state.shownTake.revise(feed, passage.told, hints);
    this.#selector.askForNote(null);
  }
}

/** A bar that has the passage's meter and tempo. The first and the last may be cut short. */
function timingOf({ bars }) {
  const timed = bars.filter(({ meter, quarters }) => meter && quarters);
  return timed[Math.floor((timed.length - 1) / 2)];
}

/** The hints under which every note is written so many times as long, or null if there are none. */
function scaled(passage, factor) {
  const bar = timingOf(passage);
  if (!bar) return null;
  const former = bar.meter.join("/");
  const meter = meterFrom((factor > 1 ? LONGER_METERS : SHORTER_METERS)[former] ?? former);
  const bpm = Math.round((factor * bar.quarters) / quartersABeat(meter));
  return bpm >= SLOWEST && bpm <= FASTEST ? { meter, bpm } : null;
}

/** The same key under its other name, if that has a signature. */
function twinOf({ bars }) {
  const hasTwin = ({ concert }) => Math.abs(concert.fifths) >= TWIN - MOST_SIGNS;
  const key = bars.find(hasTwin)?.concert;
  if (!key) return null;
  const tonic = spellingAt(fifthsOf(parseSpelling(key.tonic)) - TWIN * Math.sign(key.fifths));
  return { tonic: asciiName(tonic), mode: key.mode };
}

const isSwung = ({ told, bars }) => told.hints.swing ?? bars.some((bar) => bar.isSwung);

/** The first of the notes that are struck together with one. */
function firstWith({ bars }, id) {
  const { notes } = bars.find((bar) => bar.notes.some((note) => note.id === id));
  const { start } = notes.find((note) => note.id === id);
  return Math.min(...notes.filter((note) => note.start === start).map((note) => note.id));
}

/** Earlier taps stay, unless this one is less than a bar from them, and so takes their place. */
function withDownbeat({ told, bars }, id) {
  const barOf = (note) => bars.findIndex(({ notes }) => notes.some((each) => each.id === note));
  const isFar = (other) => ![0, 1].includes(barOf(other) - barOf(id));
  return [...(told.hints.downbeats ?? []).filter(isFar), id].sort((one, other) => one - other);
}
