// The score view: the systems that the worker has engraved, and after them the open bar.

import { notify } from "../controls/status.js";
import { byId, keepOnly, setAttributes, watchSize } from "../dom.js";
import { SYSTEMS } from "../staff/placing.js";
import { Measures } from "./measures.js";
import { flow, OpenLine } from "./open-bar.js";
import { Scroller } from "./scroller.js";
import { MARGIN, System } from "./system.js";

// A panel has room for two systems of a grand staff, unless they would be too small to read.
const TWO_SYSTEMS = 560;
const NARROWEST = 540;
const WIDEST = 1800;
const PAPER = 1040; // Across A4 or Letter, this makes a staff 7 mm high.
const SMALLEST_SCALE = 0.62;
const WIDTH_STEP = 20; // A window that is dragged is not engraved anew for each pixel.
const MOST_SLACK = 60;
const MOST_OPEN_NOTES = 160;
const MOST_OPEN_LINES = 4;
const FAILURE = "The score, or some of it, could not be engraved. Try the running staff.";

export class Score {
  topics = ["notes", "history", "score"];
  #page;
  #measures = new Measures();
  #scroller = new Scroller();
  #worker = null;
  #size = { width: 0, height: 0 };
  #layout = null; // What the worker was last told, or null while the view is hidden.
  #editions = 0;
  #signature = null;
  #pictures = []; // From the worker, for the next frame.
  #systems = new Map(); // By the number of their first bar.
  #blank = null;
  #blanks = [];
  #openLines = [];
  #engravedThrough = -1; // The id of the last note in any system.
  #isEmptied = false; // Until the next note. A reset still sends the bars that it ends.
  #height = 0;
  #printing = null; // "engraving" at the width of paper, and then "asked".

