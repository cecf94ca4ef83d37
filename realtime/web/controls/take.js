// Saving the take, starting a new one, and its chords as text.

import { byId } from "../dom.js";
import { route } from "../feed.js";
import { progressionOf } from "../progression.js";

export function setUpTake({ state, settings, feed }) {
  let saved = null; // The take's last note when it was last saved from this page.
  for (const link of document.querySelectorAll("a[download]")) {
    link.href = route(link.getAttribute("href"));
    link.addEventListener("click", () => {
      saved = state.lastInTake;
    });
  }

  const startAnew = () => {
    feed.send("new_take");
    byId("drop-dialog").close();
    byId("settings-dialog").close();
  };
  byId("new-take").addEventListener("click", () => {
    if (state.lastInTake === null || state.lastInTake === saved) startAnew();
    else byId("drop-dialog").showModal();
  });
  byId("drop-take").addEventListener("click", startAnew);
  byId("keep-take").addEventListener("click", () => byId("drop-dialog").close());

  const text = byId("progression");
  byId("chords").addEventListener("click", () => {
    text.value = progressionOf(state.history.notes, settings);
    text.scrollTop = text.scrollHeight;
    byId("copy").disabled = text.value === "";
    byId("copied").textContent = "";
  });
  byId("copy").addEventListener("click", () => {
    if (text.selectionStart === text.selectionEnd) text.select();
    text.focus();
    // The newer clipboard is not there over plain HTTP, which is how a tablet gets the page.
    const isCopied = document.execCommand("copy");
    byId("copied").textContent = isCopied ? "Copied." : "The browser refused. Copy it by hand.";
  });
}
