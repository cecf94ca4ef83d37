"""Tracks become instruments, a file's bars are weighed, and options overrule them."""

import random
from statistics import median

import pytest

from realtime.transcription.from_file.instruments import INSTRUMENTS
from tests.support.score import check
from tests.support.smf import PPQ, melody, meta, meter, note, smf, tempo

HIGH, LOW = [72, 74, 76, 77] * 2, [48, 43, 45, 47] * 2


def track(name, keys, program=None, channel=1, **timing):
    events = [(0, meta(3, name if isinstance(name, bytes) else name.encode()))] if name else []
    if program is not None:
        events.append((0, [0xBF + channel, program]))
    return events + melody(keys, channel=channel, **timing)


@pytest.fixture
def score_of(spell):
    """The score of some tracks, and the remarks on it."""

    def run(*tracks, options=()):
        result = spell("--format", "musicxml", *options, content=smf(*tracks))
        assert result.status == 0, result.lines
        return check(result.text), " ".join(result.lines)

    return run


def layout(score):
    clefs = [
        " ".join("".join(clef.itertext()) for clef in part[0].iter("clef"))
        for part in score.root.iter("part")
    ]
    return dict(zip(score.texts("part-name"), clefs, strict=True))


def test_the_table_has_each_program_in_its_place():
    assert len(INSTRUMENTS) == 128
    firsts = (
        "Piano Celesta Drawbar Acoustic Acoustic Violin String Trumpet Soprano Piccolo Lead Pad"
    )
    names = [each.name.split()[0] for each in INSTRUMENTS[::8]]
    assert names == [*firsts.split(), "FX", "Sitar", "Tinkle", "Guitar"]


@pytest.mark.parametrize(
    ("tracks", "expected"),
    [
        (
            [track("Voice", HIGH), track("Piano", HIGH, 0, 2), track("", LOW, 0, 2)],
            {"Voice": "G2", "Piano": "G2 F4"},
        ),
        (
            [track("Piano L.H.", LOW, 0), track("Flute", HIGH, 73, 3), track("Piano R.H.", HIGH)],
            {"Piano": "G2 F4", "Flute": "G2"},
        ),
        (
            [
                track("", HIGH),
                track("", [64] * 8, channel=2) + melody([67] * 8, channel=2),
                track("", LOW, channel=3),
            ],
            {"Piano 1": "G2", "Piano 2": "G2 F4"},
        ),
        ([[], track("Guitar", [64] * 8) + melody(LOW, channel=2)], {"Guitar": "G2-1"}),
        ([[], track("Organ", HIGH) + melody(LOW, channel=2)], {"Organ": "G2 F4"}),
        ([track("upper", HIGH), track("lower", LOW, channel=2)], {"Piano": "G2 F4"}),
        ([track("", HIGH, 6), track("", LOW, 6, 2)], {"Harpsichord": "G2 F4"}),
        (
            [track("", HIGH, 40), track("", [key - 5 for key in HIGH], 40, 2)],
            {"Violin 1": "G2", "Violin 2": "G2"},
        ),
        ([track("Soprano", HIGH), track("Bass", LOW, channel=2)], {"Soprano": "G2", "Bass": "F4"}),
        ([track("Violas", [55, 60, 62, 64], 48)], {"Violas": "C3"}),
        ([track("Not for a flute", LOW, 73)], {"Not for a flute": "F4"}),
        (
            [track("Steel Drums", HIGH), track("Drums", LOW, 47, 2)],
            {"Steel Drums": "G2", "Drums": "F4"},
        ),
    ],
)
def test_tracks_become_instruments(score_of, tracks, expected):
    assert layout(score_of(*tracks)[0]) == expected


def test_the_pedal_may_have_a_track_of_its_own_and_another_players_is_not_the_pianos(score_of):
    def pedal(channel):
        return [(0, [0xAF + channel, 64, 127]), (4 * PPQ, [0xAF + channel, 64, 0])]

    hands = track("Piano right", HIGH), track("Piano left", LOW)
    assert len(score_of(*hands, pedal(1))[0].texts("pedal")) == 2
    assert not score_of(*hands, track("Pad", HIGH, 88, 2) + pedal(2))[0].texts("pedal")


def test_a_name_in_an_unknown_encoding_is_remarked_on(score_of):
    flute = track("Флейта".encode("cp1251"), HIGH)
    assert "--encoding" in score_of(flute)[1]
    score, remarks = score_of(flute, options=["--encoding", "cp1251"])
    assert (score.texts("part-name"), remarks) == (["Флейта"], "")


def test_karaoke_text_is_lyrics(score_of):
    words = [(0, meta(1, b"@LENGL")), (0, meta(1, b"La")), (PPQ, meta(1, b"la"))]
    assert "left out 2 syllables" in score_of(words, [(0, meta(1, b"Hi")), *melody(HIGH)])[1]


