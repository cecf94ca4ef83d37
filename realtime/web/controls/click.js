// The click: the daemon keeps the beat, and this page sounds it a little ahead of each `beat`.

import { byId, setAttributes } from "../dom.js";
import { beatsIn } from "./tempo.js";

const USUAL_BPM = 80; // For a click that is asked for with no tempo.
const REMEMBERED_BEATS = 16;
const AHEAD_MS = 400; // Beats are planned at least this far, so that a busy page drops none.
const WAKING_MS = 500;
const TOO_LATE_MS = 120;
const PITCHES = { counted: 1760, first: 1320, other: 880 };
const RING_S = 0.05;
const LONGEST_LATENCY_S = 0.5;

export class Click {
  topics = ["click", "beat"];
  #page;
  #audio = null;
  #output = null; // Cutting this silences the beats that are planned.
  #isWanted = false; // Only the page that asked makes a sound.
  #start = null; // The daemon's time of the first beat, while a click runs.
  #next = 0; // The first beat that is not planned yet.
  #delays = []; // From the daemon's time of the latest beats to the page's time of their arrival.
  #count = null;
  #ownBpm = null; // The tempo that this page set for its click, until someone sets another.

  constructor(page) {
    this.#page = page;
    byId("click").addEventListener("click", () => this.#toggle());
    addEventListener("pagehide", () => this.#clearOwnTempo());
  }

  /** Take in any message of the feed, once the state has. */
  hear(message) {
    if (message.type === "click") this.#restart(message.start);
    else if (message.type === "tempo" && message.bpm !== this.#ownBpm) this.#ownBpm = null;
    else if (message.type === "closed") this.#restart(null);
    else if (message.type === "hello") this.#start = message.state.click.start;
    else if (message.type === "beat" && this.#start !== null) this.#beat(message);
  }

  draw() {
    setAttributes(byId("click"), { "aria-pressed": this.#isWanted });
    setAttributes(byId("tap"), { disabled: this.#start === null ? null : "" });
    setAttributes(byId("count-in"), { hidden: this.#count === null ? "" : null });
    if (this.#count !== null) byId("count-in").textContent = this.#count;
  }

  async #toggle() {
    const { feed, state, redraw } = this.#page;
    if (state.connection !== "live") return;
    this.#isWanted = !this.#isWanted;
    if (this.#isWanted) {
      // Or an iPad whose switch is at silent plays nothing.
      if (navigator.audioSession) navigator.audioSession.type = "playback";
      this.#audio ??= new AudioContext({ latencyHint: "interactive" });
      // The first beat must not fall before the sound is up. With no loudspeaker it never is.
      await Promise.race([this.#audio.resume(), new Promise((go) => setTimeout(go, WAKING_MS))]);
      const { bpm, meter, source } = state.tempo;
      if (this.#isWanted && source !== "tempo") {
        this.#ownBpm = usable(bpm);
        // A meter that was set stays by itself. Only that of a file must be handed on.
        feed.send("set_tempo", { bpm: this.#ownBpm, ...(source === "file" && { meter }) });
      }
    }
    feed.send("click", { on: this.#isWanted });
    if (!this.#isWanted) this.#clearOwnTempo();
    redraw("click");
  }

  /** Left in force, it would bend the next tune to the click's grid. */
  #clearOwnTempo() {
    if (this.#ownBpm !== null) this.#page.feed.send("set_tempo", { bpm: null });
    this.#ownBpm = null;
  }

  #restart(start) {
    this.#output?.disconnect();
    [this.#start, this.#next, this.#delays, this.#count] = [start, 0, [], null];
    this.#isWanted &&= start !== null;
    this.#output = this.#isWanted ? new GainNode(this.#audio, { gain: 0.5 }) : null;
    this.#output?.connect(this.#audio.destination);
    this.#page.redraw("click");
  }

  #beat({ t, meter }) {
    const beatMs = 60_000 / this.#page.state.tempo.bpm;
    const [beat, beats] = [Math.round((t - this.#start) / beatMs), beatsIn(meter)];
    this.#count = beat < beats ? beat + 1 : null;
    // A message can be late but never early, so the quickest of them tells the daemon's clock.
    this.#delays = [...this.#delays, performance.now() - t].slice(-REMEMBERED_BEATS);
    if (!this.#output) return;
    const origin = this.#start + Math.min(...this.#delays);
    this.#next = Math.max(this.#next, beat);
    for (; this.#next <= beat + Math.ceil(AHEAD_MS / beatMs); this.#next++) {
      const kind = this.#next % beats === 0 ? "first" : "other";
      this.#sound(origin + this.#next * beatMs, PITCHES[this.#next < beats ? "counted" : kind]);
    }
  }

  /** Have a tick leave the loudspeaker at a time of the page's clock. */
  #sound(time, frequency) {
    const audio = this.#audio;
    if (time < performance.now() - TOO_LATE_MS) return;
    // The output's time stamp allows for its latency. There is none until sound has come out, and
    // Safari 15 to 17 give one that is divided by the sample rate.
    const stamp = audio.getOutputTimestamp();
    const isTrue = Math.abs(audio.currentTime - stamp.contextTime) < LONGEST_LATENCY_S;
    const [heard, at] =
      isTrue && stamp.contextTime > 1 / 1000
        ? [stamp.contextTime, stamp.performanceTime]
        : [audio.currentTime - (audio.outputLatency ?? 0), performance.now()];
    const when = Math.max(audio.currentTime, heard + (time - at) / 1000);
    const [tone, fade] = [new OscillatorNode(audio, { frequency }), new GainNode(audio)];
    fade.gain.setValueAtTime(1, when).exponentialRampToValueAtTime(0.001, when + RING_S);
    tone.connect(fade).connect(this.#output);
    tone.start(when);
    tone.stop(when + RING_S);
  }
}

/** A tapped tempo, or a clock's, becomes the click's. */
function usable(bpm) {
  const { min, max } = byId("bpm");
  return Math.min(max, Math.max(min, Math.round(bpm ?? USUAL_BPM)));
}
