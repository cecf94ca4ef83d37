"""The grammar of the command line. Nothing here loads numba, so that `--help` is quick."""

import argparse
import contextlib
import re
from collections.abc import Callable, Sequence
from typing import Any, NoReturn, TypeVar

from realtime.cli import spell_command, takes_command
from realtime.console import UsageError
from realtime.files.formats import FILE_KEYS
from realtime.midi.channels import ALL_CHANNELS
from realtime.notation.meter import FASTEST_BPM, SLOWEST_BPM, parse_meter
from realtime.ports import BACKENDS
from realtime.server.access import parse_origin
from realtime.version import __version__
from spellers.choices import LEANS, LOOKAHEAD, LOOKAHEAD_MS, MOST_LOOKAHEAD, SIGNATURES

Value = TypeVar("Value")

DEFAULT_PORT = 8765
LONGEST_LOOKAHEAD_MS = 60_000
SLOWEST_SPEED, FASTEST_SPEED = 0.01, 10_000
LAST_CONTROL = 119  # The numbers above it are channel mode messages.

_CHANNEL_RANGE = re.compile(r"\s*([0-9]{1,2})(?:-([0-9]{1,2}))?\s*")
_OPTION = re.compile("-.")
_MIDI_SUFFIXES = (".mid", ".midi")
_ANSWERED_AT_ONCE = ("-h", "--help", "--version")


class _Parser(argparse.ArgumentParser):
    """Raises UsageError where argparse would print its usage and exit."""

    def __init__(self, **settings: Any) -> None:
        # An abbreviation that works today would break with the next new option.
        super().__init__(allow_abbrev=False, **settings)

    def error(self, message: str) -> NoReturn:
        raise UsageError(f"{message} (see '{self.prog} --help')")


