"""From a real JACK port, through a real daemon, to a websocket client."""

import signal
from pathlib import Path

import pytest

from realtime.cli import demo
from realtime.files.midi import read_midi
from tests.support.daemon import Daemon, midispell, wait_until

FUGUE = Path(__file__).parents[4] / "shared/midi/performances/bach-fugue-bwv864.mid"
C4, E4, PEDAL = [0x90, 60, 80], [0x90, 64, 80], [0xB0, 64, 127]


def assert_plays_whole(jack, rack, performance, notes, seconds):
    """Play a piece in so many seconds, and account for every note."""
    piano = rack.keyboard("Piano")
    timed = [(ms / performance.end_ms * seconds, list(data)) for ms, data in performance.messages]
    keys = [data[1] for _, data in timed if data[0] & 0xF0 == 0x90 and data[2]]
    assert len(keys) == notes
    with Daemon(env=jack.env) as daemon, daemon.connect() as client:
        piano.perform(timed)
        barred = []
        while len(barred) < notes or len(client.all("note_off")) < notes:
            message = client.receive()
            if message["type"] == "bar":
                barred += [note["id"] for note in message["notes"]]
    assert [note["midi"] for note in client.all("note_on")] == keys
    assert sorted(note["id"] for note in client.all("note_off")) == list(range(notes))
    assert sorted(barred) == list(range(notes))


def test_the_demo_piece_arrives_whole(jack, rack):
    assert_plays_whole(jack, rack, demo.performance(), len(demo.notes()), seconds=3)


@pytest.mark.skipif(not FUGUE.exists(), reason="needs the shared performances")
def test_a_performed_fugue_arrives_whole(jack, rack):
    assert_plays_whole(jack, rack, read_midi(FUGUE), 1188, seconds=8)


def test_a_keyboard_is_plugged_in_pulled_out_with_keys_down_and_plugged_in_again(jack, rack):
    with Daemon(env=jack.env) as daemon, daemon.connect() as client:
        daemon.wait_for_log("plug one in")
        for _ in range(2):
            piano = rack.keyboard("Piano")
            client.expect("ports", inputs=["Piano:out", "midispell"], problem=None)
            piano.send(PEDAL, C4, [0x80, 60, 0], E4)
            last = client.expect("note_on", midi=64, port="Piano:out")["id"]
            piano.unplug()
            client.expect("ports", inputs=["midispell"])
            assert sorted(note["id"] for note in client.all("note_off")) == list(range(last + 1))
            assert client.all("pedal")[-1]["down"] is False


def test_notes_end_when_jack_dies_and_the_daemon_serves_on(jack, rack):
    piano = rack.keyboard("Piano")
    with Daemon(env=jack.env) as daemon, daemon.connect() as client:
        piano.send(C4)
        client.expect("note_on")
        jack.process.kill()
        client.expect("note_off", id=0)
        assert "start jackd" in client.expect("ports", inputs=[])["problem"]
        jack.start()
        client.expect("ports", inputs=["midispell"])
    assert all(line.startswith("midispell: ") for line in daemon.log.splitlines())


def test_silence_after_active_sensing_ends_the_notes(jack, rack):
    piano = rack.keyboard("Piano")
    with Daemon(env=jack.env) as daemon, daemon.connect() as client:
        piano.send([0xFE], C4)
        assert client.expect("note_off")["id"] == 0


def test_floods_and_damaged_messages_cost_no_note(jack, rack):
    piano = rack.keyboard("Piano")
    noise = [[0xF8], [0xD0, 9], [0xE0, 1, 2], [0x90, 200], [0xF4], [5], [0xF7]] * 30
    with Daemon(env=jack.env) as daemon, daemon.connect() as client:
        for key in range(60, 70):
            piano.send(*noise, [0xF0, *[1] * 5000, 0xF7], [0x90, key, 80])
            assert client.expect("note_on")["midi"] == key


def test_notes_inside_an_unfinished_sysex_arrive_when_it_ends(jack, rack):
    piano = rack.keyboard("Piano")
    with Daemon(env=jack.env) as daemon, daemon.connect() as client:
        piano.send([0xF0, 1, 2], C4, [0xF7])
        assert client.expect("note_on")["midi"] == 60


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_under_traffic_ends_the_daemon_cleanly(jack, rack, number):
    rack.keyboard("Piano").start_counting()
    synth = rack.synth("Synth")
    with Daemon("--thru", "Synth", env=jack.env) as daemon:
        wait_until(synth.received)
        assert daemon.stop(number) == 0
    assert rack.ports() == ["Piano:out", "Synth:in"]


def test_the_ports_command_lists_the_inputs(jack, rack):
    rack.keyboard("Piano")
    done = midispell("ports", "--backend", "jack", env=jack.env)
    assert (done.returncode, done.stdout, done.stderr) == (0, "Piano:out\n", "")
