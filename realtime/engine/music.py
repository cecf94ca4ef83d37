"""What is being played, on all ports together: its names, keys, bars, chord and harmony."""

import math
from collections.abc import Collection

from realtime.bars.buffer import Bars
from realtime.engine.analysis import Analysis
from realtime.engine.chord import SoundingChord
from realtime.engine.events import Feed
from realtime.engine.harmony import Harmony
from realtime.notation.note import LOWER, Fields, Note, key_fields, spelling
from realtime.notation.staves import Staves
from spellers.keys import Key
from spellers.live.speller import LiveSpeller, NameFirstSpeller

# Key-downs this close would queue behind each other's bookkeeping, so it waits for the last.
BURST_MS, LONGEST_BURST = 3.0, 16


class Music:
    """Takes notes and pedalling at the time `now`, and writes what follows to the feed.

    Call `catch_up` before anything but a key-down, `publish` after any change, and `advance` when
    `now` reaches `deadline`.
    """

    def __init__(self, speller: NameFirstSpeller, bars: Bars, feed: Feed, burst_ms: float) -> None:
        self.speller = speller
        self._bars = bars
        self.now = 0.0
        self.deadline = self._other_deadline = math.inf
        self.given_staff: int | None = None  # What a file says of the key-down at hand.
        self._feed = feed
        self._staves = Staves()
        self._chord, self._harmony, self._analysis = SoundingChord(), Harmony(), Analysis()
        self._lower_only = False
        self._next_id = 0
        self._settled = -1
        self._sounding: dict[int, Note] = {}
        self._unsettled: dict[int, Note] = {}
        self._burst: list[Note] = []  # Named, but in no bar yet.
        self._burst_ms, self._burst_ends = burst_ms, -math.inf
        self._keys = _keys_of(speller)
        self._key_fields = _key_fields(speller)
        self._pedalling: set[str] = set()
        self._drums_mentioned = False

    def strike(self, midi: int, velocity: int, channel: int, port: str) -> Note:
        """Begin a note. Its name goes out before any work that the name does not need."""
        in_burst = self.now < self._burst_ends
        if not in_burst and self._bars.starts_bar(self.now):
            self.speller.barline()
        pitch = self.speller.name(midi, self.now)
        guess = self._staves.strike(midi, velocity, self.now)
        note_id, staff = self._next_id, self.given_staff or guess
        self._feed.add_note_on(note_id, pitch, velocity, channel, port, staff)
        self._next_id += 1
        note = Note(note_id, pitch, velocity, channel, port, self.now)
        note.staff = note.first_staff = staff
        if self.given_staff is None:
            self._staves.doubt(note)
        self._sounding[note_id] = self._unsettled[note_id] = note
        self._burst.append(note)
        self._burst_ends = self.now + self._burst_ms
        if not in_burst or len(self._burst) == LONGEST_BURST:
            self._file_burst()
        return note

    def catch_up(self) -> None:
        """Do the bookkeeping of the notes that were struck in a burst."""
        if self._burst:
            self._file_burst()
            self.publish()

    def sustain(self, note: Note) -> None:
        """A note's key came up, and a pedal holds it."""
        note.sustained = True
        self._feed.add("sustained", {"id": note.id})
        self.speller.note_off(note.id, self.now, sustained=True)
        self._chord.schedule(self.now, self._chord_notes())
        self._staves.key_up(note, self.now)
        self._bars.key_up(note, self.now)

    def end(self, note: Note) -> None:
        """A note stopped sounding."""
        if not note.sustained:  # Its key was struck again.
            self.catch_up()
        note.end = self.now
        del self._sounding[note.id]
        self._feed.add("note_off", {"id": note.id})
        self.speller.note_off(note.id, self.now)
        self._chord.schedule(self.now, sounding := self._chord_notes())
        if not sounding:
            self._harmony.fall_silent(self.now)
        if not note.sustained:
            self._staves.key_up(note, self.now)
            self._bars.key_up(note, self.now)

    def pedal(self, port: str, down: bool) -> None:
        """A port's sustain pedal moved. The feed's one pedal is down while any is."""
        was_down = bool(self._pedalling)
        (self._pedalling.add if down else self._pedalling.discard)(port)
        if bool(self._pedalling) != was_down:
            self._feed.add("pedal", {"down": down})
            if down:
                self._bars.pedal_down(self.now)

    def tap(self) -> None:
        """A beat was tapped."""
        self._bars.tap(self.now)

    def hear_chords(self, lower_only: bool) -> None:
        """Make the chord and the harmony of the lower staff's notes alone, or of all."""
        if lower_only != self._lower_only:
            self._lower_only = self._bars.scribe.symbols.lower_only = lower_only
            self._harmony.begin_anew(self._chord_notes(), self.now)
        self._chord.schedule(self.now, self._chord_notes())

    def assume_key(self, key: Key | None) -> None:
        """A file changes its signature. The bars before that keep theirs."""
        self._bars.keep_keys(self._key_fields["home"], self._key_fields["local"], self.now)
        self.speller.assume_key(key)
        self._report_keys()

    def mention_drums(self, port: str, channel: int) -> None:
        """Say, the first time, that a note was taken for a drum."""
        if not self._drums_mentioned:
            self._drums_mentioned = True
            message = (
                f"{port} plays on channel {channel}, which is for drums and gets no names: "
                "to hear it, start with --channels all"
            )
            self._feed.add("notice", {"code": "drums", "message": message})

    def close(self) -> None:
        """Settle every name, and send every bar and the chord."""
        self.speller.flush()
        self._staves.forget(self.now)
        self._bars.close(self.now)
        self.publish()
        self._bars.scribe.flush(self.now)
        self._bars.scribe.symbols.clear()
        self._harmony.begin_anew(self._chord_notes(), self.now)
        self._report_harmony()
        self._report_chord()

    def advance(self) -> None:
        """Do what is due."""
        self.catch_up()
        self.speller.advance(self.now)
        self._bars.advance(self.now)
        self.publish()
        if self._bars.scribe.deadline <= self.now:
            self._bars.scribe.step(self.now)
            self.publish()
        if self._harmony.deadline <= self.now:
            self._report_harmony()
        if self._chord.deadline <= self.now:
            self._report_chord()

    def publish(self) -> None:
        """Tell what has changed in the speller, send the bars that are ready, and plan ahead."""
        speller, bars = self.speller, self._bars
        if self._burst:
            self._report_respellings()
            self._report_keys()
            self.deadline = min(self._other_deadline, self._burst_ends)
            return
        while True:
            if bars.must_settle_through > speller.settled:
                speller.flush(bars.must_settle_through)
            self._report_respellings()
            self._report_settled()
            self._report_keys()
            self._staves.review(self._settled, self.now)
            keys = self._key_fields
            bars.release(self._settled, keys["home"], keys["local"], self.now)
            if bars.must_settle_through <= self._settled:
                break
        self._plan()

    def state(self) -> Fields:
        """All that a client who comes now has missed."""
        bars = self._bars.snapshot()
        return {
            "key": self._key_fields,
            "chord": self._chord.chord,
            "harmony": self._harmony.fields,
            "pedal": bool(self._pedalling),
            "settled": self._settled,
            "sounding": [_note_fields(note) for note in self._sounding.values()],
            **bars,
            "open_notes": [_note_fields(note) for note in (*bars["open_notes"], *self._burst)],
        }

    def _file_burst(self) -> None:
        self.speller.look_back()
        if not self._lower_only or any(note.staff == LOWER for note in self._burst):
            self._chord.schedule(self._burst[-1].onset, self._chord_notes(), struck=True)
        for note in self._burst:
            if not self._lower_only or note.staff == LOWER:
                self._harmony.strike(note)
            if self._bars.scribe.is_writing:
                self._bars.scribe.symbols.hear(note)
            self._bars.note_on(note)
        self._burst.clear()

    def _plan(self) -> None:
        self.deadline = min(
            self._chord.deadline, self._harmony.deadline, self._bars.scribe.deadline
        )
        for deadline in (self.speller.deadline, self._bars.deadline):
            if deadline is not None and deadline < self.deadline:
                self.deadline = deadline
        self._other_deadline = self.deadline

    def _chord_notes(self) -> Collection[Note]:
        notes = self._sounding.values()
        return [note for note in notes if note.staff == LOWER] if self._lower_only else notes

    def _numerals_key(self) -> tuple[Key, str]:
        """The key and scale that numerals count from. The bars are told of a fixed one."""
        speller = self.speller
        fixed = self._analysis.stays_in(speller.home if speller.locked else None, speller.local)
        self._bars.scribe.symbols.fixed_key = fixed
        return (fixed, fixed.mode) if fixed else (speller.local, speller.scale)

    def _report_chord(self) -> None:
        if self._chord.review(self._chord_notes(), *self._numerals_key()):
            self._feed.add("chord", self._chord.chord)
        self._plan()

    def _report_harmony(self) -> None:
        harmony = self._harmony
        harmony.listen(self.now)
        self._analysis.hear(harmony.root, self.speller.local)
        if harmony.name(*self._numerals_key()):
            self._feed.add("harmony", harmony.fields)
        self._plan()

    def _report_respellings(self) -> None:
        for note_id, pitch in self.speller.respelled():
            self._unsettled[note_id].pitch = pitch
            self._feed.add("respell", {"id": note_id, **spelling(pitch)})
            self._harmony.doubt(self.now)
            self._chord.schedule(self.now, self._chord_notes())

    def _report_settled(self) -> None:
        settled = self.speller.settled
        if settled > self._settled:
            for note_id in range(self._settled + 1, settled + 1):
                del self._unsettled[note_id]
            self._settled = settled
            self._feed.add("settled", {"through": settled})

    def _report_keys(self) -> None:
        keys = _keys_of(self.speller)
        if keys != self._keys:
            before = self._key_fields
            self._keys, self._key_fields = keys, _key_fields(self.speller)
            is_new = before["home"]["fifths"] != self.speller.home.fifths
            if is_new and before["heard"] and not self.speller.locked:
                self._bars.leave_keys((before["home"], before["local"]))
            self._feed.add("key", self._key_fields)
            self._numerals_key()
            self._harmony.doubt(self.now)
            self._chord.schedule(self.now, self._chord_notes())


def _keys_of(speller: LiveSpeller) -> tuple[object, ...]:
    keys = speller.home, speller.local, speller.scale
    return keys, speller.heard, speller.locked, speller.preferred


def _key_fields(speller: LiveSpeller) -> Fields:
    home, local = speller.home, speller.local
    return {
        "home": key_fields(home, speller.scale if home == local else home.mode),
        "local": key_fields(local, speller.scale),
        "heard": speller.heard,
        "locked": speller.locked,
        "preferred": list(speller.preferred),
    }


def _note_fields(note: Note) -> Fields:
    return {
        "id": note.id,
        "midi": note.pitch.midi,
        **spelling(note.pitch),
        "velocity": note.velocity,
        "channel": note.channel,
        "port": note.port,
        "staff": note.first_staff,
        "onset": round(note.onset, 3),
        "duration": note.duration,
        "sustained": note.sustained and note.end is None,
    }