@pytest.mark.parametrize("seed", range(12))
def test_each_note_is_in_its_own_part_once_whatever_the_timing(spell, seed):
    rng = random.Random(seed)
    stated = [(0, tempo(rng.randint(60, 180))), (0, meter(*rng.choice([(3, 4), (4, 4), (6, 8)])))]
    tracks, counts = [stated[: rng.randint(0, 2)]], []
    for index, program in enumerate(rng.sample([0, 25, 33, 41, 48, 52, 73], rng.randint(2, 5))):
        jitter, shift = rng.choice([0, 0, 1, 20, 70]), rng.choice([0, 0, 1, 33])
        step, notes = rng.choice([120, 160, 240, 480, 431]), {}
        for place in rng.sample(range(60), rng.randint(1, 30)):
            start = max(0, place * step + shift + rng.randint(-jitter, jitter))
            for key in rng.sample(range(50, 74), rng.choice([1, 1, 3])):
                notes[start, key] = rng.choice([0, 20, step * 3 // 4, step, 5 * step])
        events = [
            e for (at, key), length in notes.items() for e in note(at, length, key, index + 1)
        ]
        tracks.append([(0, [0xC0 + index, program]), *events])
        counts.append(len(notes))
    channels = spell(content=smf(*tracks)).column("channel")
    score = check(spell("in", "--format", "musicxml").text)
    for index, count in enumerate(counts):
        own = [row for row, channel in enumerate(channels) if channel == str(index + 1)]
        assert (sorted(score.part(index).struck), len(own)) == (own, count)
    assert len({len(part) for part in score.root.iter("part")}) == 1


def waltz(bars=12, start=0):
    events = []
    for bar in range(bars):
        at, (bass, *chord) = start + 3 * PPQ * bar, [(48, 55, 64), (43, 55, 65)][bar % 2]
        events += note(at, PPQ, bass) + note(at, 3 * PPQ, 72 + 2 * (bar % 2))
        events += [e for beat in (1, 2) for key in chord for e in note(at + beat * PPQ, PPQ, key)]
    return events


def test_a_default_meter_is_set_aside_and_a_chosen_one_is_not(score_of):
    score, remarks = score_of([(0, meter(4, 4)), *waltz()])
    assert score.texts("beats") == ["3"]
    assert "says 4/4, as programs do by default, and its notes are in 3/4" in remarks
    assert score_of([(0, meter(2, 4)), *waltz()])[0].texts("beats") == ["2"]


def test_syncopation_at_the_default_tempo_is_no_wrong_tempo(score_of):
    starts = [bar * 4 * PPQ + at for bar in range(8) for at in (0, 720, 1440)]
    tune = [e for n, at in enumerate(starts) for e in note(at, 720 if n % 3 < 2 else PPQ, 72)]
    score, remarks = score_of([(0, meter(4, 4)), *tune])
    assert (score.rhythm(), remarks) == (" | ".join(["4. 8~ 4 4"] * 8), "")


def test_notes_that_are_all_off_the_beat_are_no_wrong_tempo(score_of):
    score, remarks = score_of([(0, meter(4, 4)), *note(0, 240, 72), *melody(HIGH * 2, start=240)])
    assert (score.rhythm()[:18], remarks) == ("8 4 8~ 8 4 8~ | 8 ", "")


@pytest.mark.parametrize("steps", [5, 7, 11])
def test_an_export_that_is_all_tuplets_comes_back_exactly(score_of, steps):
    notes = [note(round(n * PPQ / steps), PPQ // steps, 72 + n % 5) for n in range(8 * steps)]
    score, remarks = score_of([(0, tempo(50)), (0, meter(2, 4))] + [e for n in notes for e in n])
    assert (score.texts("actual-notes"), remarks) == ([str(steps)] * 8 * steps, "")


def test_a_sequenced_rubato_prints_one_tempo_and_a_new_tempo_another(score_of):
    rng = random.Random(0)
    tempos = [usual * rng.uniform(0.8, 1.2) for usual in (80, 140) for _ in range(16)]
    changes = [(4 * PPQ * bar, tempo(bpm)) for bar, bpm in enumerate(tempos)]
    medians = [median(tempos[:16]), median(tempos[16:])]
    for bars, usual in ((16, medians[:1]), (32, medians)):
        score, _ = score_of(changes[:bars] + melody([60, 62, 64, 65] * bars))
        assert [*map(int, score.texts("per-minute"))] == pytest.approx(usual, abs=1)
        assert len(score.root.findall(".//sound[@tempo]")) == bars


def test_options_overrule_the_files_bars(score_of):
    events = [(0, meter(2, 4)), (0, tempo(132)), *note(0, PPQ, 67), *waltz(start=PPQ)]
    score, remarks = score_of(events, options=["--meter", "3/4", "--tempo", "132", "--upbeat", "1"])
    assert (score.texts("beats"), remarks) == (["3"], "")
    assert score.rhythm().startswith("4 | 2. | 2. | ")
    assert score_of(events, options=["--free-bars"])[0].texts("beats") == ["3"]


def test_chord_symbols_and_a_lead_sheet_are_written_on_request(score_of):
    events = [(0, meter(3, 4)), *waltz()]
    assert not score_of(events)[0].texts("harmony")
    assert score_of(events, options=["--symbols"])[0].texts("root-step")[:2] == ["C", "G"]
    score, remarks = score_of(events, options=["--layout", "lead"])
    assert score.texts("staves") == ["1"]
    assert {head.name for head in score.heads} - {"r"} == {"C5", "D5"}
    assert score.texts("root-step")[:2] == ["C", "G"]
    assert f"left out {72 - len(score.struck)} other notes" in remarks


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--meter", "3/5"], "not a meter"),
        (["--tempo", "nan"], "beats a minute"),
        (["--upbeat", "1/0"], "no number of quarter notes"),
        (["--upbeat", "3", "--meter", "3/4"], "not shorter than a bar"),
        (["--layout", "organ"], "invalid choice"),
        (["--upbeat", "0", "--format", "tsv"], "--upbeat is for scores"),
    ],
)
def test_a_wrong_option_of_a_score_names_its_cause(spell, options, cause):
    result = spell("--format", "musicxml", *options, content=smf(melody(HIGH)))
    assert result.status == 2
    assert cause in result.error
