"""The server and its limits, through real sockets. It runs in a thread, so limits can be small."""

import asyncio
import contextlib
import errno
import io
import queue
import random
import select
import selectors
import signal
import socket
import sys
import threading
import time

import mido
import pytest
from websockets.exceptions import ConnectionClosed, InvalidStatus

from realtime.engine.engine import Engine, warm_up
from realtime.engine.take import MOST_NOTES
from realtime.server import connection, hub, loop, server, worker
from realtime.server.access import Access
from realtime.server.address import listen
from realtime.server.library import Library
from tests.support.daemon import PATIENCE_S, Daemon, reset_connection, wait_until
from tests.support.feed import Follower

UPGRADE = (
    b"GET /ws HTTP/1.1\r\nHost: localhost\r\nUpgrade: websocket\r\nConnection: Upgrade\r\n"
    b"Sec-WebSocket-Key: AAAAAAAAAAAAAAAAAAAAAA==\r\nSec-WebSocket-Version: 13\r\n\r\n"
)


class Served:
    """A server on a thread. `hub.hear` stands where a MIDI port would."""

    connect, get = Daemon.connect, Daemon.get

    def __init__(self, selector=selectors.DefaultSelector):
        self._ready = queue.Queue()
        self._thread = threading.Thread(target=self._run, args=[selector()])
        self._thread.start()
        self._stop = self._ready.get(timeout=PATIENCE_S)

    def _run(self, selector):
        with asyncio.Runner(loop_factory=lambda: asyncio.SelectorEventLoop(selector)) as runner:
            runner.run(self._serve())

    async def _serve(self):
        engine = Engine(rules_only=True)
        self.hub = hub.Hub(engine)
        self.library = Library(self.hub, engine, None)
        self.loop, stopped = asyncio.get_running_loop(), asyncio.Event()
        with listen("127.0.0.1", 0) as listening:
            self.port = listening.getsockname()[1]
            self.ws_url = f"ws://127.0.0.1:{self.port}/ws"
            access = Access("127.0.0.1", listening.getsockname(), [])
            async with server.Server(self.hub, self.library, access).serving(listening):
                self._ready.put(stopped.set)
                await stopped.wait()
                self.hub.close()
                await self.library.close()

    def hear(self, *data):
        self.hub.hear(data, time.perf_counter(), "piano")

    def raw(self, request=b""):
        tcp = socket.create_connection(("127.0.0.1", self.port), PATIENCE_S)
        tcp.sendall(request)
        return tcp

    def close(self):
        self.loop.call_soon_threadsafe(self._stop)
        self._thread.join()


@pytest.fixture(scope="module", autouse=True)
def compiled():
    """A server that compiled at its first note would keep its clients waiting too long."""
    warm_up(rules_only=True)


@pytest.fixture
def served(caplog, request):
    with contextlib.closing(Served(*getattr(request, "param", []))) as running:
        yield running
    assert not [record for record in caplog.get_records("call") if record.levelname == "ERROR"]


def assert_in_sequence(client):
    first = client.hello["seq"] + 1
    numbers = [message["seq"] for message in client.seen if message["type"] != "error"]
    assert numbers == list(range(first, first + len(numbers)))


def read_to_the_close(client):
    with pytest.raises(ConnectionClosed) as raised:
        client.expect("no such message")
    return raised.value.rcvd


def test_all_clients_get_the_same_messages_in_sequence(served):
    with contextlib.ExitStack() as stack:
        clients = [stack.enter_context(served.connect()) for _ in range(12)]
        for key in range(21, 109):
            served.hear(0x90, key, 80)
        for client in clients:
            client.expect("note_on", midi=108)
            assert_in_sequence(client)
            assert client.seen == clients[0].seen
    assert all(note["sent"] >= note["t"] for note in clients[0].all("note_on"))
    assert len({client.hello["port"] for client in clients}) == len(clients)


