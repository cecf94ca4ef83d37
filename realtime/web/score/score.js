// The score and the lead sheet: a take's passages as the daemon has last written them, then the
// feed's newer measures, and then the open bar.

import { notify } from "../controls/status.js";
import { byId, keepOnly, setAttributes, watchSize } from "../dom.js";
import { textOf } from "../take.js";
import { Corrections } from "./corrections.js";
import { layoutOf } from "./engraver.js";
import { OpenBar } from "./open-bar.js";
import { Passage } from "./passage.js";
import { Scroller } from "./scroller.js";
import { Selector } from "./selector.js";
import { MARGIN } from "./system.js";

// A panel has room for two systems of a grand staff, or three of a lead sheet, if they can be read.
const HEIGHTS = { score: 590, lead: 440 };
const NARROWEST = 540;
const WIDEST = 1800;
const SMALLEST_SCALE = 0.62;
const WIDTH_STEP = 20; // A window that is dragged is not engraved anew for each pixel.
const NEAR = "200% 0px";
const RETRY_MS = 3000;
const SLOW_MS = 2500;
const LOADING = "Loading the engraver. You can play meanwhile.";
const WRITING = "Writing the score. The first one after an install takes a while.";
const FAILURE = "Some of the score could not be engraved. The take itself is whole.";

export class Score {
  topics = ["notes", "history", "score", "take", "selection"];
  #page;
  #scroller = new Scroller();
  #openBar = new OpenBar();
  #selector;
  #corrections;
  #nearness;
  #size = { width: 0, height: 0 };
  #layout = null; // Null while the view is hidden.
  #take = null;
  #passages = new Map(); // By number, in order.
  #changes = []; // To the paper, for the next frame.
  #isFetching = false;
  #isSlow = false; // The daemon has been asked for a score some time ago.
  #isEngraving = false;
  #isFresh = false; // After a reset and until the next note, the view begins at a blank system.

  constructor(page) {
    this.#page = page;
    this.#selector = new Selector(page, () => [...this.#passages.values()]);
    this.#corrections = new Corrections(page, this.#selector);
    watchSize(byId("score"), (width, height) => {
      this.#size = { width, height };
      this.#change(() => this.#scroller.forgetTop());
    });
    const options = { root: byId("score"), rootMargin: NEAR };
    this.#nearness = new IntersectionObserver((entries) => this.#approach(entries), options);
  }

  forget() {
    this.#isFresh = true;
  }

