// The tempo and the meter, a light for each beat, the tap button, and the dialog that sets them.

import { byId, fadeIn, html, setAttributes } from "../dom.js";

const CAPTIONS = {
  free: "Tempo",
  tempo: "Fixed tempo",
  tap: "Tapped",
  clock: "Clock",
  file: "File",
};
const MOST_LIGHTS = 12; // A longer bar goes round them again.
const LIT_SHARE = 0.7; // Of a beat.

/** In 6/8, 9/8 and 12/8 the beat is dotted. */
export function beatsIn([count, unit]) {
  return count > 3 && count % 3 === 0 && unit >= 8 ? count / 3 : count;
}

export class TempoControl {
  topics = ["tempo", "beat", "tap"];
  #page;

  constructor(page) {
    this.#page = page;
    byId("tempo").addEventListener("click", () => this.#fillForm());
    // A beat is when the finger lands. A click with no pointer comes from a key or a screen reader.
    byId("tap").addEventListener("pointerdown", ({ button }) => button === 0 && page.player.tap());
    byId("tap").addEventListener("click", ({ detail }) => detail === 0 && page.player.tap());
    byId("tempo-form").addEventListener("submit", (event) => {
      event.preventDefault();
      this.#set(byId("bpm").valueAsNumber || null, byId("meter").value || null);
    });
    byId("free-tempo").addEventListener("click", () => this.#set(null, null));
  }

  draw(topics) {
    const { tempo, beat } = this.#page.state;
    const pace = tempo.bpm === null ? "Free" : Math.round(tempo.bpm);
    byId("tempo-caption").textContent = CAPTIONS[tempo.source] ?? "Tempo";
    byId("tempo-value").textContent = tempo.meter ? `${pace} · ${tempo.meter.join("/")}` : pace;
    const count = tempo.bpm === null ? 0 : Math.min(MOST_LIGHTS, beatsIn(tempo.meter));
    const lights = byId("beats");
    if (lights.children.length !== count) {
      lights.replaceChildren(...Array.from({ length: count }, () => html("i")));
    }
    if (topics.has("beat") && count > 0) {
      // It does not fade, since a browser that is animating shows the next name a frame late.
      const light = lights.children[(beat.beat - 1) % count];
      light.classList.add("lit");
      setTimeout(() => light.classList.remove("lit"), (LIT_SHARE * 60_000) / beat.bpm);
      setAttributes(lights, { "data-beat": beat.beat });
    }
    if (topics.has("tap")) fadeIn(byId("tap"));
  }

  #fillForm() {
    const { bpm, meter, source } = this.#page.state.tempo;
    const text = meter?.join("/") ?? "";
    // Setting only the meter must not freeze a tempo that was tapped or comes from a clock.
    byId("bpm").value = source === "tempo" ? bpm : "";
    if ([...byId("meter").options].every((option) => option.value !== text)) {
      byId("meter").add(new Option(text));
    }
    byId("meter").value = text;
  }

  #set(bpm, meter) {
    this.#page.feed.send("set_tempo", { bpm, meter });
    byId("tempo-dialog").close();
  }
}
