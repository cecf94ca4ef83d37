import io
from itertools import count

import mido
from hypothesis import given, settings
from hypothesis import strategies as st

from realtime.notation.written import WrittenBar, WrittenChord, WrittenNote
from realtime.takes import formats
from realtime.takes.scores import feed_score
from spellers.keys import Key
from spellers.pitch import Pitch
from tests.support.score import check
from tests.support.takes import recorder


def note_on(t, midi, name="C4", channel=1):
    return {"type": "note_on", "t": t, "midi": midi, "name": name} | {
        "velocity": 90,
        "channel": channel,
    }


def recorded(*events, capacity=100):
    take, ids = recorder(capacity), count()
    for event in events:
        take.hear(event | {"id": next(ids)} if event["type"] == "note_on" else event)
    return take


def rows(take, now):
    return [line.split() for line in formats.table(take.take(now)).decode().splitlines()][1:]


def midi_file(take, now):
    return mido.MidiFile(file=io.BytesIO(formats.midi_file(take.take(now))))


def messages(take, now):
    """The saved file as mido reads it: milliseconds and bytes."""
    ms, found = 0.0, []
    for message in midi_file(take, now):
        ms += 1000 * message.time
        if not message.is_meta:
            found.append((round(ms), *message.bytes()))
    return found


def test_an_empty_take_is_a_valid_file_and_a_header():
    assert messages(recorder(), 5.0) == []
    assert (
        formats.table(recorder().take(5.0))
        == b"onset_ms\toffset_ms\tmidi\tname\tvelocity\tchannel\n"
    )


def test_the_table_has_the_latest_names_and_held_keys_end_now():
    take = recorded(
        note_on(1000, 63, "D#4"),
        note_on(1010, 0, "Dbb-1"),
        {"type": "respell", "id": 0, "name": "Eb4"},
        {"type": "note_off", "id": 0, "t": 1500},
    )
    assert rows(take, 3000) == [
        ["0", "500", "63", "Eb4", "90", "1"],
        ["10", "2000", "0", "Dbb-1", "90", "1"],
    ]


def test_the_file_has_key_ups_and_the_pedal_as_played():
    take = recorded(
        {"type": "pedal", "t": 10, "down": True},
        {"type": "pedal", "t": 20, "down": False},
        {"type": "pedal", "t": 30, "down": True},
        note_on(100, 60),
        {"type": "sustained", "id": 0, "t": 300},
        {"type": "pedal", "t": 900, "down": False},
        {"type": "note_off", "id": 0, "t": 900},
    )
    assert messages(take, 2000) == [
        (0, 0xB0, 64, 127),
        (0, 0x90, 60, 90),
        (200, 0x80, 60, 64),
        (800, 0xB0, 64, 0),
    ]


def test_a_note_under_the_sostenuto_keeps_its_length_and_channel_10_is_no_drum():
    take = recorded(
        note_on(0, 60, channel=10),
        {"type": "sustained", "id": 0, "t": 100},
        {"type": "note_off", "id": 0, "t": 700},
    )
    assert messages(take, 900) == [(0, 0x90, 60, 90), (700, 0x80, 60, 64)]


def test_only_the_latest_notes_are_kept_and_news_of_older_ones_is_ignored():
    take = recorded(*[note_on(100 * n, 60 + n) for n in range(5)], capacity=3)
    take.hear({"type": "note_off", "id": 0, "t": 450})
    assert [row[:3] for row in rows(take, 500)] == [
        ["0", "300", "62"],
        ["100", "300", "63"],
        ["200", "300", "64"],
    ]


def test_playing_on_during_a_save_adds_nothing_to_it():
    take = recorded(*[note_on(n, 60 + n) for n in range(3)], capacity=3)
    saving = take.take(10)
    take.hear(note_on(11, 70) | {"id": 3})
    assert [note.midi for note in saving.played()] == [60, 61, 62]


def test_a_week_of_silence_fits_a_midi_file():
    take = recorded(note_on(0, 60), note_on(7 * 86_400_000, 62))
    assert messages(take, 7 * 86_400_000)[1][0] == 2**28 - 1


@settings(derandomize=True, deadline=None, max_examples=50)
@given(st.lists(st.tuples(st.integers(0, 300), st.integers(60, 63)), max_size=40))
def test_each_key_goes_down_and_up_in_turn(strokes):
    take, t, held = recorder(8), 0, {}
    for number, (wait, key) in enumerate(strokes):
        t += wait
        if key in held:
            take.hear({"type": "note_off", "id": held[key], "t": t})
        held[key] = number
        take.hear(note_on(t, key) | {"id": number})
    saved = messages(take, t)
    assert len(saved) == 2 * min(8, len(strokes))
    for key in held:
        statuses = [status for _, status, midi, _ in saved if midi == key]
        assert statuses == [0x90, 0x80] * (len(statuses) // 2)


def with_bars(*bars, capacity=100):
    """A bar to a second, each of a key and some quarter notes. `~` ties one on."""
    take, ids = recorder(capacity), count()
    for number, (key, names) in enumerate(bars):
        notes = []
        for beat, name in enumerate(names.split()):
            pitch = Pitch.parse(name.rstrip("~"))
            notes.append(WrittenNote(next(ids), pitch, 1, 1, beat, 1, tied="~" in name))
            t = 1000 * number + 250 * beat
            take.hear(note_on(t, pitch.midi, pitch.name) | {"id": notes[-1].id})
        chords = [WrittenChord(0, "F#m7b5/A")]
        take.written.append(
            WrittenBar(0, (4, 4), 1, 240, Key.parse(key), notes, chords), 1000 * number
        )
    return take


def score(take):
    return check("".join(feed_score(take.take(1e6), take.kept_bars(), ())).encode())


def test_the_score_keeps_bars_tempo_and_chords_and_no_tie_that_leads_nowhere():
    saved = score(with_bars(("C", "C4 D4 E4 F4"), ("C", "G4 A4 B4 C5~")))
    assert saved.rhythm() == "4 4 4 4 | 4 4 4 4"
    assert (saved.texts("per-minute"), saved.texts("kind")) == (["240"], ["half-diminished"] * 2)


def test_a_key_that_was_heard_late_is_written_from_where_it_began():
    flats, sharps = "Bb4 Eb5 Ab4 G4", "F#4 G#4 C#5 A4"
    take = with_bars(("C", flats), ("Cm", flats), ("Cm", sharps), ("A", sharps))
    assert [m.findtext(".//fifths") for m in score(take).root.iter("measure")] == [
        "-3", None, "3", None,
    ]  # fmt: skip


def test_the_score_begins_with_the_bar_of_the_oldest_note_that_is_kept():
    take = with_bars(*[("C", "C4 D4 E4 F4")] * 50, capacity=10)
    assert score(take).struck == [*range(188, 200)]