def parse(argv: Sequence[str]) -> argparse.Namespace:
    """Read a command line, whose command is `serve` unless it names one. Raises UsageError."""
    if not argv or (argv[0].startswith("-") and argv[0] not in _ANSWERED_AT_ONCE):
        argv = ["serve", *argv]
    if argv[0].lower().endswith(_MIDI_SUFFIXES):
        raise UsageError(f"put a command before {argv[0]}: spell, replay or serve --play")
    args, unknown = _parser().parse_known_args(argv)
    # argparse takes only the first run of files, not those after a further option.
    if args.command == "spell" and not any(_OPTION.match(word) for word in unknown):
        args.files, unknown = [*args.files, *unknown], []
    if unknown:
        hint = f"see 'midispell {args.command} --help'"
        if args.command == "serve" and unknown[0].lower().endswith(_MIDI_SUFFIXES):
            hint = "to play a file, put --play before it"
        raise UsageError(f"{args.command} does not take {' '.join(unknown)} ({hint})")
    if args.command == "serve" and args.play is None and args.speed != 1:
        raise UsageError("--speed is the speed of a file: add --play FILE")
    return args


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="midispell",
        description="Names the notes of a MIDI keyboard as they are played: F# or Gb.",
        epilog="With no command it serves. 'midispell COMMAND --help' lists a command's options.",
    )
    parser.add_argument("--version", action="version", version=f"midispell {__version__}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)

    def command(name: str, summary: str) -> argparse.ArgumentParser:
        return commands.add_parser(name, help=summary, description=f"midispell {name}: {summary}.")

    serve = command("serve", "listen to the MIDI inputs, and serve the page and the feed")
    serve.add_argument("--play", metavar="FILE", help="play a MIDI file as an input")
    demo = command("demo", "serve, play a short piece in a loop, and open the browser")
    for daemon in (serve, demo):
        daemon.add_argument(
            "--speed",
            metavar="X",
            type=_number(float, SLOWEST_SPEED, FASTEST_SPEED),
            default=1.0,
            help="play the piece X times as fast",
        )
        _add_midi(daemon)
        _add_network(daemon)
        _add_engine(daemon)
    takes_command.add_folder(serve)
    takes_command.add_arguments(command("takes", "list what was played, or write a take as a file"))
    _add_backend(command("ports", "list the MIDI inputs"))
    replay = command("replay", "print the feed of a MIDI file at once, as JSON Lines")
    replay.add_argument("file", metavar="FILE", help="a MIDI file")
    _add_engine(replay)
    spell = command("spell", "name the notes of whole files")
    spell_command.add_arguments(spell)
    _add_lean(spell)
    _add_channels(spell)
    for reader in (serve, replay, spell):
        reader.add_argument(
            "--file-keys",
            type=str.lower,
            choices=FILE_KEYS,
            default=FILE_KEYS[0],
            help="what a MIDI file's key signatures count for; auto takes those that the notes "
            "bear out (default: %(default)s)",
        )
    return parser


def _add_backend(options: argparse._ActionsContainer) -> None:
    options.add_argument(
        "--backend", choices=BACKENDS, help="the MIDI system (default: the first that works)"
    )


def _add_lean(options: argparse._ActionsContainer) -> None:
    options.add_argument(
        "--lean",
        type=str.lower,
        choices=LEANS,
        help="choose between twin keys: F# or Gb major, D# or Eb minor, C# or Db major",
    )


def _add_channels(options: argparse._ActionsContainer) -> None:
    options.add_argument(
        "--channels",
        metavar="LIST",
        type=_explained(_channels),
        help="the MIDI channels to hear, as in 1,3-5 or all (default: all but drums)",
    )


def _add_midi(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("MIDI ports")
    for flag, which in (("--input", "listen only to"), ("--exclude", "ignore")):
        group.add_argument(
            flag,
            metavar="TEXT",
            type=_text,
            action="append",
            default=[],
            help=f"{which} the inputs whose name contains TEXT (repeatable)",
        )
    group.add_argument(
        "--thru", metavar="TEXT", type=_text, help="pass the MIDI on to the output named so"
    )
    _add_backend(group)


def _add_network(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("network").add_argument
    add(
        "--host",
        type=_text,
        default="127.0.0.1",
        help="where to listen; 0.0.0.0 admits other devices, by a token (default: %(default)s)",
    )
    add(
        "--port",
        type=_number(int, 0, 65535),
        default=DEFAULT_PORT,
        help="the TCP port; 0 takes a free one (default: %(default)s)",
    )
    add(
        "--allow-origin",
        metavar="ORIGIN",
        type=_explained(parse_origin),
        action="append",
        default=[],
        help="a further web origin that may connect, such as https://example.org (repeatable)",
    )


def _add_engine(parser: argparse.ArgumentParser) -> None:
    names = parser.add_argument_group("names")
    add = names.add_argument
    add("--key", help="fix the home key: 'F# minor', F#m, Gb")
    add(
        "--signature",
        type=str.lower,
        choices=SIGNATURES,
        default=SIGNATURES[0],
        help="keep the signature for a piece or exercise, or follow the key of each passage "
        "(default: %(default)s)",
    )
    _add_lean(names)
    add(
        "--lookahead",
        metavar="N",
        type=_number(int, 0, MOST_LOOKAHEAD),
        default=LOOKAHEAD,
        help="a name is final after N more notes (default: %(default)s)",
    )
    add(
        "--lookahead-ms",
        metavar="MS",
        type=_number(float, 0, LONGEST_LOOKAHEAD_MS),
        default=LOOKAHEAD_MS,
        help="or after MS milliseconds, if that is sooner (default: %(default).0f)",
    )
    add("--rules-only", action="store_true", help="PS13b and PS13 without the fitted stage")
    _add_channels(names)
    add = parser.add_argument_group("bars").add_argument
    add(
        "--tempo",
        metavar="BPM",
        type=_number(float, SLOWEST_BPM, FASTEST_BPM),
        help="bars from a fixed tempo; the first note starts bar 1",
    )
    add(
        "--meter",
        metavar="3/4",
        type=_explained(parse_meter),
        help="the meter to count in (default: 4/4 with a tempo or taps, else found by ear)",
    )
    add("--free-bars", action="store_true", help="ignore a file's or a clock's bars")
    add(
        "--tap-control",
        metavar="CC",
        type=_number(int, 0, LAST_CONTROL),
        help="the MIDI control that taps the beat, such as 67 for the soft pedal",
    )


def _explained(read: Callable[[str], Value]) -> Callable[[str], Value]:
    """Make argparse show the text of a ValueError, which it would replace with its own."""

    def explained(text: str) -> Value:
        try:
            return read(text)
        except ValueError as error:
            raise argparse.ArgumentTypeError(str(error)) from None

    return explained


def _number(kind: type[int] | type[float], least: float, most: float) -> Callable[[str], float]:
    def number(text: str) -> float:
        with contextlib.suppress(ValueError):
            if least <= kind(text) <= most:
                return kind(text)
        noun = "a whole number" if kind is int else "a number"
        raise argparse.ArgumentTypeError(f"{text!r} is not {noun} from {least} to {most}")

    return number


def _text(text: str) -> str:
    if not text.strip():
        raise argparse.ArgumentTypeError("it is empty: give a name, or leave the option out")
    return text


def _channels(text: str) -> frozenset[int]:
    if text.strip().lower() == "all":
        return frozenset(ALL_CHANNELS)
    chosen: set[int] = set()
    for part in text.split(","):
        match = _CHANNEL_RANGE.fullmatch(part)
        span = range(int(match[1]), int(match[2] or match[1]) + 1) if match else range(0)
        if not span or not set(span) <= set(ALL_CHANNELS):
            raise ValueError(f"{text!r} is not a list of channels: use 1 to 16, as in 1,3-5")
        chosen.update(span)
    return frozenset(chosen)