@pytest.mark.parametrize("seed", range(3))
def test_a_client_that_joins_at_any_moment_knows_what_an_early_one_knows(served, seed):
    rng, joined = random.Random(seed), threading.Event()

    def play():
        for _ in range(150):  # On a busy machine, endless playing would outrun the joining.
            if joined.wait(rng.choice([0.001, 0.002, 0.04])):
                break
            for _ in range(rng.randint(1, 12)):
                key = [0x90, rng.randint(48, 72), rng.choice([0, 80])]
                served.hear(*(key if rng.random() < 0.9 else [0xB0, 64, rng.choice([0, 127])]))

    with contextlib.ExitStack() as stack:
        early = stack.enter_context(served.connect())
        threading.Thread(target=play).start()
        stack.callback(joined.set)
        late = []
        for number in range(20):
            early.expect("note_on", id=10 * number)
            late.append(stack.enter_context(served.connect()))
        joined.set()
        early.send("set_key", key="Gb")
        last = early.expect("key", locked=True)["seq"]
        first, *others = followers = [Follower(client.hello) for client in (early, *late)]
        for message in early.seen:
            first.hear(message)
        for client, follower in zip(late, others, strict=True):
            while follower.seq < last:
                follower.hear(client.receive())
            follower.assert_knows(first.state)
    assert len({follower.t for follower in followers}) == 1


def test_time_alone_settles_a_note_and_sends_its_bar(served):
    with served.connect() as client:
        client.play(60)
        assert client.expect("bar")["notes"][0]["name"] == "C4"


def test_a_client_that_vanishes_leaves_no_note_sounding(served):
    with served.connect() as watcher, served.connect() as player:
        player.midi(0xB0, 64, 127)
        player.midi(0x90, 60, 80)
        note = watcher.expect("note_on", port=player.hello["port"])
        player.socket.socket.shutdown(socket.SHUT_RDWR)
        assert watcher.expect("note_off")["id"] == note["id"]


@pytest.mark.parametrize(
    "wrong",
    [
        "",
        "{",
        "NaN",
        '"\\ud800"',
        "[" * 5000,
        "[]",
        b'{"type": "reset"}',
        '{"type": "dance"}',
        '{"type": "midi", "data": [144, 60, 1e999]}',
        '{"type": "midi", "data": [144, 600, 100]}',
        '{"type": "set_key", "key": "H dur"}',
    ],
    ids=lambda wrong: repr(wrong)[:40],
)
def test_a_wrong_message_gets_its_sender_an_error_and_changes_nothing(served, wrong):
    with served.connect() as client, served.connect() as other:
        client.socket.send(wrong)
        assert client.receive().keys() == {"type", "code", "message"}
        client.play(60)
        for each in (client, other):
            note = each.receive()
            assert (note["type"], note["seq"]) == ("note_on", each.hello["seq"] + 1)


def test_a_message_may_fill_the_size_limit_but_not_pass_it(served):
    message = '{"type": "midi", "data": [144, 60, 80]}'.ljust(server.MOST_MESSAGE_BYTES)
    with served.connect() as client:
        client.socket.send(message)
        client.expect("note_on")
        client.socket.send(message + " ")
        assert read_to_the_close(client).code == 1009


def test_a_client_that_sends_too_fast_is_told_and_its_notes_end(served, monkeypatch):
    monkeypatch.setattr(server, "BURST_MESSAGES", 50)
    monkeypatch.setattr(server, "MESSAGES_A_SECOND", 1)
    with served.connect() as watcher, served.connect() as client:
        with contextlib.suppress(ConnectionClosed):
            client.midi(0x90, 60, 80)
            for _ in range(200):
                client.midi(0xD0, 1)
        assert read_to_the_close(client).code == 1008
        assert client.seen[-1]["code"] == "too_fast"
        assert watcher.expect("note_off")["id"] == 0


def test_one_client_too_many_is_refused_until_another_leaves(served):
    with contextlib.ExitStack() as stack:
        others = [stack.enter_context(served.raw(UPGRADE)) for _ in range(server.MOST_CLIENTS)]
        wait_until(lambda: len(served.hub.clients) == server.MOST_CLIENTS)
        with pytest.raises(InvalidStatus) as raised:
            served.connect()
        assert raised.value.response.status_code == 503
        assert served.get("/").status == 200
        others[0].close()
        wait_until(lambda: len(served.hub.clients) < server.MOST_CLIENTS)
        served.connect().close()


@pytest.mark.parametrize("sent", [b"", UPGRADE[:-2]], ids=["nothing", "half"])
def test_an_unfinished_handshake_times_out_and_a_finished_one_does_not(served, monkeypatch, sent):
    monkeypatch.setattr(connection, "HANDSHAKE_S", 1.0)
    with served.connect() as client, served.raw(sent) as idle:
        assert idle.recv(1) == b""
        client.play(60)
        assert client.expect("note_on")


