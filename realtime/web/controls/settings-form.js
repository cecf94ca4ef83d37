// The settings dialog, and the settings that the style sheets carry out.

import { byId, html, setAttributes } from "../dom.js";
import { route } from "../feed.js";
import { spoken, withSigns } from "../naming.js";
import { CHOICES, DEFAULTS, PANELS, SWITCHES } from "../settings.js";

const prefersDark = matchMedia("(prefers-color-scheme: dark)");

/** The engine's settings. An empty value stands for the feed's null. */
const SHARED = {
  signature: { piece: "Keep it through a piece", passage: "Follow each passage" },
  lean: { "": "As played", sharps: "Sharps", flats: "Flats" },
  chords: { all: "Both staves", lower: "The lower staff" },
};

function option(type, name, value, words) {
  const input = html("input", { type, name, value, "aria-label": spoken(words) });
  return html("label", {}, input, html("span", {}, ...withSigns(words)));
}

export class SettingsForm {
  topics = ["settings"];
  #page;
  #form = byId("settings-form");

  constructor(page) {
    this.#page = page;
    for (const [name, choices] of Object.entries({ ...CHOICES, ...SHARED, panels: PANELS })) {
      const type = name === "panels" ? "checkbox" : "radio";
      for (const [value, words] of Object.entries(choices)) {
        byId(`choose-${name}`).append(option(type, name, value, words));
      }
    }
    for (const [name, words] of Object.entries(SWITCHES)) {
      byId("choose-switches").append(option("checkbox", name, "on", words));
    }
    this.#form.addEventListener("change", ({ target }) => this.#take(target));
    prefersDark.addEventListener("change", () => page.redraw("all"));
  }

  draw() {
    const { settings, state } = this.#page;
    for (const input of this.#form.querySelectorAll("input")) {
      const { name, value } = input;
      if (name in SHARED) input.checked = (state.settings[name] ?? "") === value;
      else if (name in SWITCHES) input.checked = settings.shows(name);
      else input.checked = [settings[name]].flat().includes(value);
    }
    // Light letters with a shadow can be read over most pictures.
    const automatic = settings.overlay || prefersDark.matches ? "dark" : "light";
    setAttributes(document.documentElement, {
      "data-theme": settings.theme === "auto" ? automatic : settings.theme,
      "data-overlay": settings.overlay ? "" : null,
      "data-view": settings.view,
      "data-engraved": settings.view === "staff" ? null : "",
      "data-panels": settings.panels.join(" "),
    });
    byId("overlay-link").href = this.#overlayUrl();
  }

  #take({ name, value, checked }) {
    const { settings, feed, redraw } = this.#page;
    if (name in SHARED) {
      feed.send("set", { [name]: value || null });
      redraw("settings"); // The form shows what the daemon says, also if it cannot be reached.
    } else if (name in SWITCHES) {
      settings.choose(name, checked ? "on" : "off");
    } else if (name === "panels") {
      const panels = new FormData(this.#form).getAll("panels");
      settings.choose("panels", panels.length > 0 ? panels : [value]); // The last panel stays.
    } else {
      settings.choose(name, value);
    }
  }

  #overlayUrl() {
    const { settings } = this.#page;
    const url = route(".");
    url.searchParams.set("overlay", "1");
    for (const name of Object.keys({ ...CHOICES, ...SWITCHES })) {
      if (settings[name] !== DEFAULTS[name]) url.searchParams.set(name, settings[name]);
    }
    return `${url}&panels=${settings.panels}`;
  }
}
