// Draws the views. However many messages come, a frame draws each once, and a name goes first.
//
// A view has `topics` and a `draw(topics)`, which is called in a frame after one of them changed.
// It may also `hear` each message, and `forget` what was played.

import { notify } from "./controls/status.js";

const MOST_RUSHED = 2; // The keys of a chord go down over two frames.
const FAULT = "A part of this page has failed. The rest goes on, and the take is not affected.";

export class Frames {
  #views = [];
  #changed = new Set();
  #putOff = new Set(); // The topics that only the urgent views have drawn.
  #rushed = 0; // For so many frames running.
  #isAsked = false;
  #failed = new Set();

  add(page, classes) {
    for (const View of classes) this.#guard(View, () => this.#views.push(new View(page)));
  }

  redraw(topics) {
    for (const topic of topics) this.#changed.add(topic);
    if (this.#changed.size > 0) this.#ask();
  }

  /** Call a method of each view that has it. */
  tell(method, ...values) {
    for (const view of this.#views) this.#guard(view, () => view[method]?.(...values));
  }

  #ask() {
    if (!this.#isAsked) requestAnimationFrame(() => this.#draw());
    this.#isAsked = true;
  }

  /** The frame of a key-down has only the views that are `isUrgent`. */
  #draw() {
    const topics = this.#changed;
    const all = new Set([...topics, ...this.#putOff]);
    const isRushed = topics.has("struck") && !all.has("all") && this.#rushed < MOST_RUSHED;
    [this.#changed, this.#isAsked] = [new Set(), false];
    [this.#putOff, this.#rushed] = isRushed ? [all, this.#rushed + 1] : [new Set(), 0];
    if (isRushed) this.#ask();
    for (const view of this.#views) {
      const own = view.isUrgent ? topics : all;
      const isDue = own.has("all") || view.topics.some((topic) => own.has(topic));
      if (isDue && (view.isUrgent || !isRushed)) this.#guard(view, () => view.draw(own));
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
