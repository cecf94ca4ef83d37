// Earlier takes: the daemon's list of them, and the dialog that opens or deletes one.

import { byId, html, keepOnly, setAttributes } from "../dom.js";
import { fetchText, route } from "../feed.js";
import { keyName, withSigns } from "../naming.js";
import { layoutOf } from "../score/engraver.js";
import { MARGIN, System } from "../score/system.js";
import { dayOf, Take, timeOf } from "../take.js";
import { notify } from "./status.js";

const AT_A_TIME = 20;
const OPENING_WIDTH = 700;
const RESTARTED = {
  kept: "midispell was started again. The take before is safe, under Takes.",
  gone: "midispell was started again, and had kept no take. Print this one from the browser’s menu before you play.",
};

export class TakeList {
  topics = ["takes"];
  #page;
  #listed = [];
  #most = AT_A_TIME;
  #rows = new Map(); // By all that they show.
  #openings = Promise.resolve(); // Their first bars are fetched one after the other.
  #isAsking = false;
  #isStale = false;
  #doomed = null;
  #inView = new IntersectionObserver((entries) => this.#approach(entries));

  constructor(page) {
    this.#page = page;
    byId("takes").addEventListener("click", () => {
      this.#most = AT_A_TIME;
      this.#refresh();
      page.redraw("takes");
    });
    byId("more-takes").addEventListener("click", () => {
      this.#most += AT_A_TIME;
      page.redraw("takes");
    });
    byId("spare-take").addEventListener("click", () => byId("delete-dialog").close());
    byId("delete-take").addEventListener("click", () => {
      page.feed.send("delete_take", { take: this.#doomed });
      byId("delete-dialog").close();
    });
  }

  hear({ type }) {
    const isNeeded = this.#page.state.opened || byId("takes-dialog").open;
    if (type === "takes" || (isNeeded && ["hello", "new_take"].includes(type))) this.#refresh();
  }

  draw() {
    const { state, settings } = this.#page;
    if (!byId("takes-dialog").open) return;
    const shown = this.#listed.slice(0, this.#most);
    const keys = shown.map((entry, index) => {
      const isNewDay = index === 0 || dayOf(entry) !== dayOf(shown[index - 1]);
      const isPresent = entry.id === state.take.id;
      return JSON.stringify([entry, isNewDay, isPresent, layoutOf(settings, 0)]);
    });
    keepOnly(this.#rows, keys);
    for (const [index, key] of keys.entries()) {
      if (this.#rows.has(key)) continue;
      this.#rows.set(key, this.#row(...JSON.parse(key)));
      const list = byId("take-list");
      list.insertBefore(this.#rows.get(key).element, list.children[index] ?? null);
    }
    setAttributes(byId("more-takes"), { hidden: this.#listed.length > this.#most ? null : "" });
    byId("takes-note").textContent = !state.isStored
      ? "This midispell keeps no takes on disk. Save what you want to keep."
      : shown.length === 0
        ? "Nothing has been played yet. All that you play is kept here."
        : "Open a take to name, correct, print or save it.";
  }

  async #refresh() {
    this.#isStale = true;
    if (this.#isAsking) return;
    this.#isAsking = true;
    try {
      while (this.#isStale) {
        this.#isStale = false;
        await this.#learn(JSON.parse(await fetchText(route("takes.json"))));
      }
    } catch (error) {
      if (error.status && byId("takes-dialog").open) notify(error.message);
    }
    this.#isAsking = false;
  }

  async #learn({ takes }) {
    const { state, redraw } = this.#page;
    const { take, opened } = state;
    const entryOf = ({ id }) => takes.find((entry) => entry.id === id);
    this.#listed = takes;
    for (const each of [take, opened]) if (each && entryOf(each)) each.title = entryOf(each).title;
    if (opened?.isGone && !opened.isLookedFor) {
      opened.isLookedFor = true;
      notify(entryOf(opened) ? RESTARTED.kept : RESTARTED.gone);
      if (entryOf(opened)) (await load(opened)).isGone = false;
    } else if (opened && !opened.isGone && !entryOf(opened)) {
      state.opened = null; // It was deleted.
    }
    redraw("take", "takes");
  }

  #row(entry, isNewDay, isPresent) {
    const { settings } = this.#page;
    const name = entry.title || "Untitled";
    const [tonic, mode] = entry.key?.split(" ") ?? [];
    const facts = [
      isPresent ? "Now" : timeOf(entry),
      lengthOf(entry.seconds),
      tonic && keyName({ tonic, mode }, settings.names),
    ];
    const about = html("span", {}, ...withSigns(facts.filter(Boolean).join(" · ")));
    const opening = html("span", { class: "opening", "aria-hidden": true, "data-id": entry.id });
    const open = html("button", { class: "open-take" }, html("strong", {}, name), about, opening);
    const label = `Delete ${name}, ${timeOf(entry)}`;
    const remove = html("button", { class: "plain", "aria-label": label }, "Delete");
    open.addEventListener("click", () => this.#open(entry));
    remove.addEventListener("click", () => {
      this.#doomed = entry.id;
      byId("delete-name").textContent = `${name}, ${dayOf(entry)}, ${timeOf(entry)}`;
      byId("delete-dialog").showModal();
    });
    this.#inView.observe(opening);
    const day = isNewDay ? html("h3", {}, dayOf(entry)) : "";
    return { element: html("li", {}, day, html("div", {}, open, isPresent ? "" : remove)) };
  }

  async #open({ id }) {
    const { state, settings, redraw } = this.#page;
    try {
      state.opened = id === state.take.id ? null : await load(new Take(id));
    } catch (error) {
      notify(error.message);
    }
    byId("takes-dialog").close();
    if (settings.view === "staff") settings.choose("view", "score");
    redraw("all");
  }

  #approach(entries) {
    for (const { target } of entries.filter(({ isIntersecting }) => isIntersecting)) {
      this.#inView.unobserve(target);
      // A row does without its first bars if they cannot be had. Opening the take says why.
      this.#openings = this.#openings.then(() => this.#drawOpening(target)).catch(() => {});
    }
  }

  async #drawOpening(element) {
    const { settings, engraver } = this.#page;
    if (!element.isConnected) return;
    const take = await load(new Take(element.dataset.id));
    const { number } = take.passages.find(({ hints }) => !hints.hidden);
    const score = await fetchText(take.address("musicxml", { passage: number, layout: "lead" }));
    const own = { isPaper: true, hasChords: true, hasNumerals: false };
    const layout = { ...layoutOf(settings, OPENING_WIDTH - 2 * MARGIN), ...own };
    const { systems } = await engraver.ask({ layout, score, isClosed: true, mostSystems: 1 });
    element.style.setProperty("--full", OPENING_WIDTH);
    element.replaceChildren(new System(systems[0].picture, layout, settings).element);
  }
}

async function load(take) {
  const { title, passages } = JSON.parse(await fetchText(take.address("json")));
  take.title = title;
  for (const passage of passages) take.putPassage(passage);
  return take;
}

function lengthOf(seconds) {
  const minutes = Math.round(seconds / 60);
  if (seconds < 90) return `${Math.max(1, Math.round(seconds))} s`;
  return minutes < 60 ? `${minutes} min` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}
