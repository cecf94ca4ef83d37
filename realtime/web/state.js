// What the feed has said so far. The rest of the page draws this, and keeps no music of its own.

import { CHORD_MS, History } from "./history.js";
import { LastSound, NO_CHORD } from "./moments.js";
import { C_MAJOR, parseSpelling } from "./pitch.js";
import { withPreferences } from "./swaps.js";
import { keyOfNumeral } from "./symbols.js";

export class State {
  connection = "connecting"; // Then "live" or "lost".
  ports = { inputs: [], problem: null };
  key = { home: C_MAJOR, local: C_MAJOR, heard: false, locked: false, preferred: [] };
  chord = NO_CHORD;
  tempo = { bpm: null, meter: null, source: "free" };
  /** The engine's settings, which all pages share. */
  settings = {};
  beat = null;
  pedal = false;
  settled = -1;
  /** The id of the take's last note, or null while it has none. */
  lastInTake = null;
  /** The notes that sound, by id. */
  sounding = new Map();
  history;
  /** A past moment that the viewer points at, or null. */
  pointed = null;
  #last;

  /** `redraw` is given the topics that change with no message. */
  constructor(redraw) {
    this.history = new History(() => redraw("history"));
    this.#last = new LastSound(() => redraw("notes", "chord"));
  }

  /** Take in a message, and return the topics that it changed. */
  apply(message) {
    switch (message.type) {
      case "hello":
        this.#recover(message.state, message.t);
        return ["all"];
      case "closed":
        if (this.connection === "lost") return [];
        Object.assign(this, { connection: "lost", chord: NO_CHORD, pedal: false });
        this.sounding.clear();
        this.#last.begin(this.sounding, NO_CHORD);
        return ["all"];
      case "note_on":
        this.#strike(noteFrom({ ...message, onset: message.t }, this.key));
        return ["notes", "chord", "history", "struck"];
      case "respell":
        this.#respell(message);
        return ["notes", "chord", "history"];
      case "sustained":
        this.#amend(message.id, { sustained: true });
        return ["notes"];
      case "barline":
        this.#amend(message.first, { bar: message.number });
        return ["history"];
      case "bar":
        for (const { id, staff } of message.notes) this.#amend(id, { staff });
        return ["history"];
      case "note_off":
        this.#last.lift(this.sounding, this.chord, message.t);
        this.#amend(message.id, { end: message.t });
        this.sounding.delete(message.id);
        return ["notes", "chord"];
      case "settled":
        this.settled = message.through;
        return ["notes"];
      case "pedal":
        this.pedal = message.down;
        return ["pedal"];
      case "key":
        this.#changeKey(message);
        return ["key", "history"];
      case "chord":
        this.#hear(message, message.t);
        return ["chord", "history"];
      case "new_take":
        this.lastInTake = null;
        this.forget();
        return ["all"];
      case "tempo":
      case "beat":
      case "ports":
      case "settings":
        this[message.type] = message;
        return [message.type];
      default:
        return [];
    }
  }

  /** Empty the staff, and keep no last chord. */
  forget() {
    this.history.clear();
    this.#last.begin(new Map(), NO_CHORD);
    this.pointed = null;
  }

  /** One note for each key that sounds, from the lowest, under the name that the player prefers. */
  get voicing() {
    return this.#preferred(this.sounding.values(), this.chord);
  }

  /**
   * The moment that the names and the chord show: the one pointed at, or the present, or with
   * `keepsLast` the last sound. Its `tense` is `pointed`, `present` or `past`.
   */
  moment(keepsLast) {
    if (this.pointed) {
      return { ...this.pointed, notes: oneForEachKey(this.pointed.notes), tense: "pointed" };
    }
    const { home, local } = this.key;
    const isSilent = this.sounding.size === 0;
    if (!keepsLast || !(isSilent || this.#last.isLifting)) {
      return { notes: this.voicing, chord: this.chord, home, local, tense: "present" };
    }
    const { notes, chord } = this.#last.recall();
    const tense = isSilent ? "past" : "present";
    return { notes: this.#preferred(notes, chord), chord, home, local, tense };
  }

  /** `held`, `pedalled`, or null for a note that has ended. */
  soundOf({ id }) {
    const note = this.sounding.get(id);
    return note ? (note.sustained ? "pedalled" : "held") : null;
  }

  /** How a note of the moment is to look, as attributes for its element. */
  looksOf(note) {
    const sound = this.pointed ? "pointed" : this.soundOf(note);
    return { "data-sound": sound, "data-provisional": note.id > this.settled ? "" : null };
  }

  #preferred(notes, chord) {
    return withPreferences(oneForEachKey(notes), this.key.preferred.map(parseSpelling), chord);
  }

  #strike(note) {
    this.sounding.set(note.id, note);
    this.history.add(note);
    this.#last.begin(this.sounding, this.chord);
    this.lastInTake = note.id;
    this.pointed = null;
  }

