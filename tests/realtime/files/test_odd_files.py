"""Files that players accept though they break the rules, and files that are damaged."""

import math
import random
import struct
import time
import tracemalloc
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from realtime.engine.engine import Engine
from realtime.files.errors import FileError
from realtime.files.midi import merge_tracks, performance_of, read_midi
from realtime.files.midi_notes import midi_notes
from realtime.server.player import Player
from tests.support.daemon import midispell
from tests.support.smf import PPQ, chunk, melody, meta, note, smf, sysex, track

REPORTS = Path(__file__).parents[2] / "reports"
KEYS = [67, 70, 74, 63, 66, 67]
HEADER = smf([], [])[:14]
FIRST, SECOND = track(melody(KEYS[:3])), track(melody(KEYS[3:], start=3 * PPQ))

GM2_ON, XG_ON = "f0 7e 7f 09 03 f7", "f0 43 10 4c 00 00 7e 00 f7"
GS_RESET = "f0 41 10 42 12 40 00 7f 00 41 f7"
GS_DRUMS_ON_11 = "f0 41 10 42 12 40 1a 15 02 0f f7"


def with_length(data, change):
    return data[:4] + struct.pack(">I", len(data) - 8 + change) + data[8:]


def unclosed(data):
    return chunk(b"MTrk", data[8:-4])


def read(data):
    notes = midi_notes(data)
    times = (notes.columns[name].tolist() for name in ("onset_ms", "offset_ms"))
    return sorted(zip(*times, notes.midi.tolist(), strict=True))


def played(data):
    """The key-down, key-up and key of each note in the feed of `replay` and `--play`."""
    engine, player = Engine(notation=None), Player(performance_of(merge_tracks(data)), "file")
    player.start(0.0)
    downs, ups = [], {}
    while math.isfinite(player.deadline):
        for event in player.step(engine):
            if event["type"] == "note_on":
                downs.append(event)
            elif event["type"] in ("sustained", "note_off"):
                ups.setdefault(event["id"], event["t"])
    return sorted((down["t"], ups[down["id"]], down["midi"]) for down in downs)


