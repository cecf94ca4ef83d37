"""Chords whose names and symbols any musician would agree on, played to the engine."""

import csv
from pathlib import Path

import pytest

from realtime.files.midi import read_midi
from spellers import Pitch
from spellers.pitch import name_of, pitch_class, place_of
from tests.support.feed import Session

TESTS = Path(__file__).parents[2]
PERFORMANCES = TESTS.parent.parent / "shared/midi/performances"
LINES = (TESTS / "chords.tsv").read_text(encoding="utf-8").splitlines()
PASSAGES = list(csv.DictReader((line for line in LINES if line[0] != "#"), delimiter="\t"))
STEP_MS, HELD_MS, SPREAD_MS = 1000, 980, 8


def play(piano, step):
    """Play one step of a passage. Give its last symbol, and its names when the keys come up."""
    start, first = piano.now, len(piano.seen)
    keys = [Pitch.parse(name).midi for name in step.split("+")]
    for key in keys:
        piano.down(key)
        piano.wait(SPREAD_MS)
    piano.wait(start + HELD_MS - piano.now)
    names = "+".join(note["name"] for note in piano.state["sounding"])
    piano.up(*keys)
    piano.wait(STEP_MS - HELD_MS)
    symbols = [each["symbol"] for each in piano.seen[first:] if each["type"] == "chord"]
    return symbols[-1] if symbols else None, names


def settled_names(piano):
    piano.call("finish")
    names = {each["id"]: each["name"] for each in piano.seen if "name" in each}
    return list(names.values())


def replay(path, until=float("inf"), **settings):
    piano = Session(**settings)
    for t, data in read_midi(path).messages:
        if t <= until:
            piano.now = t
            piano.send(*data)
    return piano


@pytest.mark.parametrize("row", PASSAGES, ids=lambda row: row["symbol"])
def test_a_passage_shows_the_agreed_symbol(row):
    piano = Session()
    heard = [play(piano, step) for step in row["notes"].split()]
    at = int(row["step"]) - 1
    assert heard[at] == (row["symbol"], row["notes"].split()[at])


@pytest.mark.parametrize(
    "kind",
    ["C E G Bb", "C E Bb", "C E G B", "C Eb G Bb", "C Eb Gb", "C Eb Gb Bb", "C E D"],
)
def test_a_lone_chord_on_any_key_is_in_thirds_from_a_plain_root(kind):
    shape = [place_of(name) for name in kind.split()]
    for bass in range(48, 60):
        piano = Session()
        piano.down(bass, *(bass + 12 + pitch_class(place) for place in shape[1:]))
        root, *others = (Pitch.parse(name).place for name in settled_names(piano))
        assert [place - root for place in others] == shape[1:]
        assert place_of("Gb") <= root <= place_of("A#"), name_of(root)


def test_a_tritone_substitute_is_a_seventh_chord_in_a_long_context_too():
    piano = Session()
    for _ in range(4):
        for step in "C3+E4+G4+C5", "F3+F4+A4+C5", "G3+D4+G4+B4", "C3+E4+G4+C5":
            play(piano, step)
    play(piano, "D3+F4+A4+C5")
    assert play(piano, "Db3+F4+Ab4+Cb5") == ("Db7", "Db3+F4+Ab4+Cb5")


@pytest.mark.parametrize(
    ("key", "chord"), [("Cm", "Ab2+C4+Eb4+F#4"), ("Am", "D3+F4+G#4"), ("Gm", "Eb4+F#4")]
)
def test_a_fixed_key_is_context_enough_for_a_chromatic_chord(key, chord):
    assert play(Session(key=key), chord)[1] == chord


@pytest.mark.parametrize("rules_only", [False, True], ids=["fitted", "rules"])
@pytest.mark.parametrize(
    ("chord", "name", "swapped"),
    [
        ("F#3 A#3 C#4", "Gb", "Gb3 Bb3 Db4"),
        ("F#3 A#3 C#4", "Bb", "Gb3 Bb3 Db4"),
        ("F#3 A#3 C#4 E4", "Gb", "Gb3 Bb3 Db4 Fb4"),
        ("B3 D#4 F#4", "Eb", "Cb4 Eb4 Gb4"),
        ("D4 F#4 A4", "Gb", "D4 Gb4 A4"),
        ("F#3 A3 C#4", "Gb", "Gb3 A3 C#4"),
        ("E3 G#3 B3 D4", "Ab", "E3 Ab3 B3 D4"),
    ],
)
def test_a_swapped_name_takes_its_chord_along_unless_that_needs_a_double_sign(
    chord, name, swapped, rules_only
):
    piano, keys = Session(key="E", rules_only=rules_only), chord.split()
    piano.down(*(Pitch.parse(each).midi for each in keys))
    piano.wait(500)
    piano.ask("prefer", name=name)
    assert [note["name"] for note in piano.state["sounding"]] == swapped.split()
    piano.wait(500)
    piano.up(*piano.sounding)
    play(piano, "+".join(keys))
    assert settled_names(piano) == swapped.split() * 2


def test_a_foreign_chord_in_a_fixed_key_is_in_thirds():
    piano = replay(TESTS / "reports/foreign-chord-in-d.mid", key="D")
    names = [name.rstrip("0123456789") for name in settled_names(piano)[-4:]]
    assert names in (["Db", "F", "Ab", "C"], ["C#", "E#", "G#", "B#"])
    assert [symbol for symbol in piano.all("chord", "symbol") if symbol][-1] == f"{names[0]}maj7"


def test_triads_that_rise_by_semitones_in_a_fixed_key_get_different_numerals():
    piano = replay(TESTS / "reports/ab-a-bb-in-c-minor.mid", key="Cm")
    numerals = [roman for roman in piano.all("chord", "roman") if roman]
    assert numerals[:2] == ["VI", "#VI"]
    assert len(set(numerals)) == len(numerals) == 3


@pytest.mark.skipif(not PERFORMANCES.exists(), reason="needs the shared performances")
def test_a_pianist_s_late_pedal_flashes_no_chords():
    piano = replay(PERFORMANCES / "beethoven-op13-ii.mid", until=9000)
    symbols = {each["symbol"] for each in piano.all("chord") if each["t"] > 6000}
    assert {"Ab", "Eb7/Db", "Ab/C"} <= symbols <= {"Ab", "Gdim/Db", "Eb7/Db", "Ab/C"}
