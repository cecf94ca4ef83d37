"""Takes on a real daemon: hints, earlier takes, signals, and disks that fail."""

import contextlib
import json
import signal
import sqlite3
import sys
import time

import psutil
import pytest

import corpus
from realtime.takes.store import FILE_NAME, Store
from tests.support.daemon import ROOT, Daemon, has_ended, midispell, wait_until
from tests.support.jack import Rack, jack_server
from tests.support.score import check
from tests.support.waltz import write_waltz

linux = pytest.mark.skipif(sys.platform != "linux", reason="uses Linux's signals and limits")
SCALE = 66, 68, 70, 71, 73, 75, 77, 78


def listed(daemon):
    return json.loads(daemon.get("/takes.json").body)["takes"]


def keys_of(daemon, path):
    return [int(row.split()[2]) for row in daemon.get(path).body.splitlines()[1:]]


def stored_keys(folder):
    """Those of each take on disk, oldest first."""
    store = Store(folder)
    return [[n.midi for n in store.read(each.id).played()] for each in reversed(store.entries())]


def play_a_take(client, *keys):
    """Returns its id. The next take has begun."""
    client.send("new_take")
    take = client.expect("new_take")["take"]
    for key in keys:
        client.midi(0x90, key, 80)
        client.expect("note_on", midi=key)
        time.sleep(0.15)
        client.midi(0x80, key, 0)
    client.send("new_take")
    client.expect("new_take")
    return take


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("home") / "takes"


@pytest.fixture(scope="module")
def daemon(folder):
    with Daemon("--takes", folder) as daemon:
        yield daemon


@pytest.fixture
def client(daemon):
    with daemon.connect() as client:
        yield client


def test_a_hint_changes_the_score_and_outlasts_the_take(daemon, client, folder):
    client.send("new_take")
    take = client.expect("new_take")["take"]
    client.play(*SCALE)
    client.send("reset")
    before = client.expect("passage", closed=True)
    table = daemon.get("/take.tsv").body
    for key, fifths in [("Gb", "-6"), ("F#", "6")]:
        client.send("revise", passage=1, key=key)
        revised = client.expect("passage", hints={"key": f"{key} major"})
        assert check(daemon.get("/take.musicxml?passage=1").body).texts("fifths") == [fifths]
    assert revised["revision"] == before["revision"] + 2
    client.send("new_take")
    wait_until(lambda: Store(folder).entries() and Store(folder).outline(take).passages[0].hints)
    client.send("revise", take=take, passage=1, hidden=True)
    client.expect("passage", take=take, hints={"key": "F# major", "hidden": True})
    assert not check(daemon.get(f"/takes/{take}.musicxml").body).struck
    client.send("revise", take=take, passage=1, hidden=None, key="Gb")
    last = client.expect("passage", take=take, hints={"key": "Gb major"})
    assert check(daemon.get(f"/takes/{take}.musicxml").body).texts("fifths") == ["-6"]
    assert daemon.get(f"/takes/{take}.tsv").body == table
    (passage,) = json.loads(daemon.get(f"/takes/{take}.json").body)["passages"]
    assert passage.items() <= last.items()


@pytest.mark.parametrize(
    ("kind", "fields", "words"),
    [
        ("revise", {}, "needs the field 'passage'"),
        ("revise", {"passage": 2, "hidden": True}, "no passage 2"),
        ("revise", {"passage": True}, "whole number"),
        ("revise", {"passage": 1, "take": "../x"}, "no take '../x'"),
        ("revise", {"passage": 1, "meter": "3/5"}, "not a meter"),
        ("revise", {"passage": 1, "bpm": 1e9}, "a tempo is"),
        ("revise", {"passage": 1, "key": "Eb", "downbeats": [10**9]}, "not in this passage"),
        ("revise", {"passage": 1, "meter": "6/8", "swing": True}, "cannot swing"),
        ("name_take", {"title": "a\0b"}, "control characters"),
        ("name_take", {"title": "a" * 201}, "longer than 200"),
        ("name_take", {"take": "none", "title": "a"}, "no take"),
        ("delete_take", {"take": "none"}, "no take"),
        ("delete_take", {"take": 1}, "as text"),
    ],
)
def test_a_wrong_request_is_told_why_and_changes_nothing(daemon, client, kind, fields, words):
    client.send("new_take")
    client.play(60, 62)
    client.send("reset")
    path = f"/takes/{client.expect('passage', closed=True, number=1)['take']}.json"
    before = daemon.get(path).body
    client.send(kind, **fields)
    assert words in client.expect("error", code="bad_field")["message"]
    assert daemon.get(path).body == before


