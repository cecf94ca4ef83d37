"""`spell` writes scores, and partitura reads them back."""

import json
import random
from collections import Counter
from pathlib import Path
from xml.etree import ElementTree

import partitura
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from partitura.score import Tempo

from tests.support.score import check
from tests.support.smf import PPQ, melody, meta, meter, note, smf, tempo

REPORTS = Path(__file__).parents[2] / "reports"

# A step in ticks, and a meter.
GRIDS = [(60, (4, 4)), (80, (6, 8)), (96, (2, 2)), (120, (5, 16)), (80, (7, 8)), (60, (3, 32))]

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def written():
    return check(Path("out.musicxml").read_bytes())


def read_back(spell, *arguments, **options):
    """Our own JSON for a file, and the parts that partitura finds in its MusicXML."""
    result = spell(*arguments, "--output", "out.musicxml", **options)
    assert result.status == 0, result.lines
    (piece,) = json.loads(spell(*arguments, "--format", "json", **options).text)["pieces"]
    written()
    parts = partitura.load_musicxml("out.musicxml").parts
    found = [(each.step, each.alter or 0, each.octave) for p in parts for each in p.notes_tied]
    ours = [(each["step"], each["alter"], each["octave"]) for each in piece["notes"]]
    assert Counter(found) == Counter(ours)
    assert {part.key_sigs[0].fifths for part in parts} == {piece["key"]["fifths"]}
    return piece, parts


def timing(parts):
    """Each note's onset and length in ticks, and its key."""
    return sorted(
        (each.start.t * PPQ / unit, each.duration_tied * PPQ / unit, each.midi_pitch)
        for part in parts
        for unit in [int(part.quarter_duration_map(0))]
        for each in part.notes_tied
    )


def events(notes):
    return [event for each in notes for event in note(*each)]


def test_the_fugue_reads_back_with_the_same_names(spell, shared):
    path = shared / "performances" / "bach-fugue-bwv864-score.mid"
    piece, parts = read_back(spell, path, algorithm="live")
    assert (len(piece["notes"]), piece["key"]["fifths"]) == (1215, 3)
    assert (parts[0].time_sigs[0].beats, parts[0].time_sigs[0].beat_type) == (9, 8)


def test_chords_voices_ties_and_tuplets_keep_their_rhythm(spell):
    notes = [(0, 2400, 67), (0, 2400, 70), (0, 160, 74), (160, 160, 75), (320, 640, 78)]
    notes += [(960 + 96 * step, 96, 79 + step) for step in range(5)] + [(3000, 360, 66)]
    _, parts = read_back(spell, content=smf([(0, meter(3, 4)), *events(notes)]))
    assert timing(parts) == sorted(notes)


def test_only_the_needed_signs_are_printed(spell):
    data = smf(melody([70, 66, 66, 65, 66, 67, 70, 67]))
    read_back(spell, "--key", "Gm", "--parameter", "passing=false", content=data)
    signs = [each.findtext("accidental") for each in ElementTree.parse("out.musicxml").iter("note")]
    assert signs == [None, "sharp", None, "natural", "sharp", None, None, None]


def test_both_hands_on_one_track_get_two_staves_and_an_upbeat_stays_short(spell):
    conductor = [(0, meter(1, 4)), (PPQ, meter(3, 4))]
    notes = [(PPQ * beat, PPQ, key) for beat in range(4) for key in (43, 74)]
    _, parts = read_back(spell, content=smf(conductor + events(notes)))
    assert [sign.text for sign in ElementTree.parse("out.musicxml").iter("sign")] == ["G", "F"]
    assert timing(parts) == notes


