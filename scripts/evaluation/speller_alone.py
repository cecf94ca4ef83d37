"""Plays labelled pieces to a bare `LiveSpeller`, which is far quicker than a whole engine."""

from corpus import LabelledPiece
from evaluation.listening import PAUSE_MS, UNSEEN_MS, Heard, keystrokes
from spellers import LiveSpeller
from spellers.keys import number_of


class SpellerAudience:
    """Like `Audience`, but the speller is told no bar lines."""

    def __init__(self, speller: LiveSpeller) -> None:
        self._speller, self._now = speller, 0.0

    def hear(self, piece: LabelledPiece) -> Heard:
        speller, heard, first_id = self._speller, Heard(), self._speller.settled + 1
        shift = self._now - min(piece.onsets)
        down: dict[int, int] = {}
        onsets: list[float] = []

        def listen(t: float) -> None:
            for note_id, pitch in speller.respelled():
                heard.settled[note_id - first_id] = pitch.place
                heard.changed_late[note_id - first_id] |= t - onsets[note_id - first_id] > UNSEEN_MS

        for t, (_, midi, velocity) in keystrokes(piece):
            self._now = t + shift
            if midi in down:
                speller.note_off(down.pop(midi), self._now)
            if velocity:
                down[midi], fifths, was_heard = (
                    first_id + len(onsets),
                    speller.home.fifths,
                    speller.heard,
                )
                onsets.append(t)
                heard.local_keys.append(number_of(speller.local))
                heard.modal_notes += speller.scale not in ("major", "minor")
                heard.signatures.append(fifths)
                heard.first.append(speller.note_on(midi, self._now).place)
                heard.settled.append(heard.first[-1])
                heard.changed_late.append(False)
                if speller.home.fifths != fifths:
                    heard.signature_changes += 1
                    heard.changes_once_heard += was_heard
            listen(t)
        self._now += PAUSE_MS
        speller.flush()
        listen(self._now - shift)
        return heard