@pytest.mark.parametrize(
    ("path", "status"),
    [
        ("/take.musicxml?passage=99", 404),
        ("/take.musicxml?passage=x", 400),
        ("/take.musicxml?from=5&to=1", 400),
        ("/take.musicxml?from=999999", 404),
        ("/take.musicxml?layout=tab", 400),
        ("/take.musicxml?reading=feed&passage=1", 400),
        ("/take.musicxml?reading=feed", 200),
        ("/take.musicxml?layout=lead&later=1", 200),
        ("/takes/none.mid", 404),
        ("/takes/none.json", 404),
        ("/takes/../takes.sqlite", 404),
    ],
)
def test_queries_are_checked(daemon, path, status):
    assert daemon.get(path).status == status


def test_a_take_is_listed_named_written_with_no_daemon_and_deleted(
    daemon, client, folder, tmp_path
):
    take, title = play_a_take(client, *SCALE), 'Étude <b>"1"</b> ../\r\nx'
    client.send("name_take", take=take, title=title)
    wait_until(
        lambda: [each.title for each in Store(folder).entries() if each.id == take] != [None]
    )
    title = " ".join(title.split())
    entry = listed(daemon)[0]
    assert (entry["id"], entry["title"], entry["notes"]) == (take, title, 8)
    assert entry["seconds"] > 1
    for ending in ("mid", "tsv", "musicxml"):
        answer, target = daemon.get(f"/takes/{take}.{ending}"), tmp_path / f"take.{ending}"
        assert midispell("takes", take, "--takes", folder, "--output", target).returncode == 0
        assert target.read_bytes() == answer.body
    assert check(answer.body).texts("work-title") == [title]
    assert answer.headers["Content-Disposition"].endswith(
        "%C3%89tude%20_b__1___b_%20.._%20x.musicxml"
    )
    assert midispell("takes", "--takes", folder).stdout.splitlines()[1].split("\t")[::5] == [
        take,
        title,
    ]
    for path in ("/takes.json", f"/takes/{take}.mid"):
        for header in ("Origin", "http://example.org"), ("Host", "example.org"):
            assert daemon.get(path, dict([header])).status == 403
    if sys.platform != "win32":
        assert [path.stat().st_mode & 0o777 for path in (folder, folder / FILE_NAME)] == [
            0o700,
            0o600,
        ]
    client.send("delete_take", take=client.all("new_take")[-1]["take"])
    assert "present take" in client.expect("error")["message"]
    client.send("delete_take", take=take)
    client.expect("takes")
    assert daemon.get(f"/takes/{take}.mid").status == 404
    assert b"tude" not in (folder / FILE_NAME).read_bytes()


def test_two_daemons_share_a_folder_and_neither_can_spoil_the_others_take(daemon, client, folder):
    with Daemon("--takes", folder) as other, other.connect() as far:
        client.send("new_take")
        mine, theirs = client.expect("new_take")["take"], far.hello["state"]["take"]
        for key in SCALE:
            client.play(key)
            far.play(key - 12)
        wait_until(lambda: keys_of(other, f"/takes/{mine}.tsv") == [*SCALE])
        wait_until(lambda: len(keys_of(daemon, f"/takes/{theirs}.tsv")) == 8)
        far.send("delete_take", take=mine)
        far.send("delete_take", take="none")
        far.expect("error")
        client.play(60)
        wait_until(lambda: keys_of(other, f"/takes/{mine}.tsv") == [*SCALE, 60])


def test_a_tune_played_to_the_daemon_is_saved_as_spell_writes_it(daemon, client, tmp_path):
    tunes = corpus.read_pieces(ROOT / "tests/corpus/tunes.tsv.xz")
    tune = next(each for each in tunes if each.title == "Minuet in G/both-steady")
    notes = zip(
        tune.onsets, tune.offsets, tune.midi.tolist(), tune.velocities.tolist(), strict=True
    )
    moves = [(t, key, v) for down, up, key, loud in notes for t, v in [(down, loud), (up, 0)]]
    client.send("new_take")
    client.expect("new_take")
    start = time.monotonic() - tune.onsets[0] / 1000
    for ms, key, velocity in sorted(moves):
        time.sleep(max(0, start + ms / 1000 - time.monotonic()))
        client.midi(0x90, key, velocity)
    client.send("reset")
    client.send("set", lean="flats")  # Its answer comes after all the notes.
    client.expect("settings")
    (tmp_path / "take.mid").write_bytes(daemon.get("/take.mid").body)
    spelled = midispell("spell", tmp_path / "take.mid", "--format", "musicxml").stdout
    saved = check(daemon.get("/take.musicxml").body)
    assert [head[:6] for head in saved.heads] == [head[:6] for head in check(spelled).heads]
    assert (saved.texts("fifths"), len(saved.struck)) == (["1"], 49)
    assert saved.texts("beats")