  constructor(page) {
    this.#page = page;
    watchSize(byId("score"), (width, height) => {
      this.#size = { width, height };
      page.redraw("score");
    });
    byId("print").addEventListener("click", () => {
      [this.#printing, this.#layout] = [this.#printing ? null : "engraving", null];
      page.redraw("score");
    });
    addEventListener("afterprint", () => {
      this.#printing = null;
      page.redraw("score");
    });
  }

  /** Take in any message of the feed. */
  hear(message) {
    if (message.type === "chord") this.#measures.hear([message]);
    else if (message.type === "bar") this.#measures.hear(message.chords);
    else if (message.type === "new_take") this.forget();
    else if (message.type === "note_on") this.#isEmptied = false;
    else if (message.type === "hello") {
      this.#measures.resume(message.state);
      [this.#layout, this.#isEmptied] = [null, false];
    } else if (message.type === "measure" && !this.#isEmptied) {
      this.#send({ measures: [this.#measures.put(message)] });
    }
  }

  forget() {
    this.#measures.clear();
    [this.#layout, this.#isEmptied] = [null, true];
  }

  draw(topics) {
    const { state, settings } = this.#page;
    if (settings.view !== "score" || this.#size.width === 0 || this.#size.height === 0) {
      if (this.#layout) this.#clear(null);
      return;
    }
    this.#fit();
    if (state.key.home.fifths !== this.#signature) {
      this.#signature = state.key.home.fifths;
      this.#send({ signature: this.#signature });
    }
    // One system to a frame, however many are ready.
    const news = this.#pictures.shift();
    const isEarlier = news?.number < Math.min(...this.#systems.keys());
    if (news) this.#show(news);
    if (this.#pictures.length > 0) this.#page.redraw("score");
    this.#drawOpenBar(!isEarlier);
    if (topics.has("struck")) this.#scroller.follow();
    setAttributes(byId("looking-back"), { hidden: this.#systems.size > 0 ? null : "" });
    this.#scroller.showButton();
    setAttributes(byId("print"), { "aria-pressed": this.#printing !== null });
    if (this.#printing === "engraving" && news?.isLast) {
      this.#printing = "asked";
      setTimeout(print);
    }
  }

  /** Start afresh if the width has changed, or any setting that the engraving depends on. */
  #fit() {
    const { settings } = this.#page;
    const { width: pixels, height } = this.#size;
    const scale = Math.max(SMALLEST_SCALE, Math.min(height / TWO_SYSTEMS, pixels / NARROWEST));
    const fitted = WIDTH_STEP * Math.round(Math.min(WIDEST, pixels / scale) / WIDTH_STEP);
    const width = (this.#printing ? PAPER : fitted) - 2 * MARGIN;
    this.#setProperty("--unit", `${pixels / (width + 2 * MARGIN)}px`);
    const { staff, transpose, names, middle } = settings;
    const shown = ["symbols", "numerals"].map((name) => settings.shows(name));
    const stamp = String([width, staff, transpose, names, middle, shown]);
    if (stamp === this.#layout?.stamp) return;
    const clefs = SYSTEMS[staff].staves.map(({ clef }) => clef);
    const hasChords = shown[0];
    this.#clear({ edition: ++this.#editions, stamp, width, clefs, transpose, names, hasChords });
    this.#setProperty("--full", width + 2 * MARGIN);
    this.#worker ??= this.#startWorker();
    this.#send({ layout: this.#layout, measures: this.#measures.all });
  }

  #setProperty(name, value) {
    const { style } = byId("score");
    if (style.getPropertyValue(name) !== String(value)) style.setProperty(name, value);
  }

  #clear(layout) {
    keepOnly(this.#systems, []);
    for (const { element } of this.#blanks) element.remove();
    [this.#layout, this.#signature, this.#blank] = [layout, null, null];
    [this.#pictures, this.#blanks, this.#engravedThrough] = [[], [], -1];
    this.#setHeight(0);
    if (!layout) this.#worker?.postMessage({ layout: { width: 0 } });
  }

  #startWorker() {
    const worker = new Worker(new URL("worker/worker.js", import.meta.url), { type: "module" });
    worker.addEventListener("error", () => notify(FAILURE));
    worker.addEventListener("message", ({ data }) => {
      if (data.edition !== this.#layout?.edition) return;
      // A hidden tab draws no frames: only the latest picture of each system may wait.
      const isStillWanted = ({ number }) => number !== data.number && !(number < data.oldest);
      this.#pictures = [...this.#pictures.filter(isStillWanted), data];
      this.#page.redraw("score");
    });
    return worker;
  }

  #send(message) {
    if (this.#layout) this.#worker.postMessage({ ...message, oldest: this.#measures.oldest });
  }

  /** A picture with no `number` is the blank system's. */
  #show({ picture, number, oldest }) {
    if (number === undefined) {
      this.#blank = picture;
      for (const { element } of this.#blanks.splice(0)) element.remove();
      return;
    }
    const system = new System(picture, this.#layout.width, this.#page.settings);
    this.#systems.get(number)?.element.remove();
    this.#systems.set(number, system);
    const numbers = [...this.#systems.keys()].sort((one, other) => one - other);
    const next = this.#systems.get(numbers[numbers.indexOf(number) + 1]) ?? this.#blanks[0];
    byId("systems").insertBefore(system.element, next?.element ?? null);
    for (const old of numbers.filter((each) => each < oldest)) {
      this.#setHeight(this.#height - this.#systems.get(old).height);
      this.#systems.get(old).element.remove();
      this.#systems.delete(old);
    }
    const ids = picture.bars.flatMap((bar) => bar.notes.map(({ id }) => id));
    if (number === numbers.at(-1) && ids.length > 0) this.#engravedThrough = Math.max(...ids);
    else this.#engravedThrough = Math.max(this.#engravedThrough, ...ids);
  }

  #drawOpenBar(isAtEnd) {
    if (!this.#blank) return;
    const { state, settings } = this.#page;
    const { notes } = state.history;
    const { width } = this.#layout;
    const first = state.history.indexOf(this.#engravedThrough + 1);
    const open = notes.slice(Math.max(first, notes.length - MOST_OPEN_NOTES));
    const newest = this.#systems.get(Math.max(...this.#systems.keys()));
    const last = newest?.picture.isFull ? null : newest;
    const lines = flow(open, last?.picture, this.#blank, width).slice(-MOST_OPEN_LINES);
    const hosts = lines[0].picture === this.#blank ? [] : [last];
    const needed = lines.length - hosts.length;
    for (const { element } of this.#blanks.splice(needed)) element.remove();
    while (this.#blanks.length < needed) {
      this.#blanks.push(new System(this.#blank, width, settings));
      byId("systems").append(this.#blanks.at(-1).element);
    }
    hosts.push(...this.#blanks);
    for (const { element } of this.#openLines.splice(lines.length)) element.remove();
    for (const [index, line] of lines.entries()) {
      this.#openLines[index] ??= new OpenLine();
      this.#openLines[index].draw(line, hosts[index], state);
    }
    this.#grow([...this.#systems.values(), ...this.#blanks], width, isAtEnd);
  }

  /** The paper keeps some slack, or the view would bob as systems are engraved again. */
  #grow(systems, width, isAtEnd) {
    const before = this.#height;
    const needed = systems.reduce((sum, system) => sum + system.height, 0);
    if (needed < before + 1 && needed > before - MOST_SLACK) return;
    this.#setHeight(needed);
    const scale = this.#size.width / (width + 2 * MARGIN);
    const [from, to] = [before, needed].map((units) => Math.max(units * scale, this.#size.height));
    if (isAtEnd && before > 0 && from !== to) this.#scroller.lengthen(to - from);
  }

  #setHeight(height) {
    this.#height = height;
    byId("systems").style.minHeight = `calc(${height} * var(--unit))`;
  }
}
