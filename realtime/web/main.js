// Joins the feed, the state and the views. However many messages come, a frame draws once.

import { setUpDialogs } from "./controls/dialogs.js";
import { KeyControl } from "./controls/key.js";
import { SettingsForm } from "./controls/settings-form.js";
import { notify, Status } from "./controls/status.js";
import { setUpTake } from "./controls/take.js";
import { TempoControl } from "./controls/tempo.js";
import { byId } from "./dom.js";
import { Feed } from "./feed.js";
import { listenToComputerKeys } from "./input/computer-keys.js";
import { Player } from "./input/player.js";
import { listenToScreenKeys } from "./input/screen-keys.js";
import { WebMidi } from "./input/web-midi.js";
import { Announcer } from "./panels/announcer.js";
import { Chord } from "./panels/chord.js";
import { Keyboard } from "./panels/keyboard.js";
import { Names } from "./panels/names.js";
import { asciiName } from "./pitch.js";
import { Settings } from "./settings.js";
import { Staff } from "./staff/staff.js";
import { State } from "./state.js";
import { swapOf } from "./swaps.js";
import { intervalIn } from "./transposition.js";

// Names and signs are measured when they are first drawn, which must be in their own fonts.
await Promise.all(
  ["Bravura", "Academico", "Inter"].map((font) => document.fonts.load(`1em ${font}`)),
);

const changed = new Set();
const feed = new Feed();
const state = new State(redraw);
const settings = new Settings(() => redraw("all"), notify);
const player = new Player(feed, redraw);
const webMidi = new WebMidi(feed, redraw);

// A view has `topics` and a `draw()`, which is called in each frame in which one of them changed.
const page = { state, settings, feed, player, webMidi, redraw, swapName };
const views = [
  SettingsForm,
  Staff,
  Names,
  Chord,
  Keyboard,
  KeyControl,
  TempoControl,
  Status,
  Announcer,
].map((View) => new View(page));

function redraw(...topics) {
  if (changed.size === 0 && topics.length > 0) requestAnimationFrame(draw);
  for (const topic of topics) changed.add(topic);
}

function draw() {
  const topics = new Set(changed);
  changed.clear();
  for (const view of views) {
    if (topics.has("all") || view.topics.some((topic) => topics.has(topic))) view.draw(topics);
  }
}

function swapName(note) {
  const twin = swapOf(note, state.key.local, intervalIn(settings.transpose, state.key));
  feed.send("prefer", { name: asciiName(twin) });
}

function receive(message) {
  if (message.type === "notice" || message.type === "error") notify(message.message);
  if (message.type === "hello") player.forget();
  redraw(...state.apply(message));
}

function reset() {
  player.letGo();
  feed.send("reset");
  state.forget();
  redraw("all");
}

/** Playing a MIDI keyboard does not count as activity, so the screen would go to sleep. */
function stayAwake() {
  if (!document.hidden) navigator.wakeLock?.request().catch(() => {});
}

setUpDialogs();
setUpTake(page);
listenToComputerKeys(player);
listenToScreenKeys(player);
byId("reset").addEventListener("click", reset);
document.addEventListener("visibilitychange", stayAwake);
stayAwake();
redraw("all");
feed.connect(receive);
