"""A file with a track for each hand is believed."""

import json
from xml.etree import ElementTree

import pytest

from realtime.files.midi import read_midi
from realtime.notation.note import FileMessage
from tests.support.daemon import midispell
from tests.support.smf import PPQ, melody, note, smf

# The left hand crosses over, and the right goes down into the bass: no listener could tell.
RIGHT = [72, 74, 76, 77, 50, 52, 79, 81] * 2
LEFT = [48, 84, 43, 86, 45, 47, 88, 41] * 2
STAVES = dict.fromkeys(RIGHT, 1) | dict.fromkeys(LEFT, 2)


def told(tmp_path, *tracks):
    path = tmp_path / "piece.mid"
    path.write_bytes(smf(*tracks))
    messages = (data for _, data in read_midi(path).messages)
    return {data[1]: data.staff for data in messages if isinstance(data, FileMessage)}


@pytest.mark.parametrize(
    "tracks",
    [
        (melody(RIGHT), melody(LEFT)),
        ([], melody(LEFT), melody(RIGHT), melody([36] * 8, channel=10)),
        (melody(RIGHT) + melody(LEFT, channel=2),),
    ],
)
def test_two_tracks_or_channels_are_the_hands(tracks, tmp_path):
    assert told(tmp_path, *tracks) == STAVES


@pytest.mark.parametrize(
    "tracks",
    [
        (melody(RIGHT) + melody(LEFT),),
        (melody(RIGHT), melody(LEFT), melody([60] * 16)),
        (melody(RIGHT), melody(RIGHT, channel=2)),
        (melody(RIGHT), melody(LEFT, start=20 * PPQ)),
        (melody(RIGHT), melody([36] * 16) + melody([67] * 16)),
        (melody([36] * 8, channel=10),),
    ],
    ids=["one", "three", "layers", "in turn", "a singer and a pianist", "drums"],
)
def test_other_tracks_are_not(tracks, tmp_path):
    assert told(tmp_path, *tracks) == {}


def test_replay_has_the_files_staves_at_key_down_and_in_the_bars(tmp_path):
    (tmp_path / "piece.mid").write_bytes(smf(melody(RIGHT), melody(LEFT)))
    feed = list(map(json.loads, midispell("replay", tmp_path / "piece.mid").stdout.splitlines()))
    notes = [event for event in feed if event["type"] == "note_on"]
    notes += [each for event in feed if event["type"] == "bar" for each in event["notes"]]
    assert len(notes) == 4 * len(RIGHT)
    assert all(each["staff"] == STAVES[each["midi"]] for each in notes)


@pytest.mark.parametrize("step", [PPQ, 437], ids=["on the grid", "a performance"])
def test_a_score_has_the_files_staves(step, tmp_path, spell):
    tracks = (
        [event for n, key in enumerate(keys) for event in note(n * step, step, key)]
        for keys in (RIGHT, LEFT)
    )
    (tmp_path / "piece.mid").write_bytes(smf(*tracks))
    root = ElementTree.fromstring(spell(tmp_path / "piece.mid", "--format", "musicxml").text)
    written = {
        (_key(each.find("pitch")), int(each.findtext("staff")))
        for each in root.iterfind(".//note[pitch]")
    }
    assert written == set(STAVES.items())


def _key(pitch):
    letter = "C D EF G A B".index(pitch.findtext("step"))
    return 12 * (int(pitch.findtext("octave")) + 1) + letter + int(pitch.findtext("alter", "0"))
