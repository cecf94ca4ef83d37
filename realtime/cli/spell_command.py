"""The grammar of `midispell spell`. Importing this loads neither numba nor NumPy."""

import argparse
import contextlib

from realtime.files.formats import DEFAULT_FORMAT, FORMATS
from spellers.algorithms import DEFAULT, NAMES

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


def run(arguments: argparse.Namespace) -> int:
    """Spell the files. The status is 1 if any of them failed, and 2 for a wrong option."""
    from realtime.cli.batch import spell_files

    return spell_files(arguments)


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
