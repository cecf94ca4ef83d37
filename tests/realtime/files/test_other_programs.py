"""What music21, partitura and MuseScore 3 make of our MusicXML."""

import os
import random
import shutil
import subprocess
from pathlib import Path

import mido
import music21
import partitura
import pytest

from realtime.files.midi_notes import midi_notes
from realtime.notation.musicxml import Part, score_document
from realtime.notation.written import WrittenBar, WrittenChord, WrittenNote, WrittenPedal
from spellers.keys import Key
from spellers.pitch import Pitch
from tests.support.chord_sheet import VOICINGS, chord_sheet
from tests.support.daemon import Daemon, wait_until
from tests.support.score import check
from tests.support.smf import note, smf

REPORTS = Path(__file__).parents[2] / "reports"
PERFORMANCES = ["bach-fugue-bwv864", "bach-fugue-bwv864-score", "beethoven-op13-ii"]
PERFORMANCES += ["chopin-op10-12", "mozart-k332-i"]

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.fixture
def musescore(tmp_path):
    """Plays a score. Returns its MIDI file's notes, and what MuseScore complained of."""
    if shutil.which("mscore3") is None:
        advice = "needs MuseScore 3: sudo apt-get install musescore3"
        (pytest.fail if os.environ.get("CI") else pytest.skip)(advice)
    folders = ("HOME", "XDG_CONFIG_HOME", "XDG_DATA_HOME", "XDG_RUNTIME_DIR")
    env = os.environ | {"QT_QPA_PLATFORM": "offscreen"} | dict.fromkeys(folders, str(tmp_path))

    def play(path):
        command = ["mscore3", "-o", tmp_path / "played.mid", path]
        result = subprocess.run(command, env=env, capture_output=True, text=True, check=True)
        errors = [line for line in result.stderr.splitlines() if "error" in line.lower()]
        return tmp_path / "played.mid", errors

    return play


def seconds_of(path):
    """From a MIDI file's first key-down to its last."""
    onsets = midi_notes(Path(path).read_bytes()).onsets
    return (onsets[-1] - onsets[0]) / 1000


@pytest.mark.parametrize("root", ["C", "Eb", "F#"])
def test_music21_finds_the_notes_of_every_chord(root):
    sheet = chord_sheet(root)
    check(sheet)
    chords = music21.converter.parseData(sheet, format="musicxml")[music21.harmony.ChordSymbol]
    lowest = Pitch.parse(f"{root}4").midi
    found = [{(pitch.midi - lowest) % 12 for pitch in chord.pitches} for chord in chords]
    pairs = zip(VOICINGS.items(), found, strict=True)
    assert [suffix for (suffix, voicings), notes in pairs if notes not in voicings] == []


def test_numerals_the_pedal_and_a_rolled_chord_trouble_no_reader(tmp_path, musescore):
    names = enumerate(["C4", "E4", "G4"])
    notes = [WrittenNote(n, Pitch.parse(name), 1, 1, 0, 4, rolled=True) for n, name in names]
    chords = [WrittenChord(0, "Cadd9", "Iadd9"), WrittenChord(2, "AbGer+6", "Ger+6")]
    pedals = [WrittenPedal(0, "start"), WrittenPedal(2, "change")]
    bar = WrittenBar(1, (4, 4), 1, 60, Key(0), notes, chords, pedals=pedals)
    path = tmp_path / "bar.musicxml"
    path.write_text("".join(score_document("", [Part([bar])])), encoding="utf-8")
    words = music21.converter.parse(path, forceSource=True)[music21.expressions.TextExpression]
    assert [(each.offset, each.content) for each in words] == [(0, "Iadd9"), (2, "Ger+6")]
    (part,) = partitura.load_musicxml(path).parts
    lines = part.iter_all(partitura.score.SustainPedalDirection)
    assert [(line.start.t, line.end.t) for line in lines] == [(0, 2), (2, 4)]
    assert musescore(path)[1] == []


def test_musescore_plays_a_tempo_under_a_long_note(spell, musescore):
    spell(REPORTS / "tempo-under-long-note.mid", "--output", "out.musicxml")
    assert mido.MidiFile(musescore("out.musicxml")[0]).length == pytest.approx(7.5, abs=0.05)


def assert_read_rightly(score, original, musescore):
    notes = midi_notes(Path(original).read_bytes())
    # partitura pairs ties by key alone. Where two voices tie one key, it adds a note with no id.
    array = partitura.load_musicxml(score).note_array()
    assert sorted(row["pitch"] for row in array if row["id"] != "None") == sorted(notes.midi)
    played, errors = musescore(score)
    assert errors == []
    assert seconds_of(played) == pytest.approx(seconds_of(original), rel=0.02)


@pytest.mark.parametrize("name", PERFORMANCES)
def test_a_concert_performance_loads_and_lasts_as_long_as_it_did(spell, shared, musescore, name):
    original = shared / "performances" / f"{name}.mid"
    assert spell(original, "--output", "out.musicxml").status == 0
    assert_read_rightly("out.musicxml", original, musescore)


def test_a_take_loads_lasts_as_long_as_it_did_and_has_its_pedal(tmp_path, musescore):
    rng, events, tick = random.Random(0), [], 0
    for bar in range(6):
        bass, *chord = [(48, 64, 67, 72), (43, 65, 67, 71)][bar % 2]
        events += [(tick + 60, [0xB0, 64, 127]), (tick + 1000, [0xB0, 64, 0])]
        for keys in ([bass, 76], chord, chord):
            events += [e for key in keys for e in note(tick + rng.randint(0, 9), 300, key)]
            tick += 340 + 8 * bar
    (tmp_path / "in.mid").write_bytes(smf(events))
    with Daemon("--play", tmp_path / "in.mid", "--free-bars") as daemon, daemon.connect() as client:
        for _ in range(48):
            client.expect("note_off")
        wait_until(lambda: len(check(daemon.get("/take.musicxml").body).struck) == 48)
        for name in ("take.mid", "take.musicxml"):
            (tmp_path / name).write_bytes(daemon.get(f"/{name}").body)
    assert_read_rightly(tmp_path / "take.musicxml", tmp_path / "take.mid", musescore)
    assert len(check((tmp_path / "take.musicxml").read_bytes()).texts("pedal")) == 12
