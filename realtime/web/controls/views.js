// The buttons that choose between the running staff, the score and the lead sheet.

import { byId, setAttributes } from "../dom.js";

export class Views {
  topics = [];
  #page;
  #buttons = [...byId("views").children];

  constructor(page) {
    this.#page = page;
    for (const button of this.#buttons) {
      button.addEventListener("click", () => {
        const { state, settings } = page;
        if (button.value === "staff") state.opened = null; // The staff shows only the present.
        if (!settings.panels.includes("staff")) {
          settings.choose("panels", [...settings.panels, "staff"]);
        }
        settings.choose("view", button.value);
      });
    }
  }

  draw() {
    for (const button of this.#buttons) {
      setAttributes(button, { "aria-pressed": button.value === this.#page.settings.view });
    }
  }
}