@pytest.mark.parametrize(
    ("content", "remark"),
    [
        ((REPORTS / "track-length-too-long.mid").read_bytes(), "track 2 has a wrong length"),
        ((REPORTS / "track-count-too-high.mid").read_bytes(), "its header counts"),
        (HEADER + with_length(FIRST, 5) + SECOND, "track 1 has a wrong length"),
        (HEADER + with_length(FIRST, len(SECOND)) + SECOND, "track 1 has a wrong length"),
        (HEADER + with_length(FIRST, 2**31) + SECOND, "track 1 has a wrong length"),
        (HEADER + with_length(FIRST, -9) + SECOND, "track 1 has a wrong length"),
        (HEADER + FIRST + with_length(SECOND, 8 - len(SECOND)), "track 2 has a wrong length"),
        (HEADER + with_length(unclosed(FIRST), 7) + SECOND, "track 1 has a wrong length"),
        (HEADER + FIRST + b"\0" + SECOND, "1 stray bytes before track 2"),
        (HEADER + FIRST + b"MT\r\n" + SECOND, "4 stray bytes before track 2"),
        (HEADER + unclosed(FIRST) + b"some words" + SECOND, "10 stray bytes before track 2"),
        (HEADER + b"\xff\xfe" + FIRST + SECOND, "2 stray bytes before track 1"),
        (HEADER + FIRST + SECOND + b"XTr\0" + FIRST[4:], "stray bytes after the last track"),
        (HEADER + FIRST + SECOND + smf(melody(KEYS)), "a second MIDI file"),
        (smf(melody(KEYS[:3])) + SECOND, "counts 1 tracks, but it has 2"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_repair_keeps_every_note_and_is_remarked_on(spell, content, remark):
    result = spell(content=content)
    assert result.column("name") == ["G4", "Bb4", "D5", "Eb4", "F#4", "G4"]
    assert remark in result.lines[-1]
    assert played(content) == read(content)


def test_replay_remarks_on_a_repair():
    result = midispell("replay", REPORTS / "track-count-too-high.mid")
    assert result.stdout.count('"note_on"') == len(KEYS)
    assert "track-count-too-high.mid: its header counts" in result.stderr


def test_a_track_whose_mark_is_damaged_is_missed_aloud(spell):
    result = spell(content=HEADER + b"MTrx" + FIRST[4:] + SECOND)
    assert result.lines == ["in: its header counts 2 tracks, but it has 1"]


@pytest.mark.parametrize(("name", "channel"), [("drums-gm2", 11), ("drums-xg", 9)])
def test_drums_on_another_channel_are_left_out(spell, name, channel):
    content = (REPORTS / f"{name}.mid").read_bytes()
    result = spell(content=content, algorithm="live")
    assert len(result.rows) == 24
    assert f"left out 50 notes of channel {channel} as drums" in result.lines[0]
    assert played(content) == read(content)
    assert len(spell("in", "--channels", "all").rows) == 74


@pytest.mark.parametrize(
    ("settings", "drums"),
    [
        ([], {10}),
        ([GM2_ON, "ba 00 78", "ca 00"], {10, 11}),
        (["ba 00 78"], {10}),
        (["ba 00 78", "ca 00", "ba 00 79", "ca 00"], {10}),
        ([GM2_ON, "b9 00 79", "c9 00"], set()),
        (["b9 00 00", "c9 00"], {10}),
        (["b8 00 7f", "c8 00"], {9, 10}),
        ([XG_ON, "b8 00 7e", "c8 00", "b9 00 00", "c9 00"], {9}),
        (["f0 43 10 4c 08 02 07 01 f7"], {3, 10}),
        ([GS_RESET, "b8 00 7f", "c8 00"], {10}),
        ([GS_DRUMS_ON_11, "ba 00 00", "ca 08"], {10, 11}),
        (["f0 41 10 42 12 40 10 15 00 1b f7"], set()),
        *(([GS_DRUMS_ON_11, "b8 00 78", "c8 00", on], {10}) for on in (GM2_ON, XG_ON, GS_RESET)),
    ],
)
def test_a_file_and_a_port_have_the_same_drums(settings, drums):
    messages = list(map(bytes.fromhex, settings))
    pitched = [channel for channel in range(1, 17) if channel not in drums]
    events = [(0, sysex(data) if data[0] == 0xF0 else data) for data in messages]
    content = smf(events + [e for n in range(1, 17) for e in note(n * PPQ, 99, 50 + n, n)])
    assert midi_notes(content).columns["channel"].tolist() == pitched
    assert played(content) == read(content)

    engine = Engine()
    for byte in b"".join(messages):
        engine.stream([byte, 0xF8], 0)
    feed = [event for n in range(16) for event in engine.midi([0x90 + n, 50 + n, 80], 1)]
    assert [event["channel"] for event in feed if event["type"] == "note_on"] == pitched


@pytest.mark.parametrize("reset", ["ff", GS_RESET])
def test_a_reset_gives_a_port_its_channel_back(reset):
    engine = Engine()
    engine.midi(bytes.fromhex(GS_DRUMS_ON_11), 0)
    (notice,) = engine.midi([0x9A, 60, 80], 1)
    assert "channel 11, which is for drums" in notice["message"]
    engine.midi(bytes.fromhex(reset), 2)
    assert engine.midi([0x9A, 60, 80], 3)[0]["name"] == "C4"


@pytest.mark.parametrize(("channels", "count"), [([2, 3, 10], 2), (range(2, 17), 15)])
def test_the_whole_file_tells_an_unannounced_mpe_zone_from_a_band(channels, count):
    content = smf([event for n in channels for event in note(n * PPQ, 99, 50 + n, n)])
    assert len(read(content)) == count
    assert played(content) == read(content)


def test_a_key_down_before_the_last_key_up_leaves_both_notes_whole(spell):
    content = (REPORTS / "key-down-before-key-up.mid").read_bytes()
    notes = [(0, 500, 60), (500, 1000, 60), (1000, 1500, 60), (1500, 3500, 60)]
    assert played(content) == read(content) == notes
    assert "3 of its repeated notes" in spell(content=content).lines[0]
    down, up = [0x90, 60, 80], [0x80, 60, 0]
    one_lost = smf([(0, down), (480, down), (480, up), (960, down), (960, up), (1440, meta(1))])
    assert played(one_lost) == read(one_lost) == notes[:3]


def test_voices_that_overlap_on_a_key_keep_their_lengths():
    content = smf(note(0, 4 * PPQ, 60), note(PPQ, PPQ, 60))
    assert played(content) == read(content) == [(0, 2000, 60), (500, 1000, 60)]


EVENTS = st.tuples(
    st.integers(0, 12).map(lambda step: 120 * step),
    st.sampled_from(
        [[status + n, 60 + n, 80] for n in (0, 1, 9) for status in (0x80, 0x90, 0x90)]
        + [[0x90, 60, 0], [0xB0, 64, 127], [0xB0, 64, 0], [0xB0, 123, 0], [0xB1, 120, 0]]
    ),
)


@given(st.lists(st.lists(EVENTS, min_size=5, max_size=40), max_size=3), st.sampled_from([1, 2]))
def test_reading_and_playing_agree_on_any_file(tracks, kind):
    content = smf(*tracks, kind=kind)
    assert played(content) == read(content)
    strikes = [e for each in tracks for _, e in each if e[0] in (0x90, 0x91) and e[2]]
    assert len(read(content)) == len(strikes)


def damaged(rng, data):
    data = bytearray(data)
    for _ in range(rng.randint(1, 4)):
        start = rng.randrange(len(data) + 1)
        span = slice(start, start + rng.choice([1, 1, 1, 2, 4, 30]))
        size = len(data[span])
        forms = [rng.randbytes(size), b"\xff" * size, b"\x7f" * size, bytes(size)]
        data[span] = rng.choice([*forms, b"", data[span] * 2, b"MTrk" + data[span]])
    return bytes(data[: rng.randrange(len(data) + 1)] if rng.random() < 0.1 else data)


@pytest.mark.parametrize("seed", range(4))
def test_a_damaged_file_gives_a_result_or_one_line_in_bounded_time_and_memory(spell, seed):
    rng, statuses = random.Random(seed), set()
    originals = [path.read_bytes()[:2000] for path in sorted(REPORTS.glob("*.mid"))]
    spell(content=smf(melody(KEYS)), algorithm=None)  # Compiles.
    tracemalloc.start()
    try:
        for _ in range(60):
            content, start = damaged(rng, rng.choice(originals)), time.process_time()
            result = spell("--format", rng.choice(["tsv", "json"]), content=content, algorithm=None)
            statuses.add(result.status)
            if result.status:
                assert result.error.startswith("in: ")
                assert "\n" not in result.error
                with pytest.raises(FileError):
                    read_midi("in")
            assert time.process_time() - start < 10
        assert tracemalloc.get_traced_memory()[1] < 50e6
    finally:
        tracemalloc.stop()
    assert statuses == {0, 1}
