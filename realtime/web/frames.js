// Draws the views. However many messages come, a frame draws each once, and a name goes first.
//
// A view has `topics` and a `draw(topics)`, which is called in a frame after one of them changed.
// It may also `hear` each message, and `forget` what was played.
//
// An idle browser begins a frame at once, and a busy one only at the screen's next refresh. So the
// frame of a key-down has only the views that are `isUrgent`, the others wait for the rest of the
// chord, and what changes between two key-downs waits a little to share their frame.

import { notify } from "./controls/status.js";

const REST_OF_CHORD_MS = 25; // Most keys of a chord are down by then.
const PLAYING_MS = 300; // For so long after a key-down, another is likely.
const PATIENCE_MS = 70;
const PATIENT = ["notes", "chord", "history", "pedal", "key", "score", "take"];
const MOST_RUSHED = 2; // Frames in a row that key-downs may take from the other views.
const FAULT = "A part of this page has failed. The rest goes on, and the take is not affected.";

export class Frames {
  #views = [];
  #changed = new Set(); // Since the urgent views were drawn.
  #putOff = new Set(); // Since all were.
  #isAsked = false;
  #isAllDue = false;
  #timer = null; // Makes all due.
  #struckAt = -Infinity;
  #rushed = 0;
  #failed = new Set();

  add(page, classes) {
    for (const View of classes) this.#guard(View, () => this.#views.push(new View(page)));
  }

  redraw(topics) {
    if (topics.length === 0) return;
    const now = performance.now();
    if (topics.includes("struck")) {
      this.#struckAt = now;
      if (!this.#putOff.has("struck")) this.#askForAllIn(REST_OF_CHORD_MS);
      this.#ask();
    } else if (now - this.#struckAt < PLAYING_MS && topics.every((t) => PATIENT.includes(t))) {
      if (this.#timer === null) this.#askForAllIn(PATIENCE_MS);
    } else this.#askForAll();
    for (const topic of topics) {
      this.#changed.add(topic);
      this.#putOff.add(topic);
    }
  }

  /** Call a method of each view that has it. */
  tell(method, ...values) {
    for (const view of this.#views) this.#guard(view, () => view[method]?.(...values));
  }

  #askForAllIn(ms) {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.#askForAll(), ms);
  }

  #askForAll() {
    this.#isAllDue = true;
    this.#ask();
  }

  #ask() {
    if (!this.#isAsked) requestAnimationFrame(() => this.#draw());
    this.#isAsked = true;
  }

  #draw() {
    const [topics, all] = [this.#changed, this.#putOff];
    const isRushed = topics.has("struck") && !all.has("all") && this.#rushed < MOST_RUSHED;
    const drawsAll = this.#isAllDue && !isRushed;
    [this.#changed, this.#isAsked] = [new Set(), false];
    if (drawsAll) {
      clearTimeout(this.#timer);
      [this.#putOff, this.#isAllDue, this.#timer, this.#rushed] = [new Set(), false, null, 0];
    } else if (this.#isAllDue) {
      this.#rushed++;
      this.#ask();
    }
    for (const view of this.#views) {
      const own = view.isUrgent ? topics : all;
      const isDue = own.has("all") || view.topics.some((topic) => own.has(topic));
      if (isDue && (view.isUrgent || drawsAll)) this.#guard(view, () => view.draw(own));
    }
  }

  /** A fault in one view stops no other. It is reported once, and the view is tried again. */
  #guard(view, action) {
    try {
      action();
    } catch (error) {
      if (this.#failed.has(view)) return;
      this.#failed.add(view);
      console.error(error);
      notify(FAULT);
    }
  }
}