  /** A note that is renamed over settled ones, which cannot follow, keeps its `former` name. */
  #respell(message) {
    const note = this.sounding.get(message.id);
    const isOverSettled = note && [...this.sounding.keys()].some((id) => id <= this.settled);
    const former = isOverSettled ? spellingFrom(note) : null;
    this.#amend(message.id, { ...spellingFrom(message), former });
  }

  #amend(id, fields) {
    const note = this.sounding.get(id) ?? this.history.find(id);
    if (note) Object.assign(note, fields);
  }

  /** A key that stays keeps its object, by which the history knows how long it has held. */
  #changeKey(message) {
    const before = this.key;
    this.key = { ...message };
    for (const which of ["home", "local"]) {
      const [key, former] = [message[which], before[which]];
      if (key.tonic === former.tonic && key.mode === former.mode) {
        this.key[which] = Object.assign(former, key);
      } else if (message.heard || message.locked) {
        this.history.backdate(which, key, message.t);
      }
    }
  }

  #hear(chord, t) {
    this.chord = chord;
    this.#last.hear(chord);
    this.history.hear(chord, keyOfNumeral(chord, this.key), t);
  }

  #recover({ ports, key, chord, pedal, settled, tempo, settings, ...music }, t) {
    Object.assign(this, { connection: "live", ports, key, pedal, settled, tempo, settings });
    const open = music.open_notes.map((note) => noteFrom(note, key));
    this.history.resume([...music.bars.flatMap(notesOfBar), ...open]);
    this.sounding = new Map(
      music.sounding.map((note) => [note.id, this.history.find(note.id) ?? noteFrom(note, key)]),
    );
    for (const note of this.history.notes) if (!this.sounding.has(note.id)) note.end ??= note.onset;
    for (const { id, sustained } of music.sounding) this.#amend(id, { sustained });
    for (const { first, number } of [...music.bars, ...music.open_bars]) {
      this.#amend(first, { bar: number });
    }
    this.lastInTake = this.history.notes.at(-1)?.id ?? null;
    this.pointed = null;
    this.#last.begin(this.sounding, chord);
    this.#hear(chord, t);
  }
}

const spellingFrom = ({ step, alter, octave }) => ({ step, alter, octave });

function noteFrom(fields, { home, local }) {
  const { id, midi, staff, onset, duration = null, sustained = false } = fields;
  const end = duration === null ? null : onset + duration;
  const marks = { bar: null, chord: null, home, local };
  return { id, midi, ...spellingFrom(fields), staff, onset, end, sustained, ...marks };
}

/** A bar's chords come without their notes: they are those that sounded as it was struck. */
function notesOfBar(bar) {
  const notes = bar.notes.map((note) => noteFrom(note, bar));
  for (const chord of bar.chords) {
    const t = chord.onset;
    const first = notes.find(({ onset }) => onset >= t - CHORD_MS);
    const members = notes.filter(({ onset, end }) => onset <= t + CHORD_MS && (end ?? t) >= t);
    if (first) first.chord = { ...chord, notes: members, key: bar.local };
  }
  return notes;
}

/** From the lowest. A key that is down comes before the same one under the pedal. */
function oneForEachKey(notes) {
  const byMidi = new Map();
  for (const note of notes) {
    if (!note.sustained || byMidi.get(note.midi)?.sustained !== false) byMidi.set(note.midi, note);
  }
  return [...byMidi.values()].sort((one, other) => one.midi - other.midi);
}
