// The home and the local key, the dialog that fixes or frees it, and the swapped names.

import { byId, html, setAttributes } from "../dom.js";
import { fixedName, keyName, spoken, withSigns, write } from "../naming.js";
import { asciiName, parseSpelling, spellingAt } from "../pitch.js";
import { intervalFor, intervalIn, movedKey, movedSpelling } from "../transposition.js";

const MOST_ACCIDENTALS = 7;
const TONIC_ABOVE_SIGNATURE = { major: 0, minor: 3 }; // In fifths.

const INSTRUMENTS = { Bb: " for B♭", tenor: " for B♭", Eb: " for E♭", F: " for F" };

const isSame = (one, other) => one.tonic === other.tonic && one.mode === other.mode;

export class KeyControl {
  topics = ["key"];
  #page;
  #buttons = new Map(); // By key, at concert pitch.

  constructor(page) {
    this.#page = page;
    for (let fifths = -MOST_ACCIDENTALS; fifths <= MOST_ACCIDENTALS; fifths++) {
      const row = html("div", {}, html("span", { "aria-hidden": true }));
      for (const [mode, above] of Object.entries(TONIC_ABOVE_SIGNATURE)) {
        const key = { tonic: asciiName(spellingAt(fifths + above)), mode, fifths };
        const button = html("button");
        button.addEventListener("click", () => this.#fix(`${key.tonic} ${mode}`));
        this.#buttons.set(key, button);
        row.append(button);
      }
      byId("key-choices").append(row);
    }
    byId("free-key").addEventListener("click", () => this.#fix(null));
  }

  draw(topics) {
    const { key } = this.#page.state;
    const { home, local, locked, preferred } = key;
    const { names, transpose } = this.#page.settings;
    const isKnown = key.heard || locked;
    const caption = (locked ? "Fixed key" : "Key") + (INSTRUMENTS[transpose] ?? "");
    const homeName = keyName(movedKey(home, intervalFor(transpose, home.fifths)), names);
    const value = isKnown ? homeName : "Listening…";
    write(byId("key-caption"), caption);
    write(byId("home-key"), value);
    write(byId("local-key"), keyName(movedKey(local, intervalIn(transpose, key)), names));
    byId("local-key").parentElement.classList.toggle("at-home", isSame(home, local));
    byId("key-panel").classList.toggle("unheard", !isKnown);
    setAttributes(byId("key"), { "aria-label": spoken(`${caption}: ${value}`) });
    setAttributes(byId("free-key"), { "aria-pressed": !locked });
    if (topics.has("all")) this.#nameChoices();
    for (const [choice, button] of this.#buttons) {
      setAttributes(button, { "aria-pressed": locked && isSame(choice, home) });
    }
    const chips = preferred.map((name) => this.#chip(name));
    if (chips.map((chip) => chip.textContent).join("") !== byId("preferred").textContent) {
      byId("preferred").replaceChildren(...chips);
    }
  }

  #nameChoices() {
    const { names, transpose } = this.#page.settings;
    for (const [key, button] of this.#buttons) {
      const written = movedKey(key, intervalFor(transpose, key.fifths));
      const { fifths } = written;
      const row = button.parentElement;
      write(row.firstChild, fifths === 0 ? "" : Math.abs(fifths) + (fifths > 0 ? "♯" : "♭"));
      row.hidden = fifths < key.fifths; // It had to be respelled, and its twin is in the list.
      write(button, keyName(written, names));
      setAttributes(button, { "aria-label": spoken(keyName(written, names)) });
    }
  }

  #fix(key) {
    this.#page.feed.send("set_key", { key });
    byId("key-dialog").close();
  }

  #chip(name) {
    const { state, settings } = this.#page;
    const interval = intervalIn(settings.transpose, state.key);
    const text = fixedName(movedSpelling(parseSpelling(name), interval), settings.names);
    const label = `Stop preferring ${spoken(text)}`;
    const chip = html("button", { title: label, "aria-label": label }, ...withSigns(text));
    chip.addEventListener("click", () => this.#page.feed.send("prefer", { name, on: false }));
    return chip;
  }
}
