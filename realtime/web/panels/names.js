// The notes of the moment by name. Each has a slot of fixed width, so a respelling moves no other.

import { byId, fadeIn, html, keepOnly, setAttributes, watchSize } from "../dom.js";
import { labelOf, spokenLabel, withSigns, writtenLabel } from "../naming.js";
import { C_MAJOR, plainNote } from "../pitch.js";

// Names are set at one size in the style sheet, and scaled. These are pixels at that size.
const LINE = 128;
const GAP = 30;
// Room is made for so many names at a time, so that the size changes seldom.
const CAPACITIES = [4, 6, 8, 12, 16, 24, 36, 60, 128];
const MOST_ROWS = 8;
const WORTH_A_ROW = 1.15; // Another row must make the names this much larger.
const WIDE_NOTES = [67, 68].map(plainNote); // In C major: as wide as a common name gets.

export class Names {
  topics = ["notes", "key", "size", "pointed"];
  isUrgent = true;
  #page;
  #list = byId("names");
  #size = { width: 0, height: 0 };
  #drawn = new Map(); // By MIDI number.
  #widths = new Map(); // By text. Measuring costs a layout.

  constructor(page) {
    this.#page = page;
    watchSize(this.#list, (width, height) => {
      this.#size = { width, height };
      page.redraw("size");
    });
  }

  draw() {
    const { state, settings } = this.#page;
    const moment = state.moment(settings.shows("last"));
    const { notes } = moment;
    const isNew = state.connection === "live" && state.history.notes.length + notes.length === 0;
    setAttributes(byId("welcome"), { hidden: isNew ? null : "" });
    keepOnly(
      this.#drawn,
      notes.map((note) => note.midi),
    );
    if (this.#size.width === 0) return;
    const room = Math.max(
      ...WIDE_NOTES.map((note) => this.#widthOf(labelOf(note, C_MAJOR, settings))),
    );
    const placeOf = arrange(notes.length, room + GAP, this.#size);
    let previous = null;
    for (const [index, note] of notes.entries()) {
      const label = writtenLabel(note, moment, settings);
      const fit = Math.min(1, (room + GAP / 2) / this.#widthOf(label));
      const name = this.#drawn.get(note.midi) ?? this.#add(note.midi, previous);
      const { x, y, scale } = placeOf(index);
      name.note = note;
      name.element.style.transform = `translate(${x}px, ${y}px) scale(${scale * fit})`;
      setAttributes(name.element, state.looksOf(note));
      relabel(name.element, label);
      previous = name.element;
    }
  }

  #add(midi, previous) {
    const name = { element: html("button", { class: "name", title: "Swap this name" }) };
    name.element.addEventListener("click", () => this.#page.swapName(name.note));
    if (previous) previous.after(name.element);
    else this.#list.prepend(name.element);
    this.#drawn.set(midi, name);
    return name;
  }

  #widthOf({ name, octave }) {
    const label = { name, octave: octave.replace(/\d/g, "0") }; // The figures have one width.
    const text = label.name + label.octave;
    if (!this.#widths.has(text)) {
      const sample = html("span", { class: "name" }, lettering(label));
      this.#list.append(sample);
      this.#widths.set(text, sample.offsetWidth);
      sample.remove();
    }
    return this.#widths.get(text);
  }
}

function lettering({ name, octave }) {
  return html("span", {}, ...withSigns(name), html("small", {}, octave));
}

function relabel(button, label) {
  const before = button.textContent;
  if (before === label.name + label.octave) return;
  button.replaceChildren(lettering(label));
  button.setAttribute("aria-label", spokenLabel(label));
  if (before) fadeIn(button.firstChild);
}

/** The rows in which names come out largest, as a function from a name's index to its place. */
function arrange(count, slot, { width, height }) {
  const capacity = CAPACITIES.find((each) => each >= count);
  let best = { scale: 0 };
  for (let rows = 1; rows <= (capacity > CAPACITIES[0] ? MOST_ROWS : 1); rows++) {
    const scale = Math.min(height / (rows * LINE), width / (Math.ceil(capacity / rows) * slot));
    if (scale > best.scale * WORTH_A_ROW) best = { scale, columns: Math.ceil(capacity / rows) };
  }
  const { scale, columns } = best;
  const top = (height - Math.ceil(count / columns) * LINE * scale) / 2;
  return (index) => ({
    x: Math.round((index % columns) * slot * scale),
    y: Math.round(top + (Math.floor(index / columns) + 0.5) * LINE * scale - LINE / 2),
    scale,
  });
}