def test_idle_sockets_lock_nobody_out(served, monkeypatch):
    monkeypatch.setattr(server, "MOST_VISITORS", 4)
    monkeypatch.setattr(connection, "HANDSHAKE_S", 2 * PATIENCE_S)
    with contextlib.ExitStack() as stack:
        early = stack.enter_context(served.connect())
        idle = [stack.enter_context(served.raw()) for _ in range(8)]
        stack.enter_context(served.connect()).play(60)
        assert early.expect("note_on")
        assert idle[0].recv(1) == b""


@pytest.mark.parametrize("sent", [b"", UPGRADE, b"GET / HTTP/1.1\r\nHost: localhost\r\n\r\n"])
def test_resets_leave_it_serving_and_no_error_in_the_log(served, sent):
    for _ in range(100):
        reset_connection(served.port, sent)
    assert served.get("/").status == 200


@pytest.mark.parametrize("number", [errno.ENOTCONN, errno.ECONNRESET, errno.EHOSTUNREACH])
def test_an_accept_that_fails_for_its_peer_is_passed_over(served, monkeypatch, number):
    accept, failures = socket.socket.accept, [OSError(number, "the peer has left")]

    def failing_once(listening):
        accepted = accept(listening)
        if failures:
            with accepted[0]:  # The test goes on as soon as this closes.
                raise failures.pop()
        return accepted

    monkeypatch.setattr(socket.socket, "accept", failing_once)
    with served.raw() as tcp:
        assert tcp.recv(1) == b""
    assert not failures
    assert served.get("/").status == 200


@pytest.mark.parametrize("served", [[loop.WideSelector]], indirect=True)
def test_more_sockets_than_one_select_takes_are_all_served(served, monkeypatch):
    def narrow_select(_, readers, writers, errors, timeout):
        assert max(len(readers), len(writers)) <= 8
        return select.select(readers, writers, errors, timeout)

    monkeypatch.setattr(loop, "MOST_SELECTED", 8)
    monkeypatch.setattr(selectors.SelectSelector, "_select", narrow_select)
    with contextlib.ExitStack() as stack:
        clients = [stack.enter_context(served.connect()) for _ in range(20)]
        for key, player in enumerate(clients, 40):
            player.play(key)
            assert clients[0].expect("note_on")["midi"] == key
        served.hear(0x90, 100, 80)
        assert all(client.expect("note_on", midi=100) for client in clients)


def test_bytes_that_are_not_http_are_turned_away(served):
    with served.raw(b"\x16\x03\x01 hello\r\n\r\n") as tcp:
        assert tcp.recv(1) == b""
    assert served.get("/").status == 200


@pytest.mark.parametrize(
    "sent",
    [
        b"GET /ws HTTP/1.1\r\nHost: localhost\r\n\r\n",
        UPGRADE.replace(b"Version: 13", b"Version: 8"),
        b"GET /" + b"x" * 10_000 + b" HTTP/1.1\r\n\r\n",
        b"POST / HTTP/1.1\r\nHost: localhost\r\nContent-Length: 2\r\n\r\nhi",
    ],
    ids=["no upgrade", "old version", "long path", "body"],
)
def test_a_wrong_request_is_closed_and_leaves_no_traceback_in_the_log(served, sent):
    with served.raw(sent) as tcp, contextlib.suppress(ConnectionResetError):
        assert not tcp.recv(12).endswith((b"101", b"200"))
    assert served.get("/").status == 200


def test_a_client_that_stops_reading_is_dropped_and_others_lose_nothing(served, caplog):
    with served.connect() as client, served.raw(UPGRADE):
        wait_until(lambda: len(served.hub.clients) == 2)
        played = 0
        while len(served.hub.clients) == 2:
            assert played < 100_000
            for key in range(30, 100):
                served.hear(0x90, key, 80)
                served.hear(0x80, key, 0)
                played += 1
            client.expect("note_off", id=played - 1)
        assert_in_sequence(client)
        assert len(client.all("note_on")) == len(client.all("note_off")) == played
    wait_until(lambda: "dropped client 2: it left 2 MiB unread" in caplog.text)


def test_midi_beyond_the_queues_bound_leaves_no_note_stuck(served, monkeypatch, caplog):
    monkeypatch.setattr(hub, "MOST_WAITING", 10)

    def flood():
        for velocity in (80, 0):
            for key in range(60, 70):
                served.hear(0x90, key, velocity)

    with served.connect() as client:
        served.loop.call_soon_threadsafe(flood)
        assert {client.expect("note_off")["id"] for _ in range(10)} == set(range(10))
        assert [notice["code"] for notice in client.all("notice")] == ["overflow"]
    wait_until(lambda: "piano sent MIDI faster" in caplog.text)


