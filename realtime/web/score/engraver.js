// The page's side of the worker that engraves. It is started by the first job.

import { SYSTEMS } from "../staff/placing.js";

export class Engraver {
  /** Until it has answered once. Its 7 MB take an old tablet some seconds. */
  isLoading = true;
  #worker = null;
  #waiting = [];
  #failure = null;

  /** The answer to a job, as worker/worker.js describes them. */
  ask(job) {
    if (this.#failure) return Promise.reject(this.#failure);
    this.#worker ??= this.#start();
    this.#worker.postMessage(job);
    return new Promise((resolve, reject) => this.#waiting.push({ resolve, reject }));
  }

  #start() {
    const worker = new Worker(new URL("worker/worker.js", import.meta.url), { type: "module" });
    worker.addEventListener("message", ({ data }) => {
      const { resolve, reject } = this.#waiting.shift();
      this.isLoading = false;
      if (data.fault) reject(new Error(data.fault));
      else resolve(data);
    });
    worker.addEventListener("error", ({ message }) => {
      [this.#failure, this.isLoading] = [new Error(message ?? "The engraver did not load"), false];
      for (const { reject } of this.#waiting.splice(0)) reject(this.#failure);
    });
    return worker;
  }
}

/** All that an engraving depends on, but for its music. */
export function layoutOf(settings, width) {
  const { staff, transpose, names, middle, view } = settings;
  const clefs = SYSTEMS[staff].staves.map(({ clef }) => clef);
  const isLead = view === "lead";
  const hasChords = isLead || settings.shows("symbols");
  const hasNumerals = !isLead && settings.shows("numerals");
  return { width, clefs, transpose, names, middle, isLead, hasChords, hasNumerals };
}

/** What to ask of the daemon for such a layout. */
export function queryOf({ isLead, hasNumerals }) {
  return { ...(isLead && { layout: "lead" }), ...(hasNumerals && { numerals: "on" }) };
}
