"""The chords of a whole passage, in hindsight."""

from spellers import Key, Pitch
from spellers.harmony.chart import ChartNote, chart_of


def notes_of(text, beats=4, key="C"):
    """A word for each beat of 500 ms, with its keys joined by `+`."""
    return [
        ChartNote(Pitch.parse(name), t, t + 480, t + 480, t / 2000, beats, Key.parse(key))
        for t, word in zip(range(0, 10**6, 500), text.split(), strict=False)
        for name in word.split("+")
    ]


def test_no_notes_and_one_note_have_no_chords():
    assert chart_of([]) == chart_of(notes_of("C4")) == []


def test_broken_chords_stand_at_their_basses_with_or_without_a_beat():
    for beats in 4, 0:
        chart = chart_of(notes_of("Eb3 Bb3 G4 Bb3 Ab2 Eb3 C4 Eb3 Bb2 F3 D4 F3", beats, "Eb"))
        found = [(first, chord.symbol, chord.roman) for first, chord, _ in chart]
        assert found == [(0, "Eb", "I"), (4, "Ab", "IV"), (8, "Bb", "V")]


def test_a_root_is_spelled_as_its_notes_are():
    for names, symbol in ("F#3 A#3 C#4 A#3", "F#"), ("Gb3 Bb3 Db4 Bb3", "Gb"):
        assert [change.chord.symbol for change in chart_of(notes_of(f"{names} " * 2))] == [symbol]


def test_two_chords_never_share_a_place():
    notes = [note._replace(place=0.0) for note in notes_of("C3+E3+G3 F3+A3+C4")]
    assert [(change.first, change.chord.symbol) for change in chart_of(notes)] == [(0, "F")]