def test_the_take_holds_what_was_played(served):
    with served.connect() as client:
        client.midi(0xB0, 64, 127)
        client.play(67, 70, 74, 66)
        client.expect("sustained", id=3)
        table, midi = served.get("/take.tsv"), served.get("/take.mid")
    names = [line.split("\t")[3] for line in table.body.decode().splitlines()]
    assert names == ["name", "G4", "Bb4", "D5", "F#4"]
    messages = list(mido.MidiFile(file=io.BytesIO(midi.body)))
    assert [each.note for each in messages if each.type == "note_on"] == [67, 70, 74, 66]
    assert [each.value for each in messages if each.is_cc(64)] == [127, 0]
    assert midi.headers["Content-Disposition"] == 'attachment; filename="take.mid"'


def test_one_save_too_many_is_refused(served, monkeypatch):
    monkeypatch.setattr(server, "MOST_SAVES", 0)
    assert served.get("/take.mid?passage=1").status == 503
    assert served.get("/take.musicxml?passage=1").status == 404
    monkeypatch.setattr(server, "MOST_SMALL_SAVES", 0)
    assert served.get("/takes.json").status == 503


def record(served, count):
    note = {"type": "note_on", "t": 0, "midi": 60, "velocity": 80, "channel": 1, "name": "C4"}
    for number in range(count):
        served.library.present.hear(note | {"id": number})


class SlowTick(selectors.DefaultSelector):
    """A wait lasts until a timer's tick, as on Windows. This tick outlasts any test's patience."""

    def select(self, timeout=None):
        return super().select(timeout and 2 * PATIENCE_S)


@pytest.mark.parametrize("served", [[SlowTick]], indirect=True)
def test_saving_a_take_does_not_wait_for_a_coarse_timer(served):
    record(served, 10_000)
    assert served.get("/take.tsv").body.count(b"\n") == 10_001


SAVE = b"GET /take.tsv HTTP/1.1\r\nHost: localhost\r\n\r\n"
can_suspend = pytest.mark.skipif(sys.platform == "win32", reason="Windows has no SIGSTOP")


def suspended_worker(served):
    assert served.library.worker.process is None
    assert served.get("/take.tsv").status == 200
    served.library.worker.process.send_signal(signal.SIGSTOP)
    return served.library.worker.process


def answer_on(tcp):
    with tcp.makefile("rb") as answer:
        return answer.read().split(b"\r\n\r\n", 1)


@can_suspend
def test_live_notes_pass_while_a_full_take_is_saved_however_long_that_takes(served, monkeypatch):
    process = suspended_worker(served)
    record(served, MOST_NOTES)
    monkeypatch.setattr(server, "ANSWER_S", 0.1)
    with served.raw(SAVE) as saving:
        time.sleep(0.3)
        monkeypatch.undo()
        with served.connect() as client:
            client.send("new_take")
            client.expect("new_take")  # The full take's notes are made up, and never came up.
            for key in range(60, 70):
                served.hear(0x90, key, 80)
                client.expect("note_on", midi=key)
        process.send_signal(signal.SIGCONT)
        assert answer_on(saving)[1].count(b"\n") == MOST_NOTES + 1


@can_suspend
@pytest.mark.parametrize("fate", ["hung", "died"])
def test_a_worker_that_hangs_or_dies_gives_a_503_and_is_replaced(served, monkeypatch, fate):
    process = suspended_worker(served)
    if fate == "hung":
        monkeypatch.setattr(worker, "PATIENCE_S", 0.2)
    record(served, 10_000 * (fate == "died"))  # More than the pipe holds.
    with served.raw(SAVE) as saving:
        if fate == "died":
            wait_until(lambda: not select.select([], [process.stdin], [], 0)[1])
            process.kill()
        head, body = answer_on(saving)
    monkeypatch.undo()
    assert b" 503 " in head
    assert fate in body.decode()
    assert served.get("/take.tsv").status == 200
    assert process.poll() is not None


@can_suspend
def test_a_client_may_leave_while_its_file_is_written(served):
    process = suspended_worker(served)
    with served.raw(SAVE):
        wait_until(served.library.worker._turn.locked)
    assert served.get("/").status == 200
    process.send_signal(signal.SIGCONT)
    assert served.get("/take.tsv").status == 200


def test_a_worker_that_died_while_idle_costs_no_request(served):
    assert served.get("/take.mid").status == 200
    served.library.worker.process.kill()
    served.library.worker.process.wait()
    assert served.get("/take.mid").status == 200
