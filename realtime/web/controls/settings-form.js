// The settings dialog, and the settings that the style sheets carry out.

import { byId, html, setAttributes } from "../dom.js";
import { route } from "../feed.js";
import { CHOICES, DEFAULTS, PANELS } from "../settings.js";

const prefersDark = matchMedia("(prefers-color-scheme: dark)");

export class SettingsForm {
  topics = [];
  #settings;
  #form = byId("settings-form");

  constructor({ settings, redraw }) {
    this.#settings = settings;
    for (const [name, choices] of Object.entries({ ...CHOICES, panels: PANELS })) {
      const type = name === "panels" ? "checkbox" : "radio";
      const options = Object.entries(choices).map(([value, words]) =>
        html("label", {}, html("input", { type, name, value }), html("span", {}, words)),
      );
      byId(`choose-${name}`).append(...options);
    }
    this.#form.addEventListener("change", ({ target }) => this.#take(target));
    prefersDark.addEventListener("change", () => redraw("all"));
    byId("save-midi").href = route("take.mid");
    byId("save-table").href = route("take.tsv");
    byId("save-score").href = route("take.musicxml");
  }

  draw() {
    const settings = this.#settings;
    for (const input of this.#form.querySelectorAll("input")) {
      input.checked = [settings[input.name]].flat().includes(input.value);
    }
    // Light letters with a shadow can be read over most pictures.
    const automatic = settings.overlay || prefersDark.matches ? "dark" : "light";
    setAttributes(document.documentElement, {
      "data-theme": settings.theme === "auto" ? automatic : settings.theme,
      "data-overlay": settings.overlay ? "" : null,
      "data-panels": settings.panels.join(" "),
    });
    byId("overlay-link").href = this.#overlayUrl();
  }

  #take(input) {
    if (input.name !== "panels") return this.#settings.choose(input.name, input.value);
    const panels = new FormData(this.#form).getAll("panels");
    // The last panel stays.
    this.#settings.choose("panels", panels.length > 0 ? panels : [input.value]);
  }

  #overlayUrl() {
    const url = route(".");
    url.searchParams.set("overlay", "1");
    for (const name of Object.keys(CHOICES)) {
      const value = this.#settings[name];
      if (value !== DEFAULTS[name]) url.searchParams.set(name, value);
    }
    return `${url}&panels=${this.#settings.panels}`;
  }
}