@linux
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGHUP"])
def test_a_signal_loses_nothing_and_leaves_no_note_on_thru(tmp_path, name):
    with jack_server() as jack, Rack(jack) as rack:
        piano, synth = rack.keyboard("Piano"), rack.synth("Synth")
        with (
            Daemon("--takes", tmp_path, "--thru", "Synth", env=jack.env) as daemon,
            daemon.connect() as client,
        ):
            assert daemon.get("/take.tsv").status == 200
            (worker,) = psutil.Process(daemon.process.pid).children()
            piano.send([0xB0, 64, 127], [0x90, 60, 80], [0x90, 64, 80])
            client.expect("note_on", midi=64)
            assert daemon.stop(signal.Signals[name]) == 0
        wait_until(lambda: len(synth.received()) == 6)
        assert [message[:2] for message in synth.received()[3:]] == [
            [0x80, 60],
            [0x80, 64],
            [0xB0, 64],
        ]
    assert stored_keys(tmp_path) == [[60, 64]]
    wait_until(lambda: has_ended(worker))


def test_a_kill_ends_the_keys_that_were_down_and_the_worker(tmp_path):
    def held_ms():
        store = Store(tmp_path)
        return sum(n.up - n.down for each in store.entries() for n in store.read(each.id).played())

    with Daemon("--takes", tmp_path) as daemon, daemon.connect() as client:
        assert daemon.get("/take.tsv").status == 200
        workers = psutil.Process(daemon.process.pid).children()
        client.midi(0x90, 60, 80)
        wait_until(lambda: held_ms() > 1000)
        daemon.process.kill()
    assert 1000 < held_ms() < 120_000
    wait_until(lambda: all(map(has_ended, workers)))


@contextlib.contextmanager
def full(daemon, path):
    """No file of the daemon's can grow."""
    process = psutil.Process(daemon.process.pid)
    before = process.rlimit(psutil.RLIMIT_FSIZE)
    process.rlimit(psutil.RLIMIT_FSIZE, (path.stat().st_size, before[1]))
    yield
    process.rlimit(psutil.RLIMIT_FSIZE, before)


@contextlib.contextmanager
def stalled(_, path):
    with contextlib.closing(sqlite3.connect(path, 60)) as other:
        other.execute("BEGIN EXCLUSIVE")
        yield


@contextlib.contextmanager
def unwritable(_, path):
    """Permissions would not stop root."""
    away = path.parent.rename(path.parent.with_name("away"))
    path.parent.touch()
    yield
    path.parent.unlink()
    away.rename(path.parent)


@linux
@pytest.mark.parametrize("trouble", [full, stalled, unwritable])
def test_a_failing_disk_gives_one_notice_and_saving_resumes(tmp_path, trouble):
    folder, many = tmp_path / "takes", [*SCALE] * 40
    with Daemon("--takes", folder) as daemon, daemon.connect() as client:
        client.play(60)
        client.send("reset")
        wait_until(lambda: (each := Store(folder).entries()) and is_closed(folder, each[0].id))
        with trouble(daemon, folder / FILE_NAME):
            client.play(*many)
            assert str(folder) in client.expect("notice", code="not_saved")["message"]
            client.send("new_take")
            client.play(62)
            client.expect("note_on", midi=62)
            assert [each["notes"] for each in listed(daemon)] == [1, 321]
            with daemon.connect() as late:
                assert late.hello["state"]["not_saved"]
        client.expect("notice", code="saving")
        wait_until(lambda: stored_keys(folder) == [[60, *many], [62]])
    assert len(client.all("notice")) == 2


def is_closed(folder, take):
    return Store(folder).outline(take).passages[0].revision >= 2


def test_a_damaged_store_is_left_untouched_and_the_daemon_serves(tmp_path):
    (tmp_path / FILE_NAME).write_bytes(b"no database" * 999)
    with Daemon("--takes", tmp_path) as daemon:
        daemon.wait_for_log("is damaged")
        with daemon.connect() as client:
            client.play(60)
            client.expect("note_off")
            assert "is damaged" in client.hello["state"]["not_saved"]
            assert keys_of(daemon, "/take.tsv") == [60]
            assert "is damaged" in json.loads(daemon.get("/takes.json").body)["problem"]
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"no database" * 999]


@linux
@pytest.mark.parametrize("way", ["default", "--no-takes", "--play", "demo"])
def test_only_playing_is_stored_in_the_users_data_folder(tmp_path, monkeypatch, way):
    monkeypatch.setattr(Daemon, "OWN_FOLDER", False)
    arguments = {"--no-takes": [way], "--play": [way, write_waltz(tmp_path / "w.mid")]}.get(way, [])
    command, env = way if way == "demo" else "serve", {"XDG_DATA_HOME": str(tmp_path / "data")}
    with Daemon(*arguments, command=command, env=env) as daemon, daemon.connect() as client:
        client.play(21)
        client.expect("note_on", midi=21)
        assert client.hello["state"]["stored"] == (way == "default")
        assert len(listed(daemon)) == 1
    assert stored_keys(tmp_path / "data" / "midispell") == [[21]] * (way == "default")
    assert (tmp_path / "data").exists() == (way == "default")