@settings(max_examples=30, suppress_health_check=list(HealthCheck))
@given(
    st.lists(st.tuples(st.integers(0, 40), st.integers(0, 1500)), min_size=1, max_size=12),
    st.sampled_from(GRIDS),
)
def test_any_notes_on_a_grid_fill_their_bars(spell, spans, grid):
    step, signature = grid
    notes = [(at * step, length, 60 + index) for index, (at, length) in enumerate(spans)]
    result = spell("--format", "musicxml", content=smf([(0, meter(*signature)), *events(notes)]))
    read_back(spell, "in")
    root = ElementTree.fromstring(result.text)
    bar = int(root.findtext(".//divisions")) * 4 * signature[0] // signature[1]
    for measure in root.iterfind(".//measure[@number!='0']"):
        filled = Counter()
        for each in measure.iter("note"):
            if each.find("chord") is None:
                filled[each.findtext("voice")] += int(each.findtext("duration"))
        assert set(filled.values()) == {bar}


@pytest.mark.parametrize(
    ("name", "rhythm"),
    [
        ("triplet-then-sixteenths", "3[16 16 16] 16 16 "),
        ("nine-in-a-beat", "9[32 32 32 32 32 32 32 32 32] "),
    ],
)
def test_a_tuplet_is_as_long_as_it_was_played(spell, name, rhythm):
    read_back(spell, REPORTS / f"{name}.mid")
    assert rhythm in written().rhythm()


def test_a_short_first_meter_is_a_marked_upbeat(spell):
    read_back(spell, REPORTS / "upbeat-as-meter.mid")
    first = written().root.find(".//measure")
    assert (first.get("number"), first.get("implicit")) == ("0", "yes")
    assert written().texts("beats") == ["3"]


def test_a_tempo_stands_on_its_beat(spell):
    _, (part,) = read_back(spell, REPORTS / "tempo-inside-bar.mid")
    assert written().texts("per-minute") == ["120", "60", "120"]
    tempos = {(part.quarter_map(t.start.t).item(), t.bpm) for t in part.iter_all(Tempo)}
    assert tempos == {(0, 120), (2, 60), (4, 120)}


def test_of_a_gradual_change_every_tempo_sounds_and_few_are_printed(spell):
    slowing = [(PPQ * beat, tempo(120 - 3 * beat)) for beat in range(16)]
    read_back(spell, content=smf(slowing + melody([60, 62, 64, 65] * 4)))
    sounds = [round(float(each.get("tempo"))) for each in written().root.iter("sound")]
    assert sounds == [120 - 3 * beat for beat in range(16)]
    assert len(written().texts("per-minute")) == 2


def test_parts_have_the_names_of_their_tracks(spell):
    _, parts = read_back(spell, REPORTS / "track-names.mid")
    assert [part.part_name for part in parts] == ["Flute", "Cello"]


def test_names_stay_text_and_a_part_keeps_its_sound(spell):
    oboe = [(0, meta(3, b"<b>&amp; \xe9\x1b")), (0, [0xC0, 68]), *melody([72])]
    Path("R'&.mid").write_bytes(smf(oboe))
    read_back(spell, "R'&.mid")
    assert written().texts("part-name") == ["<b>&amp; é "]
    assert (written().texts("work-title"), written().texts("midi-program")) == (["R'&"], ["69"])


def test_a_left_hand_keeps_its_notes_above_middle_c(spell):
    notes = []
    for start in range(0, 12 * PPQ, 3 * PPQ):
        notes += [(start, PPQ, 39), (start, 3 * PPQ, 79)]
        notes += [(start + beat * PPQ, PPQ, key) for beat in (1, 2) for key in (55, 58, 63)]
    read_back(spell, content=smf([(0, meter(3, 4)), *events(notes)]))
    assert {head.name for head in written().heads if head.staff == 1} == {"G5"}


def test_a_cello_that_climbs_keeps_one_staff(spell):
    cello = [(0, meta(3, b"Cello")), *melody([36, 43, 48, 43, 69, 72, 76, 72])]
    read_back(spell, content=smf(melody([84] * 8), cello))
    assert written().texts("staves") == ["1", "1"]


