// The connection, the inputs, what is wrong with them, and notices.

import { byId, html } from "../dom.js";
import { token } from "../feed.js";

const FOR_PROGRAMS = /^midispell$|^Midi Through/; // Inputs that are always there.
const NOTICE_MS = 12_000;
const MOST_NOTICES = 3;
const CONNECTIONS = { connecting: "Connecting", live: "Connected", lost: "Reconnecting" };
const LOST = "The connection to midispell is lost. This page reconnects when it runs again.";
const WHERE = {
  stored: " What you played is kept on its computer, and will be under Takes.",
  unstored: " It keeps no takes on disk: print what is on show from the browser’s menu.",
};
const LOST_WITH_TOKEN = "The connection is lost. If midispell was restarted, open its new link.";

/** Show a line of text for a while, or until it is clicked. */
export function notify(text) {
  const notices = byId("notices");
  if ([...notices.children].some((notice) => notice.textContent === text)) return;
  const notice = html("button", { title: "Dismiss" }, text);
  notice.addEventListener("click", () => notice.remove());
  setTimeout(() => notice.remove(), NOTICE_MS);
  notices.append(notice);
  if (notices.children.length > MOST_NOTICES) notices.firstChild.remove();
}

/** The keyboards among the inputs. With none and no problem, the user has chosen the others. */
function summaryOf(inputs, problem) {
  if (inputs.length === 0) return "No MIDI input";
  const keyboards = inputs.filter((name) => !FOR_PROGRAMS.test(name));
  return keyboards.join(", ") || (problem ? "No keyboard" : inputs.join(", "));
}

export class Status {
  topics = ["ports"];
  #page;
  #dismissed = null;

  constructor(page) {
    this.#page = page;
    byId("dismiss").addEventListener("click", () => {
      this.#dismissed = page.state.ports.problem;
      page.redraw("ports");
    });
    for (const button of document.querySelectorAll(".web-midi")) {
      button.addEventListener("click", () =>
        page.webMidi.start().catch((error) => {
          byId("inputs-dialog").close();
          notify(`The browser gives no access to MIDI: ${error.message}`);
        }),
      );
    }
  }

  draw() {
    const { state, webMidi } = this.#page;
    const { inputs, problem } = state.ports;
    const daemonIsDeaf = problem !== null && inputs.length === 0;
    // Otherwise a keyboard would be heard twice.
    if (!daemonIsDeaf) webMidi.stop();
    const names = [...inputs, ...webMidi.inputs.map((name) => `${name} (browser)`)];
    document.body.dataset.connection = state.connection;
    if (byId("connection").textContent !== CONNECTIONS[state.connection]) {
      byId("connection").textContent = CONNECTIONS[state.connection];
    }
    byId("input-names").textContent = summaryOf(names, problem);
    byId("input-list").replaceChildren(...names.map((name) => html("li", {}, name)));
    byId("input-problem").textContent = problem ?? "";
    const where = state.take?.passages.length ? WHERE[state.isStored ? "stored" : "unstored"] : "";
    const lost = (token ? LOST_WITH_TOKEN : LOST) + where;
    byId("lost").textContent = state.connection === "lost" ? lost : "";
    byId("problem-text").textContent = problem ?? "";
    byId("problem").hidden = problem === null || problem === this.#dismissed || webMidi.running;
    for (const button of document.querySelectorAll(".web-midi")) {
      button.hidden = !(daemonIsDeaf && webMidi.canStart);
    }
  }
}