  draw(topics) {
    const { state, settings } = this.#page;
    if (settings.view === "staff" || this.#size.width === 0 || this.#size.height === 0) {
      if (this.#layout) this.#open(null);
      [this.#layout, this.#changes, this.#isFresh] = [null, [], false];
      return;
    }
    const isPresent = state.shownTake === state.take;
    if (topics.has("struck") && isPresent) {
      this.#isFresh = false;
      this.#scroller.follow();
    }
    // Most frames change the open bar alone, and must not have the paper measured.
    const isAltered = ["all", "score", "take"].some((topic) => topics.has(topic));
    if (isAltered) {
      this.#scroller.keepStill(() => {
        this.#fit();
        this.#list();
        for (const change of this.#changes.splice(0)) change();
        this.#openBar.place(this.#layOutOpenBar());
      }, this.#isFresh);
      this.#work();
    } else {
      const lines = this.#layOutOpenBar();
      if (this.#openBar.hasRoomFor(lines)) this.#openBar.place(lines);
      else this.#scroller.keepStill(() => this.#openBar.place(lines), this.#isFresh);
    }
    if (isAltered || topics.has("selection")) {
      this.#selector.draw();
      this.#corrections.draw();
      this.#sayWait();
    }
    this.#scroller.showButton();
  }

  /** A new layout, if the width has changed or any setting that the engraving depends on. */
  #fit() {
    const { settings } = this.#page;
    const { width: pixels, height } = this.#size;
    const largest = Math.min(height / HEIGHTS[settings.view], pixels / NARROWEST);
    const scale = Math.max(SMALLEST_SCALE, largest);
    const full = WIDTH_STEP * Math.ceil(Math.min(WIDEST, pixels / scale) / WIDTH_STEP);
    const layout = layoutOf(settings, full - 2 * MARGIN);
    byId("score").style.setProperty("--unit", `${pixels / full}px`);
    byId("score").style.setProperty("--full", full);
    if (JSON.stringify(layout) === JSON.stringify(this.#layout)) return;
    this.#layout = layout;
    this.#scroller.forgetTop();
  }

  /** One element for each passage of the take. */
  #list() {
    const { state, feed } = this.#page;
    const take = state.shownTake;
    if (take !== this.#take) this.#open(take);
    for (const told of take?.passages ?? []) {
      if (!this.#passages.has(told.number)) {
        const passage = new Passage(take, {
          onSelect: (each) => this.#selector.selectPassage(each),
          onHide: (each) => take.revise(feed, each.told, { hidden: each.isHidden ? null : true }),
        });
        this.#passages.set(told.number, passage);
        passage.element.dataset.number = told.number;
        byId("passages").append(passage.element);
        this.#nearness.observe(passage.element);
      }
      const passage = this.#passages.get(told.number);
      if (passage.told && textOf(passage.told.hints) !== textOf(told.hints)) {
        this.#scroller.forgetTop();
      }
      passage.tell(told);
    }
  }

  #open(take) {
    this.#nearness.disconnect();
    keepOnly(this.#passages, []);
    this.#openBar.place([]);
    this.#selector.clear();
    this.#take = take;
    this.#scroller.start();
  }

  #approach(entries) {
    for (const { target, isIntersecting } of entries) {
      const passage = this.#passages.get(Number(target.dataset.number));
      if (passage?.element !== target) continue;
      passage.isNear = isIntersecting;
      this.#change(() => !this.#isWanted(passage) && passage.systems.length > 0 && passage.empty());
    }
  }

  #isWanted(passage) {
    return !passage.isHidden && (passage.isNear || passage === this.#newest);
  }

  get #newest() {
    return this.#passages.get(this.#take?.passages.at(-1)?.number);
  }

  #change(change) {
    if (this.#page.settings.view !== "staff") this.#changes.push(change);
    this.#page.redraw("score");
  }

  /** Fetch one score and engrave one passage at a time, the newest first. */
  #work() {
    const layout = this.#layout;
    const passages = [...this.#passages.values()];
    const wanted = passages.filter((passage) => this.#isWanted(passage)).reverse();
    const stale = wanted.find((passage) => passage.isStale(layout));
    const mayFetch = !this.#isFetching && this.#page.state.connection === "live";
    if (stale && mayFetch && !this.#take.isGone) this.#fetch(stale, layout);
    if (this.#isEngraving) return;
    const blank = this.#openBar.jobFor(this.#blankWanted(), layout);
    if (blank) {
      const show = ({ picture }) => this.#openBar.show(blank, picture, this.#page.settings);
      return this.#engrave(blank, show, () => this.#openBar.show(blank, null));
    }
    for (const passage of wanted) {
      const nextFirst = passages[passages.indexOf(passage) + 1]?.told.first ?? Infinity;
      const { source, ...job } = passage.jobFor(layout, nextFirst, this.#isSlow) ?? {};
      if (!source) continue;
      const show = ({ systems }) =>
        !passage.isHidden && passage.show(source, systems, this.#page.settings);
      return this.#engrave(job, show, () => passage.giveUp(source));
    }
  }

  async #fetch(passage, layout) {
    this.#isFetching = true;
    const timer = setTimeout(() => {
      this.#isSlow = true;
      this.#page.redraw("score");
    }, SLOW_MS);
    try {
      await passage.fetch(layout);
    } catch (error) {
      // A connection that breaks is announced anyway, and a take that has ended is not missed.
      const isShown = this.#passages.get(passage.told.number) === passage;
      if (error.status && isShown) notify(error.message);
      if (isShown) await new Promise((go) => setTimeout(go, RETRY_MS));
    }
    clearTimeout(timer);
    this.#isFetching = this.#isSlow = false;
    this.#page.redraw("score");
  }

  /** The engraver is asked again only when the paper has its answer, on which the next job builds. */
  async #engrave(job, show, giveUp) {
    this.#isEngraving = true;
    try {
      const answer = await this.#page.engraver.ask(job);
      this.#change(() => show(answer));
    } catch (error) {
      notify(FAILURE);
      console.error(error);
      giveUp();
    }
    this.#isEngraving = false;
    this.#page.redraw("score");
  }

  /** The signature and the clefs of a system that has no notes yet. */
  #blankWanted() {
    const { clefs, isLead } = this.#layout;
    const newest = this.#newest;
    const last = newest?.told.closed ? null : newest?.bars.at(-1);
    const usual = isLead && clefs.length > 1 ? ["treble"] : clefs;
    const isSingle = last?.lastClefs.length === 1;
    const { fifths } = last?.concert ?? this.#page.state.key.home;
    return { fifths, clefs: isSingle ? last.lastClefs : usual };
  }

  #layOutOpenBar() {
    const { state } = this.#page;
    if (state.shownTake !== state.take || !this.#layout) return [];
    const newest = this.#newest;
    const { first = 0, last, closed } = newest?.told ?? {};
    const isOver = closed && (newest.isHidden || newest.through >= last);
    const through = isOver ? last : Math.max(first - 1, newest?.through ?? -1);
    const host = newest?.systems.at(-1);
    return this.#openBar.layOut(state, {
      through,
      host: host && !host.picture.isFull ? host : null,
      isAlwaysShown: this.#isFresh || !newest,
    });
  }

  #sayWait() {
    const { engraver } = this.#page;
    const isAwaited = (passage) => this.#isWanted(passage) && passage.isStale(this.#layout);
    const isBusy = this.#isEngraving || [...this.#passages.values()].some(isAwaited);
    setAttributes(byId("score"), { "aria-busy": isBusy });
    const text = engraver.isLoading ? LOADING : this.#isSlow ? WRITING : "";
    if (byId("loading").textContent !== text) byId("loading").textContent = text;
  }
}
