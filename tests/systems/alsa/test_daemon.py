"""The daemon on a real ALSA sequencer. After each test, no note may be left sounding."""

import os
import random
import subprocess

import psutil
import pytest

from tests.support.daemon import midispell
from tests.support.smf import smf
from tests.systems.alsa.gear import (
    THROUGH,
    VIRTUAL,
    Program,
    address,
    is_wired,
    raw_device,
    run,
    wait_until,
)

C4, E4, G4 = [0x90, 60, 80], [0x90, 64, 80], [0x90, 67, 80]
C4_UP, E4_UP, G4_UP = [0x80, 60, 0], [0x80, 64, 0], [0x80, 67, 0]
PEDAL, PEDAL_UP = [0xB0, 64, 127], [0xB0, 64, 0]

both_relays = pytest.mark.parametrize(
    ("relay", "label"), [(VIRTUAL, "midispell"), (THROUGH, THROUGH)], ids=["virtual", "through"]
)


def player(tmp_path, relay, timed_messages):
    """The command that plays some (milliseconds, bytes) from a file."""
    path = tmp_path / "piece.mid"
    path.write_bytes(smf(timed_messages, division=500))
    return ["aplaymidi", "--delay", "0", "--port", address(relay), path]


def pedalled_chords():
    """Eight seconds of fast playing, as (milliseconds, bytes)."""
    chance, messages = random.Random(1), []
    for start in range(0, 8000, 200):
        keys = chance.sample(range(36, 96), 4)
        messages += [(start, [0x90, key, 80]) for key in keys] + [(start + 50, PEDAL)]
        messages += [(start + 100, [0x80, key, 0]) for key in keys] + [(start + 190, PEDAL_UP)]
    return messages


def controllers(count):
    return [[0xB0, 1, value % 128] for value in range(count)]


def assert_is_heard_again(stage, usb):
    wait_until(lambda: is_wired(usb.name))
    stage.settle()
    usb.send(G4, G4_UP)
    stage.feed.expect("note_on", midi=67, port=usb.name)
    stage.wait_for_silence()


def hold_keys(stage, usb):
    stage.wait_for_input(usb.name)
    usb.send(PEDAL, C4, C4_UP, E4)
    stage.feed.expect("note_on", midi=64, port=usb.name)
    assert stage.sounding() == [60, 64]


def test_by_default_it_hears_the_keyboard_midi_through_and_the_virtual_input(stage, usb):
    stage.settle()
    assert {usb.name, THROUGH, "midispell"} <= set(stage.ports["inputs"])
    assert stage.ports["problem"] is None
    listed = midispell("ports").stdout.splitlines()
    assert {usb.name, THROUGH} <= set(listed)
    assert not any("midispell" in name for name in listed)


@both_relays
def test_a_file_arrives_whole(stage, tmp_path, relay, label):
    messages = pedalled_chords()
    played = [(label, data[1]) for _, data in messages if data[0] & 0xF0 == 0x90 and data[2]]
    run(*player(tmp_path, relay, messages))
    stage.wait_for(lambda: len(stage.feed.all("note_off")) >= len(played))
    stage.settle()
    assert stage.struck() == played
    assert stage.notices() == []


@both_relays
def test_a_program_is_heard_once(stage, program, relay, label):
    sequencer = program("Sequencer", into=relay)
    stage.settle()
    sequencer.send(C4, C4_UP)
    stage.feed.expect("note_off")
    stage.settle()
    assert stage.struck() == [(label, 60)]


@both_relays
def test_an_input_that_gets_wired_is_heard_once_even_before_a_scan(stage, program, relay, label):
    organ = program("Organ")
    stage.wait_for_input(organ.name)
    with stage.frozen():
        organ.send(C4)
        run("aconnect", address(organ.name), address(relay))
        organ.send(C4_UP, E4, E4_UP)
    stage.wait_for(lambda: len(stage.feed.all("note_off")) >= 2)
    stage.settle()
    assert sorted(stage.struck()) == sorted([(organ.name, 60), (label, 64)])


def test_a_keyboard_is_heard_once_through_a_chain_and_again_without_it(stage, usb):
    run("aconnect", address(usb.name), address(THROUGH))
    run("aconnect", address(THROUGH), address(VIRTUAL))
    try:
        stage.settle()
        usb.send(C4)
        stage.feed.expect("note_on")
        stage.settle()
        assert stage.struck() == [("midispell", 60)]
    finally:
        run("aconnect", "-d", address(usb.name), address(THROUGH))
        run("aconnect", "-d", address(THROUGH), address(VIRTUAL))
    stage.wait_for_silence()
    assert_is_heard_again(stage, usb)


