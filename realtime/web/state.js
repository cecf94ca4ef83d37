// What the feed has said so far. The rest of the page draws this, and keeps no music of its own.

import { History } from "./history.js";
import { Flow, LastSound, NO_CHORD } from "./moments.js";
import { C_MAJOR, parseSpelling } from "./pitch.js";
import { withPreferences } from "./swaps.js";
import { Take } from "./take.js";

const REMEMBERED_BARS = 16;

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
  history = new History();
  /** A past moment that the viewer points at, or null. */
  pointed = null;
  /** The present take, and an earlier one that the viewer has opened. */
  take = null;
  opened = null;
  /** Whether the daemon keeps takes on disk. */
  isStored = false;
  /** What is selected in the score: see score/selector.js. */
  selection = null;
  #harmony = NO_CHORD; // One that has ended stays on show until the next note.
  #hasNoHarmony = true;
  #bars = new Map(); // The latest `barline` or `bar` messages, by number.
  #last;
  #flow;

  /** `redraw` is given the topics that change with no message. */
  constructor(redraw) {
    this.#last = new LastSound(() => redraw("notes", "chord"));
    this.#flow = new Flow(() => redraw("chord"));
  }

  get shownTake() {
    return this.opened ?? this.take;
  }

  /** Take in a message, and return the topics that it changed. */
  apply(message) {
    switch (message.type) {
      case "hello":
        this.#recoverTake(message.state);
        this.#recover(message.state);
        return ["all"];
      case "closed":
        if (this.connection === "lost") return [];
        Object.assign(this, { connection: "lost", chord: NO_CHORD, pedal: false });
        this.sounding.clear();
        this.#flow.forget();
        this.#last.begin(this.sounding, NO_CHORD);
        return ["all"];
      case "note_on": {
        const { opened } = this;
        this.#strike(noteFrom({ ...message, onset: message.t }, this.key));
        return ["notes", "chord", "history", "struck", ...(opened === this.opened ? [] : ["take"])];
      }
      case "respell":
        this.#respell(message);
        return ["notes", "chord", "history"];
      case "sustained":
        this.#flow.lift(message.id, message.t);
        this.#amend(message.id, { sustained: true });
        return ["notes"];
      case "barline":
        this.history.begin(message);
        this.#remember(message);
        return ["history"];
      case "bar":
        this.#close(message);
        return ["history"];
      case "measure":
        this.#putMeasure(message);
        return ["take"];
      case "passage":
        [this.take, this.opened].find((take) => take?.id === message.take)?.putPassage(message);
        return ["take"];
      case "note_off":
        this.#flow.lift(message.id, message.t);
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
        return ["key", "history", "score"];
      case "chord":
        this.chord = message;
        this.#last.hear(message);
        return ["chord"];
      case "harmony":
        this.#hear(message);
        return ["chord", "history"];
      case "new_take":
        this.take = new Take(message.take);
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
    this.#flow.forget();
    [this.pointed, this.#harmony] = [null, NO_CHORD];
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
      const chord = isSilent ? this.chord : this.#headline(this.chord);
      return { notes: this.voicing, chord, home, local, tense: "present" };
    }
    const { notes, chord } = this.#last.recall();
    const tense = isSilent ? "past" : "present";
    return {
      notes: this.#preferred(notes, chord),
      chord: this.#headline(chord),
      home,
      local,
      tense,
    };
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

  /** The harmony while music flows, and the exact chord or interval when one is held. */
  #headline(exact) {
    const { isFlowing, isStill } = this.#flow;
    return isFlowing && this.#harmony.symbol && !(isStill && exact.symbol) ? this.#harmony : exact;
  }

  #preferred(notes, chord) {
    return withPreferences(oneForEachKey(notes), this.key.preferred.map(parseSpelling), chord);
  }

  #strike(note) {
    this.sounding.set(note.id, note);
    this.history.add(note);
    this.#last.begin(this.sounding, this.chord);
    this.#flow.strike(note.id, note.onset);
    if (this.#hasNoHarmony) this.#harmony = NO_CHORD;
    this.lastInTake = note.id;
    this.pointed = null;
    if (this.opened?.isLeftOver) this.opened = null;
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

  /** The first key that is heard is also that of the notes that it was heard in. */
  #changeKey(message) {
    const isFirst = !(this.key.heard || this.key.locked) && (message.heard || message.locked);
    this.key = message;
    if (isFirst) this.#rekeyOpenNotes();
  }

  #rekeyOpenNotes() {
    const { home, local } = this.key;
    for (const note of this.history.open) Object.assign(note, { home, local });
  }

  /** Once a bar has the present signature, the notes after it cannot go back to an older one. */
  #close(bar) {
    this.history.close(bar);
    this.#remember(bar);
    if (bar.home.fifths === this.key.home.fifths) this.#rekeyOpenNotes();
  }

  #remember(bar) {
    this.#bars.set(bar.number, bar);
    if (this.#bars.size > REMEMBERED_BARS) this.#bars.delete(this.#bars.keys().next().value);
  }

  /** A draft comes before its `bar`, so its numerals are still those of the open notes. */
  #putMeasure(measure) {
    const chords = this.history.open.map(({ chord }) => chord).filter(Boolean);
    this.take.putMeasure(measure, { chords, ...this.#bars.get(measure.number) });
  }

  #hear(harmony) {
    this.#hasNoHarmony = !harmony.symbol;
    if (harmony.symbol) this.#harmony = harmony;
    this.history.hear(harmony);
  }

  /** A take that ended while this page was away stays on show, until the next note. */
  #recoverTake({ take: id, title, passages, stored }) {
    const former = this.take;
    if (id !== former?.id) {
      this.take = new Take(id);
      this.#bars.clear();
      const isWorthKeeping = former?.passages.length > 0 && passages.length === 0;
      if (isWorthKeeping) this.opened ??= Object.assign(former, { isLeftOver: true, isGone: true });
    }
    [this.take.title, this.isStored] = [title, stored];
    for (const passage of passages) this.take.putPassage(passage);
  }

  #recover({ ports, key, chord, harmony, pedal, settled, tempo, settings, ...music }) {
    Object.assign(this, { connection: "live", ports, key, chord, pedal, settled, tempo, settings });
    const open = music.open_notes.map((note) => noteFrom(note, key));
    const barred = music.bars.flatMap((bar) => bar.notes.map((note) => noteFrom(note, bar)));
    this.history.resume([...barred, ...open]);
    this.sounding = new Map(
      music.sounding.map((note) => [note.id, this.history.find(note.id) ?? noteFrom(note, key)]),
    );
    for (const note of this.history.notes) if (!this.sounding.has(note.id)) note.end ??= note.onset;
    for (const { id, sustained } of music.sounding) this.#amend(id, { sustained });
    for (const bar of music.bars) this.#close(bar);
    for (const bar of music.open_bars) this.apply({ ...bar, type: "barline" });
    this.#hear(harmony ?? NO_CHORD);
    for (const measure of music.measures) this.#putMeasure(measure);
    this.lastInTake = this.history.notes.at(-1)?.id ?? null;
    this.pointed = null;
    this.#last.begin(this.sounding, chord);
  }
}

const spellingFrom = ({ step, alter, octave }) => ({ step, alter, octave });

function noteFrom(fields, { home, local }) {
  const { id, midi, staff, onset, duration = null, sustained = false } = fields;
  const end = duration === null ? null : onset + duration;
  const marks = { bar: null, chord: null, home, local };
  return { id, midi, ...spellingFrom(fields), staff, onset, end, sustained, ...marks };
}

/** From the lowest. A key that is down comes before the same one under the pedal. */
function oneForEachKey(notes) {
  const byMidi = new Map();
  for (const note of notes) {
    if (!note.sustained || byMidi.get(note.midi)?.sustained !== false) byMidi.set(note.midi, note);
  }
  return [...byMidi.values()].sort((one, other) => one.midi - other.midi);
}
