import json
import os
import socket
import subprocess

import mido
import pytest

from realtime.cli import options
from realtime.console import UsageError
from realtime.version import __version__
from tests.support.daemon import MIDISPELL, ROOT, START_S, environment, midispell
from tests.support.waltz import write_waltz


@pytest.fixture(scope="module")
def waltz(tmp_path_factory):
    return write_waltz(tmp_path_factory.mktemp("cli") / "waltz.mid")


def replayed(*arguments):
    result = midispell("replay", *arguments)
    assert result.returncode == 0, result.stderr
    return [json.loads(line) for line in result.stdout.splitlines()]


def of_type(kind, events):
    return [event for event in events if event["type"] == kind]


def assert_one_line(result, text):
    assert result.returncode != 0
    assert result.stdout == ""
    [line] = result.stderr.splitlines()
    assert line.startswith("midispell: ")
    assert text in line


@pytest.mark.parametrize("line", ["--help", "--version", "serve --help", "spell --help"])
def test_help_and_version_do_not_load_numba(line):
    result = midispell(*line.split(), env={"PYTHONPROFILEIMPORTTIME": "1"})
    assert result.returncode == 0
    assert ("usage:" if "help" in line else f"midispell {__version__}") in result.stdout
    assert "argparse" in result.stderr
    assert "numba" not in result.stderr


def test_options_may_stand_between_files():
    args = options.parse(["spell", "a.mid", "--key", "C", "b.mid", "--format", "json", "-"])
    assert (args.files, args.key, args.format) == (["a.mid", "b.mid", "-"], "C", "json")


def test_with_no_command_it_serves():
    assert options.parse([]) == options.parse(["serve"])
    args = options.parse(["--input", "a", "--input", "b", "--channels", "1,3-5"])
    assert (args.command, args.input, args.channels) == ("serve", ["a", "b"], {1, 3, 4, 5})
    assert (args.host, args.port, args.lookahead) == ("127.0.0.1", 8765, 16)


@pytest.mark.parametrize(
    ("line", "remedy"),
    [
        ("dance", "choose from"),
        ("replay", "FILE"),
        ("song.mid", "serve --play"),
        ("--key C song.MID", "put --play before it"),
        ("ports --key C", "midispell ports --help"),
        ("--port 65536", "from 0 to 65535"),
        ("--port 80.5", "whole number"),
        ("--lookahead -1", "from 0 to 128"),
        ("--lookahead-ms nan", "from 0 to"),
        ("--tempo inf", "from 10 to 400"),
        ("--play a.mid --speed 0", "from 0.01"),
        ("--speed 2", "--play"),
        ("--meter 3/5", "as in 3/4"),
        ("--channels 0", "1 to 16"),
        ("--channels 5-3", "1 to 16"),
        ("--channels 1,", "1 to 16"),
        ("--tap-control 120", "from 0 to 119"),
        ("--backend oss", "alsa"),
        ("--host=", "empty"),
        ("--allow-origin example.org", "https://example.org"),
        ("--allow-origin https://example.org/page", "https://example.org"),
        ("--allow-origin null", "every website"),
        ("--allow-origin *", "every website"),
    ],
)
def test_a_wrong_option_names_its_remedy(line, remedy):
    with pytest.raises(UsageError, match=remedy):
        options.parse(line.split())


@pytest.mark.parametrize(
    ("arguments", "text"),
    [
        (["--tempo", "-3"], "--tempo"),
        (["--port", "0", "--key", "H"], "'H' is not a key"),
        (["--port", "0", "--play", "missing.mid"], "missing.mid"),
        (["--port", "0", "--host", "a..b"], "--host"),
        (["replay", "pyproject.toml"], "not a MIDI file"),
        (["replay", "two\nlines\x1b[2J.mid"], r"two\nlines\x1b[2J.mid"),
    ],
)
def test_a_mistake_gets_one_line(arguments, text):
    assert_one_line(midispell(*arguments), text)


def test_a_busy_port_gets_one_line():
    with socket.create_server(("127.0.0.1", 0)) as busy:
        port = busy.getsockname()[1]
        assert_one_line(midispell("--port", port), f"port {port} is in use")


def test_ports_with_no_midi_system_gets_one_line():
    assert_one_line(midispell("ports", "--backend", "jack"), "JACK")


def test_replay_prints_every_note_once_in_the_files_bars(waltz):
    events = replayed(waltz)
    struck = [
        each.note for each in mido.MidiFile(waltz) if each.type == "note_on" and each.velocity
    ]
    ids = list(range(len(struck)))
    assert [event["seq"] - events[0]["seq"] for event in events] == list(range(len(events)))
    assert [event["midi"] for event in of_type("note_on", events)] == struck
    assert sorted(event["id"] for event in of_type("note_off", events)) == ids
    bars = of_type("bar", events)
    assert [note["id"] for bar in bars for note in bar["notes"]] == ids
    assert [(bar["source"], bar["meter"]) for bar in bars] == [("file", [3, 4])] * 19


def test_replay_passes_its_options_on(waltz):
    events = replayed(waltz, "--key", "Gb", "--lookahead", 0, "--free-bars", "--rules-only")
    assert not of_type("respell", events)
    bars = of_type("bar", events)
    assert {(bar["source"], bar["home"]["tonic"]) for bar in bars} == {("free", "Gb")}
    assert not of_type("note_on", replayed(waltz, "--channels", 2))


def test_spell_is_a_command(waltz):
    assert "name" in midispell("spell", waltz, "--algorithm", "ps13").stdout.split("\n")[0]
    silent = midispell("spell", waltz, "--algorithm", "ps13", "--channels", 2)
    assert len(silent.stdout.splitlines()) <= 1


def replay_into(output, path):
    command = [*MIDISPELL, "replay", path]
    settings = {"cwd": ROOT, "env": environment(), "timeout": START_S, "text": True}
    return subprocess.run(command, stdout=output, stderr=subprocess.PIPE, **settings)


def test_a_closed_pipe_ends_replay_quietly(waltz):
    reading, writing = os.pipe()
    os.close(reading)
    result = replay_into(writing, waltz)
    os.close(writing)
    assert (result.returncode, result.stderr) == (141, "")


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
def test_a_full_disk_gets_one_line(waltz):
    with open("/dev/full", "wb") as full:
        result = replay_into(full, waltz)
    assert result.returncode == 1
    assert result.stderr == "midispell: cannot write the output: No space left on device\n"