def test_a_usb_replug_with_keys_down(stage, usb):
    hold_keys(stage, usb)
    usb.unplug()
    stage.wait_for_input(usb.name, listed=False)
    assert stage.sounding() == []
    assert stage.feed.all("pedal")[-1]["down"] is False
    usb.plug()
    assert_is_heard_again(stage, usb)


def test_a_usb_replug_between_two_scans(stage, usb):
    hold_keys(stage, usb)
    with stage.frozen():
        usb.unplug()
        usb.plug()
    stage.wait_for_silence()
    assert_is_heard_again(stage, usb)


def test_wires_that_are_cut_end_their_notes_and_are_mended(stage, usb, program):
    hold_keys(stage, usb)
    program("Sequencer", into=VIRTUAL).send([0x90, 72, 80])
    stage.feed.expect("note_on", midi=72)
    run("aconnect", "-x")
    stage.wait_for_silence()
    assert_is_heard_again(stage, usb)
    with Program("Later", into=THROUGH) as later:
        later.send(C4)
    stage.feed.expect("note_on", port=THROUGH)
    stage.wait_for_silence()


@both_relays
def test_a_sender_that_came_and_left_between_two_scans_leaves_no_note(stage, program, relay, label):
    with stage.frozen():
        with Program("Brief", into=relay) as brief:
            brief.send(PEDAL, C4, C4_UP, E4)
        following = program("Next", into=relay)
        following.send(G4)
    stage.feed.expect("note_on", midi=67, port=label)
    stage.settle()
    assert stage.sounding() == [67]
    following.send(G4_UP)
    stage.wait_for_silence()


@both_relays
def test_a_player_that_is_killed_leaves_no_note(stage, tmp_path, relay, label):
    with subprocess.Popen(player(tmp_path, relay, [(0, C4), (3_600_000, C4_UP)])) as process:
        try:
            stage.feed.expect("note_on", midi=60, port=label)
        finally:
            process.kill()
    stage.wait_for_silence()


def test_a_sender_that_leaves_the_virtual_input_ends_only_its_own_notes(stage, program):
    left, right = program("Left", into=VIRTUAL), program("Right", into=VIRTUAL)
    left.send(C4)
    right.send(E4)
    stage.feed.expect("note_on", midi=64)
    left.leave()
    stage.feed.expect("note_off")
    stage.settle()
    assert stage.sounding() == [64]
    right.leave()
    stage.wait_for_silence()


def test_a_program_that_played_to_the_keyboard_ends_none_of_its_notes(stage, usb):
    usb.send(C4)
    stage.feed.expect("note_on")
    Program("Accompanist", into=usb.name).leave()
    stage.settle()
    assert stage.sounding() == [60]
    usb.send(C4_UP)
    stage.wait_for_silence()


@pytest.mark.parametrize("count", [250, 1500])
def test_a_burst_on_one_tick_loses_nothing(stage, tmp_path, count):
    burst = [C4_UP, *controllers(count), E4, E4_UP]
    with stage.frozen():
        run(*player(tmp_path, VIRTUAL, [(0, C4), *((100, data) for data in burst)]))
    stage.feed.expect("note_on", midi=64)
    assert stage.sounding() == [64]
    stage.wait_for_silence()
    assert stage.notices() == []


def test_an_overflow_is_announced_and_leaves_no_note(stage, program):
    organ = program("Organ")
    stage.wait_for_input(organ.name)
    organ.send(C4)
    stage.feed.expect("note_on")
    with stage.frozen():
        organ.send(C4_UP, *controllers(2050))
    assert organ.name in stage.feed.expect("notice", code="overflow")["message"]
    stage.wait_for_silence()
    organ.send(E4, E4_UP)
    stage.feed.expect("note_on", midi=64)
    stage.wait_for_silence()


def test_a_raw_device_is_locked_by_whoever_comes_first(stage, usb):
    def open_raw():
        return os.open(raw_device("Piano"), os.O_RDONLY | os.O_NONBLOCK)

    stage.wait_for_input(usb.name)
    with pytest.raises(OSError, match="busy"):
        open_raw()
    with stage.frozen():
        run("aconnect", "-x")
        raw = open_raw()
    try:
        stage.wait_for_input(usb.name, listed=False)
        assert f"cannot open {usb.name} yet" in stage.ports["problem"]
    finally:
        os.close(raw)
    assert_is_heard_again(stage, usb)


def test_inputs_that_come_and_go_leak_nothing(stage, daemon):
    def resources():
        stage.settle()
        process = psutil.Process(daemon.process.pid)
        return process.num_fds(), process.num_threads()

    files, threads = resources()
    for _ in range(3):
        stage.settle()
    # A joined thread takes a moment to leave, and so does the last test's client.
    later_files, later_threads = resources()
    assert later_files <= files
    assert later_threads <= threads + 1
