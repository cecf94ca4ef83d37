// What the feed has said so far. The rest of the page draws this, and keeps no music of its own.

import { C_MAJOR, parseSpelling } from "./pitch.js";
import { withPreferences } from "./swaps.js";

const MOST_NOTES = 600; // More than the widest staff has room for.

export class State {
  connection = "connecting"; // Then "live" or "lost".
  ports = { inputs: [], problem: null };
  key = { home: C_MAJOR, local: C_MAJOR, locked: false, preferred: [] };
  chord = { symbol: null };
  tempo = { bpm: null, meter: null, source: "free" };
  beat = null;
  pedal = false;
  settled = -1;
  /** The latest notes, oldest first. One that begins a bar has that bar's number as `bar`. */
  notes = [];
  /** The notes that sound, by id. */
  sounding = new Map();

  /** Take in a message, and return the topics that it changed. */
  apply(message) {
    switch (message.type) {
      case "hello":
        this.#recover(message.state);
        return ["all"];
      case "closed":
        if (this.connection === "lost") return [];
        Object.assign(this, { connection: "lost", chord: { symbol: null }, pedal: false });
        this.sounding.clear();
        return ["all"];
      case "note_on":
        this.#strike(noteFrom({ ...message, onset: message.t }));
        return ["notes"];
      case "respell":
        return this.#respell(message);
      case "sustained":
        return this.#amend(message.id, { sustained: true });
      case "barline":
        return this.#amend(message.first, { bar: message.number });
      case "note_off":
        this.sounding.delete(message.id);
        return ["notes"];
      case "settled":
        this.settled = message.through;
        return ["notes"];
      case "pedal":
        this.pedal = message.down;
        return ["pedal"];
      case "key":
      case "chord":
      case "tempo":
      case "beat":
      case "ports":
        this[message.type] = message;
        return [message.type];
      default:
        return [];
    }
  }

  /** One note for each key that sounds, from the lowest, under the name that the player prefers. */
  get voicing() {
    const byMidi = new Map();
    for (const note of this.sounding.values()) {
      if (!note.sustained || byMidi.get(note.midi)?.sustained !== false)
        byMidi.set(note.midi, note);
    }
    const notes = [...byMidi.values()].sort((one, other) => one.midi - other.midi);
    return withPreferences(notes, this.key.preferred.map(parseSpelling), this.chord);
  }

  /** How a note is to look, as attributes for its element. */
  looksOf({ id }) {
    const note = this.sounding.get(id);
    return {
      "data-sound": note ? (note.sustained ? "pedalled" : "held") : null,
      "data-provisional": id > this.settled ? "" : null,
    };
  }

  #strike(note) {
    this.sounding.set(note.id, note);
    if (this.notes.push(note) > MOST_NOTES) this.notes.shift();
  }

  /** A note that is renamed over settled ones, which cannot follow, keeps its `former` name. */
  #respell(message) {
    const note = this.sounding.get(message.id);
    const isOverSettled = note && [...this.sounding.keys()].some((id) => id <= this.settled);
    const former = isOverSettled ? spellingFrom(note) : null;
    return this.#amend(message.id, { ...spellingFrom(message), former });
  }

  #amend(id, fields) {
    const note = this.sounding.get(id) ?? this.notes.findLast((each) => each.id === id);
    if (note) Object.assign(note, fields);
    return ["notes"];
  }

  #recover({ ports, key, chord, pedal, settled, tempo, ...music }) {
    Object.assign(this, { connection: "live", ports, key, chord, pedal, settled, tempo });
    this.sounding = new Map(music.sounding.map((note) => [note.id, noteFrom(note)]));
    this.notes = [...music.bars.flatMap((bar) => bar.notes), ...music.open_notes]
      .slice(-MOST_NOTES)
      .map((note) => this.sounding.get(note.id) ?? noteFrom(note));
    for (const { first, number } of [...music.bars, ...music.open_bars]) {
      this.#amend(first, { bar: number });
    }
  }
}

const spellingFrom = ({ step, alter, octave }) => ({ step, alter, octave });

function noteFrom(fields) {
  const { id, midi, onset, sustained = false } = fields;
  return { id, midi, ...spellingFrom(fields), onset, sustained, bar: null };
}
