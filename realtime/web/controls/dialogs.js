// A button with `data-opens` opens that dialog. Its cross, Escape or a click beside it closes it.

import { byId } from "../dom.js";

export function setUpDialogs() {
  for (const button of document.querySelectorAll("[data-opens]")) {
    const dialog = byId(button.dataset.opens);
    let byPointer = false;
    button.addEventListener("click", ({ detail }) => {
      byPointer = detail > 0;
      dialog.showModal();
    });
    // The focus comes back to the button, where it would take the space bar from the pedal.
    dialog.addEventListener("close", () => byPointer && button.blur());
  }
  for (const dialog of document.querySelectorAll("dialog")) {
    dialog.querySelector(".close").addEventListener("click", () => dialog.close());
    // The dialog's content covers it, so only its backdrop is a target itself.
    dialog.addEventListener("click", ({ target }) => target === dialog && dialog.close());
  }
}
