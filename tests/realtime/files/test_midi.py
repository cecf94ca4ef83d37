import contextlib
import gzip
import io
import json
import math
import random
from pathlib import Path

import mido
import pytest
from hypothesis import given
from hypothesis import strategies as st

from realtime.engine.engine import Engine
from realtime.files.errors import FileError, FormatError
from realtime.files.midi import merge_tracks, performance_of, read_midi
from realtime.files.midi_notes import midi_notes
from realtime.files.source import MOST_MIDI_BYTES
from realtime.server.player import Player
from tests.support.daemon import Daemon, midispell
from tests.support.smf import PPQ, chunk, melody, meta, meter, note, riff, smf, tempo, track

KEYS = [67, 70, 74, 63, 66, 67]
NAMES = ["G4", "Bb4", "D5", "Eb4", "F#4", "G4"]
PLAIN = smf(melody(KEYS))
SMPTE_25_BY_40 = 0xE728  # A tick is a millisecond.
RUNNING = [(index * PPQ, [key, 80]) for index, key in enumerate(KEYS)][1:]

SAME_MUSIC = {
    "type 0": smf(melody(KEYS), kind=0),
    "type 1": smf(melody(KEYS[:3]), melody(KEYS[3:], start=3 * PPQ)),
    "type 2": smf(melody(KEYS[:3]), melody(KEYS[3:]), kind=2),
    "riff": riff(PLAIN),
    "gzip": gzip.compress(PLAIN, mtime=0),
    "smpte": smf(melody(KEYS, step=500), division=SMPTE_25_BY_40),
    "smpte with a tempo": smf([(0, tempo(50)), *melody(KEYS, step=500)], division=SMPTE_25_BY_40),
    "karaoke": smf([(0, meta(1, b"@KMIDI")), (9, meta(5, b"\xe9t\xe9"))], melody(KEYS)),
    "unknown chunk": PLAIN[:14] + chunk(b"Junk", b"abc") + PLAIN[14:],
    "unknown meta event": smf([(100, meta(0x60, b"?")), *melody(KEYS)]),
    "misleading signature": smf([(0, meta(0x59, b"\x07\x00")), *melody(KEYS)]),
    "impossible signature": smf([(0, meta(0x59, b"\x30\x09")), *melody(KEYS)]),
    "running status": smf([(0, [0x90, 67, 80]), (1, b"\xf0\x02\x01\xf7"), (2, meta(1)), *RUNNING]),
    "padding": PLAIN + b"\0\0\x1a",
    "uncounted track": smf(melody(KEYS[:3])) + track(melody(KEYS[3:], start=3 * PPQ)),
    "tempo of nothing": smf([(0, meta(0x51, b"\0\0\0")), (0, meter(0, 4)), *melody(KEYS)]),
}

SAMPLES = {
    "c-major-scale": 8,
    "non-midi-track": 8,
    "running-status-*": 8,
    "smpte-offset": 8,
    "vlq-4-byte": 8,
    "control-40-damper": 8,
    "2-tracks-*": 16,
    "multichannel-chords-*": 24,
    "karaoke-kar": 29,
    "note-on-velocity": 9,
    "track-length": 1,
    "all-gm-percussion": 0,
    "empty": 0,
    "silence-*": 0,
    "sysex-*": 0,
}


def settled_names(events):
    named = [event for event in events if event["type"] in ("note_on", "respell")]
    return list({event["id"]: event["name"] for event in named}.values())


def played(path):
    """The feed of a file, from the player that `replay` and `--play` both step."""
    engine, player = Engine(), Player(read_midi(path), "file")
    player.start(0.0)
    while math.isfinite(player.deadline):
        yield from player.step(engine)


@pytest.mark.parametrize("kind", SAME_MUSIC)
def test_every_kind_of_file_gives_the_same_notes(spell, kind):
    result = spell(content=SAME_MUSIC[kind])
    assert result.column("name") == NAMES
    assert result.column("onset_ms") == ["0", "500", "1000", "1500", "2000", "2500"]
    struck = [(t, data[1]) for t, data in read_midi("in").messages if data[0] == 0x90]
    assert struck == [(pytest.approx(500 * index), key) for index, key in enumerate(KEYS)]


@pytest.mark.parametrize("pattern", SAMPLES)
def test_the_sample_files_have_their_notes_for_spell_and_replay(spell, shared, pattern):
    paths = list(shared.glob(f"format/{pattern}.mid"))
    assert paths
    for path in paths:
        names = spell(path, algorithm="live").column("name")
        assert len(names) == SAMPLES[pattern]
        assert settled_names(played(path)) == names


def test_the_daemon_plays_a_wrapped_smpte_file_of_type_2(tmp_path):
    tracks = melody(KEYS[:3], step=500), melody(KEYS[3:], step=500)
    (tmp_path / "a.rmi").write_bytes(riff(smf(*tracks, kind=2, division=SMPTE_25_BY_40)))
    with Daemon("--play", tmp_path / "a.rmi", "--speed", 20) as daemon, daemon.connect() as client:
        bars = client.hello["state"]["bars"]
        while sum(len(bar["notes"]) for bar in bars) < len(KEYS):
            bars.append(client.expect("bar"))
    assert [each["midi"] for bar in bars for each in bar["notes"]] == KEYS


