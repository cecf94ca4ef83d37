// Choosing bars, a passage or a note in the score, by pointer and by keys.

import { byId, setAttributes } from "../dom.js";
import { labelOf, spokenLabel } from "../naming.js";

const STEPS = { ArrowLeft: -1, ArrowRight: 1 };

const idsOf = (bar) => bar.notes.map(({ id }) => id);

/**
 * It keeps `state.selection`: null, a `passage`'s number, or the notes `from` and `to`, whose bars
 * are meant. Ids stay true when the bars are written again.
 */
export class Selector {
  #page;
  #passages;
  #chosen = null; // The number of the passage that was last pointed at.
  #anchor = null; // The notes of the bar at which the selection began, and at which it ends.
  #edge = null;
  #asking = null; // While a note is asked for: who gets it, and the one that the keys are at.

  /** `passages` gives those on the paper. */
  constructor(page, passages) {
    this.#page = page;
    this.#passages = passages;
    byId("score").addEventListener("click", (event) => this.#tap(event));
    byId("score").addEventListener("keydown", (event) => this.#obey(event));
  }

  /** The passage that corrections are for: the last one pointed at, or else the newest. */
  get passage() {
    const passages = this.#passages();
    const isChosen = ({ told }) => told.number === this.#chosen?.number;
    const isStillMeant = this.#chosen?.among === passages.length;
    const chosen = isStillMeant && passages.find(isChosen);
    return chosen || passages.findLast(({ isHidden }) => !isHidden) || passages.at(-1);
  }

  get isAsking() {
    return this.#asking !== null;
  }

  clear() {
    this.#chosen = this.#asking = null;
    this.select(null);
  }

  select(selection) {
    this.#page.state.selection = selection;
    this.#page.redraw("selection");
  }

  selectPassage(passage) {
    const { number } = passage.told;
    this.#choose(passage);
    this.select(this.#page.state.selection?.passage === number ? null : { passage: number });
  }

  /** The next note that is tapped, or stepped to and entered, goes to `answer`. Null ends that. */
  askForNote(answer) {
    this.#asking = answer && { answer, id: null };
    this.select(null);
    if (answer) byId("score").focus({ preventScroll: true });
  }

  draw() {
    const { selection } = this.#page.state;
    const passages = this.#passages();
    const current = this.passage;
    const whole = passages.find(({ told }) => told.number === selection?.passage)?.told;
    const [from, to] = whole ? [whole.first, whole.last] : [selection?.from, selection?.to];
    for (const passage of passages) {
      const isCurrent = passage === current && passages.length > 1;
      setAttributes(passage.element, { "aria-current": isCurrent ? "true" : null });
      for (const system of passage.systems) system.mark(from, to, this.#asking?.id);
    }
    byId("score").classList.toggle("asking", this.isAsking);
    const isIn = ({ bar }) => idsOf(bar).some((id) => id >= from && id <= to);
    const bars = selection && !whole ? this.#bars().filter(isIn) : [];
    const [first, last] = [bars[0], bars.at(-1)];
    if (whole) selection.words = `Passage ${whole.number}`;
    else if (first === last && first) selection.words = `Bar ${first.bar.number}`;
    else if (first?.passage === last?.passage && first) {
      selection.words = `Bars ${first.bar.number}–${last.bar.number}`;
    } else if (first) selection.words = `${bars.length} bars`;
  }

  #choose(passage) {
    this.#chosen = { number: passage.told.number, among: this.#passages().length };
  }

  /** The bars on the paper in which a note is struck, each with its `system` and `passage`. */
  #bars() {
    return this.#passages().flatMap((passage) =>
      passage.systems.flatMap((system) =>
        system.picture.bars
          .filter(({ notes }) => notes.length > 0)
          .map((bar) => ({ bar, system, passage })),
      ),
    );
  }

  /** A tap selects a bar, and a second one all bars up to it. One on the selection drops it. */
  #tap({ target, clientX, clientY }) {
    const own = this.#bars().filter(({ system }) => system.element.contains(target));
    if (own.length === 0) return;
    const { system, passage } = own[0];
    const { bar, id } = system.at(clientX, clientY);
    this.#choose(passage);
    if (this.#asking) return this.#answer(passage, id);
    const { from, to } = this.#page.state.selection ?? {};
    const isInside = idsOf(bar).some((each) => each >= from && each <= to);
    if (isInside) this.select(null);
    else this.#reach(bar, from !== undefined);
  }

  #reach(bar, isExtending) {
    this.#edge = idsOf(bar);
    if (!isExtending) this.#anchor = this.#edge;
    const ids = [...this.#anchor, ...this.#edge];
    this.select({ from: Math.min(...ids), to: Math.max(...ids) });
  }

  #answer(passage, id) {
    const { answer } = this.#asking;
    this.askForNote(null);
    answer(passage, id);
  }

  #obey(event) {
    const { key, shiftKey, ctrlKey, metaKey, altKey, target } = event;
    if (target !== byId("score") || ctrlKey || metaKey || altKey) return;
    if (key === "Escape" && (this.#asking || this.#page.state.selection)) this.askForNote(null);
    else if (key === "Enter" && this.#asking?.passage) {
      this.#answer(this.#asking.passage, this.#asking.id);
    } else if (key in STEPS && this.#asking) this.#stepNote(STEPS[key]);
    else if (key in STEPS) this.#stepBar(STEPS[key], shiftKey);
    else return;
    event.preventDefault();
  }

  #stepBar(step, isExtending) {
    const bars = this.#bars();
    const isRange = this.#page.state.selection?.from !== undefined;
    const at = isRange ? bars.findIndex(({ bar }) => idsOf(bar).includes(this.#edge[0])) : -1;
    const next = at < 0 ? this.#entry(bars, step) : bars[at + step];
    if (!next) return;
    this.#choose(next.passage);
    this.#reach(next.bar, isRange && isExtending);
    next.system.element.scrollIntoView({ block: "nearest" });
  }

  #stepNote(step) {
    const notes = this.#bars().flatMap((place) =>
      place.bar.notes
        .filter(({ start }, index, all) => start !== all[index + 1]?.start)
        .map((note) => ({ ...place, note })),
    );
    const at = notes.findIndex(({ note }) => note.id === this.#asking.id);
    const next = at < 0 ? this.#entry(notes, step) : notes[at + step];
    if (!next) return;
    const { note, bar, passage, system } = next;
    Object.assign(this.#asking, { id: note.id, passage });
    system.element.scrollIntoView({ block: "nearest" });
    const name = spokenLabel(labelOf(note, bar.key, this.#page.settings));
    byId("announcer").textContent = `${name} in bar ${bar.number}`;
    this.#page.redraw("selection");
  }

  /** The right arrow comes in at the passage's beginning, and the left at its end. */
  #entry(places, step) {
    const current = this.passage;
    return places.filter(({ passage }) => passage === current).at(step > 0 ? 0 : -1);
  }
}
