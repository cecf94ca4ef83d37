"""Play passages that are written as in `cases.tsv`."""

import csv
from pathlib import Path

from spellers import LiveSpeller, Pitch
from spellers.pitch import pitch_class

STEP_MS, HELD_MS, SPREAD_MS, SILENCE_MS = 400, 380, 8, 10_000

_LINES = (Path(__file__).parent.parent / "cases.tsv").read_text(encoding="utf-8").splitlines()
CASES = list(csv.DictReader((line for line in _LINES if line[0] != "#"), delimiter="\t"))


MAJOR_SCALE = "C4 D4 E4 F4 G4 A4 B4 C5"
MAJOR_CADENCE = "C3+E4+G4+C5 F3+F4+A4+C5 G3+D4+G4+B4 C3+E4+G4+C5"
MINOR_CADENCE = "A2+C4+E4+A4 D3+D4+F4+A4 E3+B3+E4+G#4 A2+C4+E4+A4"


def moved(passage, fifths):
    """The passage, so many fifths sharper."""

    def move(name):
        pitch = Pitch.parse(name)
        return str(Pitch(pitch.midi + pitch_class(fifths), pitch.place + fifths))

    return " ".join("+".join(map(move, step.split("+"))) for step in passage.split())


def cadence_in(key):
    return moved(MINOR_CADENCE if key.mode == "minor" else MAJOR_CADENCE, key.fifths)


def names_in(passage):
    return passage.replace("|", " ").replace("+", " ").split()


def presses(passage, start=0.0):
    """The time, MIDI key and direction (down is True) of each move of a key."""
    t = start
    for step in passage.split():
        if step == "|":
            t += SILENCE_MS
            continue
        keys = [Pitch.parse(name).midi for name in step.split("+")]
        yield from ((t + SPREAD_MS * index, midi, True) for index, midi in enumerate(keys))
        yield from ((t + HELD_MS, midi, False) for midi in keys)
        t += STEP_MS


class Player:
    """A `LiveSpeller`, with every name that each note has had."""

    def __init__(self, **settings):
        self.speller, self.history, self.t = LiveSpeller(**settings), [], 0.0
        self._held = {}

    @property
    def names(self):
        return [str(pitches[-1]) for pitches in self.history]

    def move(self, t, midi, down):
        self.t = t
        self.speller.advance(t)
        self.listen()
        if midi in self._held:
            self.speller.note_off(self._held.pop(midi), t)
        if down:
            self._held[midi] = len(self.history)
            self.history.append([self.speller.note_on(midi, t)])
        self.listen()

    def listen(self):
        for note_id, pitch in self.speller.respelled():
            self.history[note_id].append(pitch)

    def play(self, passage, after_ms=STEP_MS - HELD_MS, settle=True):
        """Play on, and return the names of these notes."""
        first = len(self.history)
        for press in presses(passage, self.t + after_ms):
            self.move(*press)
        if settle:
            self.speller.flush()
            self.listen()
        return self.names[first:]
