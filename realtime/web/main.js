// Joins the feed, the state and the views.

import { Click } from "./controls/click.js";
import { setUpDialogs } from "./controls/dialogs.js";
import { KeyControl } from "./controls/key.js";
import { SettingsForm } from "./controls/settings-form.js";
import { notify, Status } from "./controls/status.js";
import { TakeControl } from "./controls/take.js";
import { TakeList } from "./controls/take-list.js";
import { TempoControl } from "./controls/tempo.js";
import { Views } from "./controls/views.js";
import { byId } from "./dom.js";
import { Feed } from "./feed.js";
import { Frames } from "./frames.js";
import { listenToComputerKeys } from "./input/computer-keys.js";
import { Player } from "./input/player.js";
import { listenToScreenKeys } from "./input/screen-keys.js";
import { WebMidi } from "./input/web-midi.js";
import { Announcer } from "./panels/announcer.js";
import { Chord } from "./panels/chord.js";
import { Keyboard } from "./panels/keyboard.js";
import { Names } from "./panels/names.js";
import { asciiName } from "./pitch.js";
import { Engraver } from "./score/engraver.js";
import { Score } from "./score/score.js";
import { Settings } from "./settings.js";
import { Staff } from "./staff/staff.js";
import { State } from "./state.js";
import { swapOf } from "./swaps.js";
import { intervalIn } from "./transposition.js";

// Names and signs are measured when they are first drawn, which must be in their own fonts.
await Promise.allSettled(
  ["Bravura", "Academico", "Inter"].map((font) => document.fonts.load(`1em ${font}`)),
);

const frames = new Frames();
const redraw = (...topics) => frames.redraw(topics);
const feed = new Feed();
const state = new State(redraw);
const settings = new Settings(() => redraw("all"), notify);
const player = new Player(feed, redraw);
const webMidi = new WebMidi(feed, redraw);

const page = { state, settings, feed, player, webMidi, engraver: new Engraver(), redraw, swapName };
frames.add(page, [
  SettingsForm,
  Names,
  Views,
  Staff,
  Score,
  Chord,
  Keyboard,
  KeyControl,
  TempoControl,
  Click,
  TakeControl,
  TakeList,
  Status,
  Announcer,
]);

function swapName(note) {
  const twin = swapOf(note, state.key.local, intervalIn(settings.transpose, state.key));
  feed.send("prefer", { name: asciiName(twin) });
}

function receive(message) {
  if (message.type === "notice" || message.type === "error") notify(message.message);
  if (message.type === "hello") player.forget();
  if (message.state?.not_saved) notify(message.state.not_saved);
  if (message.demo) settings.suggest("view", "score");
  redraw(...state.apply(message));
  frames.tell("hear", message);
}

function reset() {
  player.letGo();
  feed.send("reset");
  state.forget();
  frames.tell("forget");
  redraw("all");
}

/** Playing a MIDI keyboard does not count as activity, so the screen would go to sleep. */
function stayAwake() {
  if (!document.hidden) navigator.wakeLock?.request().catch(() => {});
}

setUpDialogs();
listenToComputerKeys(player);
listenToScreenKeys(player);
byId("reset").addEventListener("click", reset);
document.addEventListener("visibilitychange", stayAwake);
stayAwake();
redraw("all");
feed.connect(receive);
