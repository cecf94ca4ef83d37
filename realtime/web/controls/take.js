// Keeping the take on show, or what is selected of it: its title, Print, Save and Chords.

import { byId, setAttributes } from "../dom.js";
import { fetchText, route } from "../feed.js";
import { chartOfHistory, chartOfScore } from "../progression.js";
import { layoutOf, queryOf } from "../score/engraver.js";
import { printScore } from "../score/paper.js";
import { dayOf, timeOf } from "../take.js";
import { notify } from "./status.js";

const FORMATS = { "save-score": "musicxml", "save-midi": "mid", "save-table": "tsv" };

const flag = (isSet) => (isSet ? "" : null);
const all = (selector) => [...document.querySelectorAll(selector)];

export class TakeControl {
  topics = ["take", "selection"];
  #page;
  #saved = null; // The take's last note when it was last saved whole from this page.
  #isPrinting = false;

  constructor(page) {
    this.#page = page;
    const { state, feed, redraw } = page;
    for (const field of all("input.title")) {
      field.addEventListener("change", () => {
        state.shownTake.title = field.value.trim() || null;
        feed.send("name_take", { take: state.shownTake.id, title: field.value.trim() });
        redraw("take");
      });
      field.addEventListener("keydown", ({ key }) => key === "Enter" && field.blur());
    }
    // On an iPad a button takes no focus, so Print would come before the title was handed in.
    addEventListener("pointerdown", ({ target }) => {
      const field = document.activeElement;
      if (field !== target && field?.matches("input.title")) field.blur();
    });
    for (const id of Object.keys(FORMATS)) {
      byId(id).addEventListener("click", () => {
        if (!state.opened && !state.selection) this.#saved = state.lastInTake;
      });
    }
    for (const button of all("button.print")) button.addEventListener("click", () => this.#print());
    for (const button of all("button.chords"))
      button.addEventListener("click", () => this.#chart());
    byId("copy").addEventListener("click", copy);
    byId("selected").addEventListener("click", () => {
      state.selection = null;
      redraw("selection");
    });
    byId("to-present").addEventListener("click", () => {
      state.opened = null;
      redraw("all");
    });
    byId("new-take").addEventListener("click", () => {
      const isSafe = state.isStored || [null, this.#saved].includes(state.lastInTake);
      if (isSafe) this.#startAnew();
      else byId("drop-dialog").showModal();
    });
    byId("drop-take").addEventListener("click", () => this.#startAnew());
    byId("keep-take").addEventListener("click", () => byId("drop-dialog").close());
  }

  draw() {
    const { state, settings } = this.#page;
    const { shownTake: take, selection, opened } = state;
    const isThere = state.connection === "live" && !take.isGone;
    const hasMusic = isThere && take.passages.some(({ hints }) => !hints.hidden);
    for (const field of all("input.title")) {
      if (field !== document.activeElement) field.value = take?.title ?? "";
      setAttributes(field, { disabled: flag(!isThere) });
    }
    for (const button of all("button.print, button.chords")) {
      setAttributes(button, { disabled: flag(!hasMusic) });
    }
    for (const button of all("button.print")) {
      setAttributes(button, { "aria-busy": this.#isPrinting });
    }
    setAttributes(byId("save"), { disabled: flag(!(isThere && take.passages.length > 0)) });
    setAttributes(byId("new-take"), { disabled: flag(state.connection !== "live") });

    const words = selection?.words ?? "";
    setAttributes(byId("selected"), {
      hidden: flag(!selection),
      "aria-label": `Unselect ${words}`,
    });
    byId("selected").textContent = words;
    const what = settings.view === "lead" ? "lead sheet" : "score";
    byId("save-part").textContent = words
      ? `${words}, as a ${what}`
      : `The whole take, as a ${what}`;
    setAttributes(byId("opened"), { hidden: flag(!opened) });
    const [first] = opened?.passages ?? [];
    byId("opened-text").textContent = first ? `Take of ${dayOf(first)}, ${timeOf(first)}` : "";

    const layout = settings.view === "lead" ? { layout: "lead" } : {};
    for (const [id, format] of Object.entries(FORMATS)) {
      const query = format === "musicxml" ? { ...this.#part, ...layout } : {};
      byId(id).href = opened?.address(format, query) ?? route(`take.${format}`, query);
    }
  }

  /** What is selected, as the score's routes take it. */
  get #part() {
    const { words, ...query } = this.#page.state.selection ?? {};
    return query;
  }

  #startAnew() {
    const { state, feed } = this.#page;
    if (state.isStored && state.lastInTake !== null) notify("The last take is kept under Takes.");
    state.opened = null;
    feed.send("new_take");
    byId("drop-dialog").close();
  }

  async #print() {
    if (this.#isPrinting) return;
    this.#isPrinting = true;
    byId("save-dialog").close();
    this.#page.redraw("take");
    try {
      await printScore(this.#page, this.#part);
    } catch (error) {
      notify(`The score could not be printed: ${error.message.split("\n")[0]}`);
    }
    this.#isPrinting = false;
    this.#page.redraw("take");
  }

  /** The chart has the chords that the view has. */
  async #chart() {
    const { state, settings } = this.#page;
    const text = byId("progression");
    const show = (chart, status = "") => {
      text.value = chart;
      text.scrollTop = text.scrollHeight;
      byId("copy").disabled = chart === "";
      byId("copied").textContent = status;
    };
    byId("save-dialog").close();
    byId("chords-dialog").showModal();
    if (settings.view === "staff") return show(chartOfHistory(state.history.notes, settings));
    show("", "Writing the chords…");
    try {
      const layout = layoutOf(settings, 0);
      const address = state.shownTake.address("musicxml", { ...this.#part, ...queryOf(layout) });
      show(chartOfScore(await fetchText(address), layout));
    } catch (error) {
      show("", error.message);
    }
  }
}

function copy() {
  const text = byId("progression");
  if (text.selectionStart === text.selectionEnd) text.select();
  text.focus();
  // The newer clipboard is not there over plain HTTP, which is how a tablet gets the page.
  const isCopied = document.execCommand("copy");
  byId("copied").textContent = isCopied ? "Copied." : "The browser refused. Copy it by hand.";
}