def test_live_gives_the_names_of_replay_with_pedals_and_a_fixed_key(spell):
    rng = random.Random(1)
    events = [(tick, [0xB0, 64, tick // 700 % 2 * 127]) for tick in range(0, 40_000, 700)]
    for tick in range(0, 40_000, 130):
        events += note(tick + rng.randrange(50), 70, rng.randrange(48, 84))
    names = spell("--key", "Gb", content=smf(events), algorithm="live").column("name")
    feed = midispell("replay", Path("in").resolve(), "--key", "Gb").stdout
    assert names == settled_names(map(json.loads, feed.splitlines()))


def test_a_doubled_part_keeps_all_its_rows(spell):
    result = spell(content=smf(melody(KEYS), melody(KEYS, channel=2)), algorithm="live")
    assert result.column("name") == [name for name in NAMES for _ in range(2)]
    assert result.column("staff") == ["1", "2"] * 6


def test_tempo_and_meter_changes_give_times_and_bars(spell):
    conductor = [(0, meter(1, 4)), (PPQ, meter(3, 4)), (2 * PPQ, tempo(60))]
    result = spell(content=smf(conductor, melody(KEYS)))
    assert result.column("onset_ms") == ["0", "500", "1000", "2000", "3000", "4000"]
    assert result.column("bar") == ["1", "2", "2", "2", "3", "3"]
    assert read_midi("in").tempo_map.time_of(2) == pytest.approx(3000)


def test_a_free_performance_has_no_bars(spell):
    assert "bar" not in spell(content=smf(melody(KEYS * 5, step=217))).rows[0]


def test_drums_are_left_out_unless_chosen_or_part_of_mpe(spell):
    events = melody([60], channel=2) + melody([62], start=PPQ, channel=10)
    result = spell(content=smf(events))
    assert result.column("midi") == ["60"]
    assert "channel 10" in result.lines[0]
    assert spell("in", "--channels", "10", algorithm="live").column("name") == ["D4"]
    zone = [(0, [0xB0, 101, 0]), (0, [0xB0, 100, 6]), (0, [0xB0, 6, 15])]
    assert spell(content=smf(zone + events), algorithm="live").column("name") == ["C4", "D4"]


def test_a_note_without_its_key_up_ends_at_the_next_strike_or_all_notes_off(spell):
    events = [(0, [0x90, 60, 80]), *note(PPQ, PPQ, 60), (0, [0x90, 64, 80]), (1440, [0xB0, 123, 0])]
    result = spell(content=smf([*events, (9600, meta(1))]))
    assert result.column("offset_ms") == ["500", "1500", "1000"]


@pytest.mark.parametrize("form", ["tsv", "json", "opnd", "musicxml"])
def test_a_month_of_silence_adds_next_to_nothing(spell, form):
    month = 30 * 24 * 3600 * 2 * 96
    data = smf(melody(KEYS, 96), [(month // 2, meta(1)), *melody(KEYS, 96, month)], division=96)
    result = spell("--format", form, content=data, algorithm="live")
    assert result.status == 0
    assert len(result.text) < 30_000


def test_a_file_cut_anywhere_gets_one_line(spell):
    for whole in (PLAIN, riff(PLAIN)):
        for length in range(4, len(whole)):
            assert "in: the file is cut short" in spell(content=whole[:length]).error


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"RIFF\0\0\0\0WAVEfmt ", "audio"),
        (b"PK\x03\x04" + bytes(30), "ZIP"),
        (b"\x89PNG\r\n\x1a\n" + bytes(30), "not"),
        (b"Dear diary, today I played.", "not"),
        (smf([], kind=3), "type 0, 1 or 2"),
        (smf([], division=0), "tick"),
        (smf([(0, [60, 80])]), "no status byte"),
        (gzip.compress(PLAIN, mtime=0)[:-9], "cut short"),
    ],
)
def test_other_content_is_named_with_its_cause(spell, content, cause):
    assert cause in spell(content=content).error
    with pytest.raises(FileError, match=f"^in: .*{cause}"):
        read_midi("in")


def test_a_file_beyond_the_limit_is_refused(spell):
    with open("big.mid", "wb") as file:
        file.write(PLAIN)
        file.truncate(MOST_MIDI_BYTES + 1)
    assert "larger than 64 MB" in spell("big.mid").error


@given(st.lists(st.tuples(st.integers(0, 5000), st.integers(1, 900), st.integers(20, 300))))
def test_times_agree_with_mido(notes):
    conductor = [(tick + length, tempo(bpm)) for tick, length, bpm in notes]
    data = smf(conductor, [event for tick, length, _ in notes for event in note(tick, length, 60)])
    now, expected = 0, []
    for message in mido.MidiFile(file=io.BytesIO(data)):
        now += message.time * 1000
        expected += [now] * (message.type == "note_on")
    assert midi_notes(data).onsets.tolist() == pytest.approx(expected)


@given(st.dictionaries(st.integers(4, 90), st.integers(0, 255), max_size=6))
def test_damaged_bytes_are_read_or_refused(changes):
    data = bytearray(smf([(0, tempo(90)), (0, meter(6, 8)), *melody(KEYS)]))
    for index, byte in changes.items():
        data[index] = byte
    with contextlib.suppress(FormatError):
        assert (midi_notes(bytes(data)).durations >= 0).all()
        times = [t for t, _ in performance_of(merge_tracks(bytes(data))).messages]
        assert times == sorted(times)
