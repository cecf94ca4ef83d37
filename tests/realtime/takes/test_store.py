"""The store's file. `released/store-1` is of format 1: every later release must open it whole."""

import contextlib
import io
import itertools
import shutil
import sqlite3
from pathlib import Path

import mido
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from realtime import cli
from realtime.engine.ring import Ring
from realtime.engine.take import PEDAL
from realtime.takes import formats, scores
from realtime.takes.query import Query
from realtime.takes.store import FILE_NAME, Store, UnusableStore
from tests.support.score import check
from tests.support.takes import Recorded

SAMPLE = Path(__file__).parents[1] / "released" / "store-1"


@pytest.fixture
def store(tmp_path):
    shutil.copy(SAMPLE / FILE_NAME, tmp_path)
    return Store(tmp_path)


def playing_in(file):
    """Key signatures are left out, since a later release may choose better ones."""
    times = itertools.accumulate(message.time for message in file.tracks[0])
    return [
        (t, each.bytes()) for t, each in zip(times, *file.tracks, strict=True) if not each.is_meta
    ]


def test_the_sample_opens_whole(store):
    store.check()
    crashed, minuet = store.entries()
    assert minuet[1:] == ("Minuet", 1e9, 17.2, 20, "Gb major")
    for entry, name in [(minuet, "minuet"), (crashed, "crashed")]:
        take = store.read(entry.id)
        assert formats.table(take) == (SAMPLE / f"{name}.tsv").read_bytes()
        written = mido.MidiFile(file=io.BytesIO(formats.midi_file(take)))
        assert playing_in(written) == playing_in(mido.MidiFile(SAMPLE / f"{name}.mid"))
    take = store.read(minuet.id)
    assert [each.hints for each in take.passages] == [{"swing": False}, {"hidden": True}]
    score = check("".join(scores.score(take, Query())))
    assert score.rhythm() == " | ".join(["4 4 4"] * 4)
    assert (score.texts("fifths"), score.texts("per-minute")) == (["-6"], ["100"])


def newer(path):
    with contextlib.closing(sqlite3.connect(path)) as db:
        db.execute("PRAGMA user_version = 2")


def foreign(path):
    path.unlink()
    with contextlib.closing(sqlite3.connect(path)) as db:
        db.execute("CREATE TABLE recipes (name)")


def cut_short(path):
    path.write_bytes(path.read_bytes()[:9000])


def scribbled(path):
    path.write_bytes(path.read_bytes()[:-4096] + b"\xff" * 4096)


@pytest.mark.parametrize("spoil", [newer, foreign, cut_short, scribbled])
def test_a_store_that_cannot_be_used_is_known_and_left_as_it_is(store, spoil):
    spoil(store.path)
    before = store.path.read_bytes()
    with pytest.raises(UnusableStore, match="newer" if spoil is newer else "damaged"):
        store.check()
    assert [path.read_bytes() for path in store.folder.iterdir()] == [before]


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        (["none", "--output", "a.mid"], 2, "there is no take 'none'"),
        (["ID"], 2, "--output FILE"),
        (["--output", "a.mid"], 2, "say which take"),
        (["ID", "--output", "a.pdf"], 2, "cannot tell the format"),
        (["ID", "--output", "a.mid", "--layout", "lead"], 2, "that of a score"),
        (["ID", "--output", "no/a.mid"], 1, "folder does not exist"),
        (["ID", "--delete"], 0, ""),
    ],
)
def test_the_command_says_what_is_wrong(store, monkeypatch, caplog, arguments, status, words):
    monkeypatch.chdir(store.folder)
    arguments = [store.entries()[0].id if each == "ID" else each for each in arguments]
    assert cli.main(["takes", "--takes", ".", *arguments]) == status
    assert words in caplog.text
    assert len(store.entries()) == (2 if status else 1)
    assert [*store.folder.iterdir()] == [store.path]


_STEPS = st.one_of(
    st.tuples(st.just("send"), st.just(0x90), st.integers(58, 64), st.sampled_from([0, 80, 80])),
    st.tuples(st.just("control"), st.just(64), st.sampled_from([0, 127])),
    st.tuples(st.just("wait"), st.sampled_from([40, 500, 5000])),
    st.tuples(st.sampled_from(["saved", "failed"])),
)


@settings(max_examples=25)
@given(st.lists(_STEPS, min_size=30, max_size=60))
def test_saves_at_any_moments_add_up_to_the_take(tmp_path_factory, steps):
    piano, store = Recorded(tempo=100), Store(tmp_path_factory.mktemp("takes"))
    for name, *arguments in [("play", 60), *steps, ("ask", "reset"), ("saved",)]:
        piano.wait(1)
        if name not in ("saved", "failed"):
            getattr(piano, name)(*arguments)
            continue
        news, unsaved = piano.recorder.hand_over(piano.now)
        store.save(news) if name == "saved" else piano.recorder.take_back(unsaved)
    assert store.read(piano.recorder.id) == piano.take()


@given(st.integers(1, 6), st.integers(0, 20), st.integers(0, 25), st.integers(0, 25))
def test_a_ring_gives_any_run_of_its_latest_records(capacity, count, start, stop):
    ring = Ring(PEDAL, capacity, first=3)
    for number in range(3, 3 + count):
        ring.append(number, True)
    kept = [number for number in range(3, 3 + count)[-capacity:] if start <= number < stop]
    assert [t for t, _ in PEDAL.iter_unpack(ring.packed(start, stop))] == kept
