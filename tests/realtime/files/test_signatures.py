"""The signatures that `spell` finds, and what those of a file count for."""

import json
import math
from pathlib import Path
from xml.etree import ElementTree

import pytest

from realtime.engine.engine import Engine
from realtime.files.midi import merge_tracks, performance_of
from realtime.files.signatures import file_keys
from realtime.server.player import Player
from tests.support.daemon import Daemon, midispell
from tests.support.smf import PPQ, melody, note, signature, smf

REPORTS = Path(__file__).parents[2] / "reports"
TWO_KEYS, SIX_SHARPS = REPORTS / "c-minor-then-a-major.mid", REPORTS / "signature-six-sharps.mid"
BAR = 4 * PPQ
CADENCE = [(0, 16, 19, 24), (5, 17, 21, 24), (7, 14, 19, 23), (0, 16, 19, 24)]
C, DB, D, EB, F_SHARP, G, AB = 48, 49, 50, 51, 42, 43, 44


def cadences(*tonics):
    """A bar in the major key of each tonic."""
    return [
        event
        for bar, tonic in enumerate(tonics)
        for beat, chord in enumerate(CADENCE)
        for step in chord
        for event in note(bar * BAR + beat * PPQ, PPQ, tonic + step)
    ]


@pytest.fixture
def found(spell):
    """The bar and the key of each signature in the JSON of `spell`."""

    def run(*arguments, algorithm=None, **content):
        result = spell(*arguments, "--format", "json", algorithm=algorithm, **content)
        (piece,) = json.loads(result.text)["pieces"]
        assert piece["key"].items() <= piece["signatures"][0].items()
        return [(each["bar"], f"{each['tonic']} {each['mode']}") for each in piece["signatures"]]

    return run


def feed(content, policy="auto", **settings):
    stream = merge_tracks(content)
    engine, player = (
        Engine(**settings),
        Player(performance_of(stream, file_keys(stream, policy)), ""),
    )
    player.start(0.0)
    while math.isfinite(player.deadline):
        yield from player.step(engine)


def bar_fifths(events):
    return [event["home"]["fifths"] for event in events if event["type"] == "bar"]


def test_a_short_tune_gets_its_key(found):
    assert found(REPORTS / "short-tune-in-a.mid") == [(1, "A major")]
    assert found(content=smf(melody([67, 70, 74, 63, 66, 67]))) == [(1, "G minor")]


@pytest.mark.parametrize("policy", ["auto", "trust", "ignore"])
def test_a_new_section_gets_its_signature_at_its_bar_line(spell, found, policy):
    assert found(TWO_KEYS, "--file-keys", policy) == [(1, "C minor"), (9, "A major")]
    text = spell(TWO_KEYS, "--file-keys", policy, "--format", "musicxml", algorithm=None).text
    bars = ElementTree.fromstring(text).find("part").findall("measure[attributes]")
    stated = {bar.get("number"): bar.findtext(".//fifths") for bar in bars}
    assert {number: fifths for number, fifths in stated.items() if fifths} == {"1": "-3", "9": "3"}


def test_a_passing_modulation_changes_no_signature(found):
    assert found(content=smf(cadences(*[C] * 8, G, G, G, AB, *[C] * 8))) == [(1, "C major")]
    trio = smf(cadences(*[C] * 12, *[AB] * 12, *[C] * 12))
    assert found(content=trio) == [(1, "C major"), (13, "Ab major"), (25, "C major")]
    assert found("--key", "C", content=trio) == [(1, "C major")]


@pytest.mark.parametrize("algorithm", [None, "live", "ps13"])
def test_a_signature_that_the_notes_bear_out_decides_the_side(spell, found, algorithm):
    assert found(SIX_SHARPS, algorithm=algorithm) == [(1, "F# major")]
    for fifths, tonic, name in [(6, F_SHARP, "F#2"), (-6, F_SHARP, "Gb2"), (7, DB, "C#3")]:
        content = smf([(0, signature(0))], [(0, signature(fifths)), *cadences(tonic, tonic)])
        assert spell(content=content, algorithm=algorithm).column("name")[0] == name


@pytest.mark.parametrize("algorithm", [None, "live"])
def test_the_players_choice_comes_before_the_files(found, algorithm):
    assert found(SIX_SHARPS, "--lean", "flats", algorithm=algorithm) == [(1, "Gb major")]
    assert found(SIX_SHARPS, "--key", "Gb", algorithm=algorithm) == [(1, "Gb major")]


def test_a_signature_decides_the_place_of_a_change(found):
    content = smf(cadences(*[C] * 4, *[G] * 4), [(0, signature(0)), (5 * BAR, signature(1))])
    assert found(content=content) == [(1, "C major"), (6, "G major")]


@pytest.mark.parametrize(("stated", "tonic", "key"), [(0, AB, "Ab"), (0, G, "G"), (4, EB, "Eb")])
def test_a_signature_against_the_notes_counts_only_if_trusted(found, stated, tonic, key):
    content = smf([(0, signature(stated)), *cadences(*[tonic] * 6)])
    assert found(content=content) == [(1, f"{key} major")]
    assert list(feed(content)) == list(feed(content, "ignore"))
    assert set(bar_fifths(feed(content, "trust"))) == {stated}
    assert found("in", "--file-keys", "trust") == [(1, "E major" if stated else "C major")]


def test_the_notes_tell_the_mode_where_a_file_only_says_major(found):
    tune = melody([67, 70, 74, 72, 70, 69, 67, 66, 62, 55])
    assert found(content=smf([(0, signature(-2)), *tune])) == [(1, "G minor")]


def test_a_files_only_signature_ends_where_the_music_leaves_it(found):
    content = smf([(0, signature(2)), *cadences(*[D] * 12, *[EB] * 12)])
    assert found(content=content) == [(1, "D major"), (13, "Eb major")]


def test_replay_changes_signature_with_the_file():
    events = list(map(json.loads, midispell("replay", TWO_KEYS).stdout.splitlines()))
    assert bar_fifths(events) == [-3] * 8 + [3] * (len(bar_fifths(events)) - 8)
    keys = [event for event in events if event["type"] == "key"]
    assert next(key["t"] for key in keys if key["home"]["fifths"] == 3) == 16_000
    assert not any(key["locked"] for key in keys)
    measures = {e["number"]: e["musicxml"] for e in events if e["type"] == "measure"}
    assert "<fifths>-3<" in measures[8]
    assert "<fifths>3<" in measures[9]
    assert set(bar_fifths(feed(TWO_KEYS.read_bytes(), key="Eb"))) == {-3}


def test_the_daemon_takes_a_files_signature(tmp_path):
    (tmp_path / "a.mid").write_bytes(smf([(0, signature(7)), *cadences(DB, DB)]))
    with Daemon("--play", tmp_path / "a.mid", "--speed", 20) as daemon, daemon.connect() as client:
        bar = (client.hello["state"]["bars"] or [client.expect("bar")])[0]
    assert (bar["home"]["fifths"], bar["notes"][0]["name"]) == (7, "C#3")
