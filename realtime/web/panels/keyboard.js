// The drawn keyboard: as many of a piano's keys as there is room for, with names on those that sound.

import { byId, fadeIn, html, setAttributes, watchSize } from "../dom.js";
import { fixedName, labelOf, octaveOf, spokenLabel, write } from "../naming.js";
import { plainNote, positionOf } from "../pitch.js";

const [LOWEST, HIGHEST] = [21, 108];
const NARROWEST_PX = 26; // Of a white key that a finger can hit and a name can stand on.
const BLACK_WIDTH = 0.62; // In white keys.
// Black keys lean away from the middle of their group.
const LEAN = { C: -0.09, D: 0.09, F: -0.12, G: 0, A: 0.12 };
const PIANOS = { 61: [36, 96], 76: [28, 103], 88: [LOWEST, HIGHEST] }; // By their keys.
const SILENT = { "data-sound": null, "data-provisional": null };

export class Keyboard {
  topics = ["notes", "key", "pedal", "octave", "size", "pointed"];
  #page;
  #keys = new Map(); // By MIDI number.
  #lit = [];
  #width = 0;
  #range = [LOWEST, HIGHEST];

  constructor(page) {
    this.#page = page;
    for (let midi = LOWEST; midi <= HIGHEST; midi++) {
      const colour = plainNote(midi).alter ? "black" : "white";
      const attributes = { class: colour, "data-midi": midi, tabindex: -1 };
      this.#keys.set(midi, html("button", attributes, html("span")));
    }
    byId("keys").append(...this.#keys.values());
    watchSize(byId("keys"), (width) => {
      this.#width = width;
      page.redraw("size");
    });
  }

  draw(topics) {
    const { state, settings } = this.#page;
    if (["all", "size", "octave"].some((topic) => topics.has(topic))) this.#layOut();
    // It is a piano, so it stays at concert pitch.
    const { notes, local } = state.moment(false);
    const lit = notes.map((note) => note.midi).filter((midi) => this.#keys.has(midi));
    for (const midi of this.#lit) if (!lit.includes(midi)) this.#rest(midi);
    for (const note of notes.filter(({ midi }) => this.#keys.has(midi))) {
      const key = this.#keys.get(note.midi);
      const label = labelOf(note, local, settings);
      if (key.dataset.sound && key.textContent !== label.name) fadeIn(key.firstChild);
      inscribe(key, label.name, spokenLabel(label), state.looksOf(note));
    }
    this.#lit = lit;
    const [low, high] = this.#range;
    byId("lower").classList.toggle("beyond", notes[0]?.midi < low);
    byId("higher").classList.toggle("beyond", notes.at(-1)?.midi > high);
    setAttributes(byId("pedal"), { "aria-pressed": state.pedal });
  }

  #layOut() {
    const { firstKey } = this.#page.player;
    this.#range = rangeFor(this.#page.settings.keys, this.#width, firstKey);
    const [low, high] = this.#range;
    const first = positionOf(plainNote(low));
    const whites = positionOf(plainNote(high)) - first + 1;
    const stop = Math.max(low, Math.min(high, firstKey));
    const focused = byId("keys").querySelector(":focus");
    byId("keys").style.setProperty("--white", `${this.#width / whites}px`);
    for (const [midi, key] of this.#keys) {
      const note = plainNote(midi);
      const offset = note.alter ? 1 + LEAN[note.step] - BLACK_WIDTH / 2 : 0;
      const left = positionOf(note) - first + offset;
      key.style.left = `${(100 * left) / whites}%`;
      key.style.width = `${(100 * (note.alter ? BLACK_WIDTH : 1)) / whites}%`;
      key.hidden = midi < low || midi > high;
      key.tabIndex = (focused ? key === focused : midi === stop) ? 0 : -1;
      key.classList.toggle("first", midi === firstKey);
      this.#rest(midi);
    }
  }

  /** A silent key has no name, but each C is marked. */
  #rest(midi) {
    const { settings } = this.#page;
    const note = plainNote(midi);
    const label = { name: fixedName(note, settings.names), octave: octaveOf(note, settings) };
    const mark = midi % 12 === 0 ? label.name + label.octave : "";
    inscribe(this.#keys.get(midi), mark, spokenLabel(label), SILENT);
  }
}

function inscribe(key, text, description, looks) {
  write(key.firstChild, text);
  setAttributes(key, { ...looks, "aria-label": description, "data-length": [...text].length });
}

/** A keyboard of a usual size, or else whole octaves around a C. */
function rangeFor(keys, width, centre) {
  if (keys in PIANOS) return PIANOS[keys];
  const fitting = Math.max(2, Math.floor((width / NARROWEST_PX - 1) / 7));
  const octaves = keys === "auto" ? fitting : (keys - 1) / 12;
  if (octaves >= 7) return [LOWEST, HIGHEST];
  const low = centre - 12 * Math.floor(octaves / 2);
  const start = Math.max(LOWEST + 3, Math.min(low, HIGHEST - 12 * octaves));
  return [low < start && keys === "auto" ? LOWEST : start, start + 12 * octaves];
}
