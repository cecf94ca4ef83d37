// The printed page: the daemon's score of a take or of a selection, engraved for A4 or Letter.

import { byId, html } from "../dom.js";
import { fetchText } from "../feed.js";
import { withSigns } from "../naming.js";
import { dayOf } from "../take.js";
import { layoutOf, queryOf } from "./engraver.js";
import { MARGIN, System } from "./system.js";

const PAPER = 1040; // Across A4 or Letter, this makes a staff 7 mm high.
const INSTRUMENTS = {
  Bb: "Trumpet or clarinet in B♭",
  tenor: "Tenor saxophone in B♭",
  Eb: "Alto saxophone in E♭",
  F: "Horn in F",
  octave: "Guitar or bass, sounding an octave lower",
};

/** Fill the sheet that only a printer sees, and open the browser's dialog. `part` is a query. */
export async function printScore({ state, settings, engraver }, part) {
  const take = state.shownTake;
  const layout = { ...layoutOf(settings, PAPER - 2 * MARGIN), isPaper: true };
  const score = await fetchText(take.address("musicxml", { ...part, ...queryOf(layout) }));
  const { systems } = await engraver.ask({ layout, score, isClosed: true });
  const title = take.title || dayOf(take.passages[0]);
  const paper = byId("paper");
  paper.style.setProperty("--full", PAPER);
  paper.replaceChildren(
    html("h2", {}, title),
    html("p", {}, ...withSigns(INSTRUMENTS[settings.transpose] ?? "")),
    ...systems.map(({ picture }) => new System(picture, layout, settings).element),
  );
  const tab = document.title;
  document.title = title; // It names a PDF.
  document.documentElement.toggleAttribute("data-printing", true);
  // An iPad says `afterprint` before it has made its pages, so the sheet stays until the next touch.
  const putAway = () => {
    document.title = tab;
    document.documentElement.toggleAttribute("data-printing", false);
    paper.replaceChildren();
    for (const type of ["pointerdown", "keydown"]) removeEventListener(type, putAway, true);
  };
  for (const type of ["pointerdown", "keydown"]) addEventListener(type, putAway, true);
  print();
}
