"""The grammar of `midispell spell`. Importing this loads neither numba nor NumPy."""

import argparse
import contextlib
import re
from fractions import Fraction

from realtime.files.formats import DEFAULT_FORMAT, FORMATS
from realtime.notation.meter import Meter, checked_tempo, parse_meter
from spellers.algorithms import DEFAULT, NAMES

SCORE_OPTIONS = ("meter", "tempo", "upbeat", "free-bars", "layout", "symbols")

_QUARTERS = re.compile(r"[0-9]{1,3}(?:/[1-9][0-9]{0,2})?|[0-9]{0,3}\.[0-9]{1,9}")
_SWITCHES = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the arguments of `spell` to its parser."""
    add = parser.add_argument
    add(
        "files",
        metavar="FILE",
        nargs="*",
        help="MIDI, OPND, a CSV or TSV table with onset_ms and midi, or a folder of them; "
        "- or none is standard input",
    )
    add(
        "--algorithm",
        metavar="NAME",
        type=str.lower,
        choices=NAMES,
        default=DEFAULT,
        help=f"{', '.join(NAMES)} (default: %(default)s)",
    )
    add(
        "--parameter",
        metavar="NAME=VALUE",
        type=_parameter,
        action="append",
        default=[],
        help="a parameter of the algorithm, such as k_pre=20 for ps13 (repeatable)",
    )
    add("--key", help="fix the home key: 'F# minor', F#m, Gb")
    add(
        "--encoding",
        metavar="NAME",
        type=_encoding,
        help="of text that is not Unicode, such as cp1251 or shift_jis (default: Windows-1252)",
    )
    add(
        "--format",
        metavar="NAME",
        type=str.lower,
        choices=FORMATS,
        help=f"{', '.join(FORMATS)} (default: by the ending of --output, else {DEFAULT_FORMAT})",
    )
    add(
        "--output",
        metavar="PATH",
        help="a file for all results, or a folder/ for one file each (default: standard output)",
    )
    add = parser.add_argument_group("scores", "These are for MusicXML.").add_argument
    add("--meter", metavar="3/4", type=_meter, help="the meter")
    add("--tempo", metavar="BPM", type=_tempo, help="about this tempo, in the meter's beats")
    add(
        "--upbeat",
        metavar="QUARTERS",
        type=_quarters,
        help="how long before the first bar line the first note comes, such as 1, 1/2 or 0",
    )
    add(
        "--free-bars",
        action="store_true",
        help="ignore the file's own bars, as the three options above also do",
    )
    add(
        "--layout",
        type=str.lower,
        choices=("piano", "lead"),
        help="lead is a lead sheet: the tune under chord symbols (default: piano, with all notes)",
    )
    add("--symbols", action="store_true", help="print chord symbols")


def run(arguments: argparse.Namespace) -> int:
    """Spell the files. The status is 1 if any of them failed, and 2 for a wrong option."""
    from realtime.cli.batch import spell_files

    return spell_files(arguments)


def _meter(text: str) -> Meter:
    try:
        return parse_meter(text)
    except ValueError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def _tempo(text: str) -> float:
    bpm = None
    with contextlib.suppress(ValueError):
        bpm = float(text)
    try:
        return checked_tempo(bpm)
    except ValueError as error:
        raise argparse.ArgumentTypeError(f"{text!r}: {error}") from None


def _quarters(text: str) -> float:
    if not _QUARTERS.fullmatch(text.strip()):
        raise argparse.ArgumentTypeError(f"{text!r} is no number of quarter notes, as 1 or 1/2 is")
    return float(Fraction(text))


def _encoding(name: str) -> str:
    try:
        b"a".decode(name, "ignore")
    except (LookupError, ValueError):
        raise argparse.ArgumentTypeError(f"{name!r} is no text encoding, such as cp1251") from None
    return name


def _parameter(text: str) -> tuple[str, object]:
    name, _, value = (part.strip() for part in text.partition("="))
    if not name or not value:
        raise argparse.ArgumentTypeError(f"{text!r} is not NAME=VALUE, as in k_pre=20")
    name = name.replace("-", "_")
    for number in (int, float):
        with contextlib.suppress(ValueError):
            return name, number(value)
    return name, _SWITCHES.get(value.lower(), value)