def test_a_held_arpeggio_keeps_its_lengths_in_three_voices(spell):
    keys = [60, 64, 67, 71, 74, 77, 81]
    notes = [(240 * step, 6 * PPQ - 240 * step, key) for step, key in enumerate(keys)]
    _, parts = read_back(spell, content=smf([(0, meta(3, b"Vibraphone")), *events(notes)]))
    assert timing(parts) == notes
    assert len({head.voice for head in written().heads}) <= 3


def test_two_lines_stay_apart_where_they_move_together(spell):
    soprano = [(0, 480, 71), (480, 480, 72), (960, 240, 74), (1200, 240, 72), (1440, 480, 71)]
    alto = [(0, 240, 67), (240, 240, 65), (480, 480, 64), (960, 480, 65), (1440, 480, 67)]
    read_back(spell, content=smf([(0, meta(3, b"Violin")), *events(soprano + alto)]))
    voices = [" ".join(h.name for h in written().heads if h.voice == voice) for voice in (1, 2)]
    assert voices == ["B4 C5 D5 C5 B4", "G4 F4 E4 F4 G4"]


def test_a_unison_that_was_exported_with_no_length_is_no_scrap(spell):
    read_back(spell, content=smf(note(0, 0, 64) + note(0, PPQ, 64) + note(PPQ, 3 * PPQ, 65)))
    assert set(written().texts("type")) == {"quarter", "half"}


def waltz_as_played(bars=12, beat=PPQ):
    """Each key a little off its beat."""
    rng, notes = random.Random(0), []
    for count in range(3 * bars):
        bass, *chord = [(48, 55, 60, 64), (43, 55, 59, 65)][count // 3 % 2]
        for key in [*(chord if count % 3 else [bass]), 72 + [0, 2, 4, 5, 7][count % 5]]:
            notes.append((max(0, count * beat + rng.randint(-20, 20)), beat - 60, key))
    return notes


def test_playing_to_the_files_click_gets_the_files_bars(spell):
    data = smf([(0, meter(3, 4)), *events(waltz_as_played())])
    assert "rounded" in spell("--format", "musicxml", content=data).lines[0]
    read_back(spell, "in")
    assert written().rhythm() == " | ".join(["4 4 4"] * 12)
    assert not written().words


def test_a_free_performance_is_a_piano_score_that_owns_to_its_guess(spell):
    data = smf(events(waltz_as_played(beat=417)))
    assert "guess" in spell("--format", "musicxml", content=data).lines[0]
    read_back(spell, "in")
    assert written().texts("staves") == ["2"]
    assert written().words == ["Bars and rhythm are a guess"]
    assert written().texts("beats") == ["3"]


def test_a_recording_with_no_beat_of_its_own_is_not_held_to_the_default_one(spell):
    read_back(spell, content=smf(events(waltz_as_played(beat=3 * PPQ // 2))))
    assert written().rhythm() == " | ".join(["4 4 4"] * 12)
    assert written().texts("per-minute") == ["c. 80"]


def test_a_table_is_a_score_too(spell):
    table = "onset_ms,midi,piece\n0,60,a\n500,60,a\n0,66,b\n0,70,b"
    result = spell("--format", "musicxml", content=table)
    assert sorted(check(result.text).struck) == [0, 1, 2, 3]


def test_a_note_held_for_a_month_is_beyond_the_limit(spell):
    data = smf(note(0, 30 * 24 * 3600 * 2, 60), division=1)
    assert "limit for MusicXML" in spell("--format", "musicxml", content=data).error


def test_several_files_need_a_folder(spell):
    Path("a.mid").write_bytes(smf([]))
    assert "folder" in spell("a.mid", "--format", "musicxml", content=smf(melody([60]))).error
    assert spell("a.mid", "in", "--format", "musicxml", "--output", "scores/").status == 0
    assert sorted(path.name for path in Path("scores").iterdir()) == ["a.musicxml", "in.musicxml"]
