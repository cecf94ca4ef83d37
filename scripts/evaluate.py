"""Measure the engine's names, keys and bar lines on tables and drills. See docs/accuracy.md."""

import argparse
import json
import sys
from collections.abc import Callable
from operator import itemgetter
from pathlib import Path

from corpus import LabelledPiece, read_pedals, read_pieces
from evaluation import algorithms, barlines, harmony, placing, rhythm, staff_choice, whole
from evaluation.lessons import report as lessons
from evaluation.report import (
    Figures,
    Settings,
    as_text,
    bars_as_text,
    measure,
    placed_as_text,
    rhythm_as_text,
    staves_as_text,
    tune_as_text,
)
from realtime.files.errors import FileError


def main() -> None:
    parser = _parser()
    args = parser.parse_args()
    if not (args.tables or args.lessons):
        parser.error("give a TABLE, or --lessons")
    runs = [
        Settings(
            lookahead,
            args.lookahead_ms,
            args.rules_only,
            args.stream,
            args.fix_key,
            args.signature,
            args.lean,
            args.speller_alone,
        )
        for lookahead in args.lookahead
    ]
    try:
        for run in runs:
            run.engine()
    except ValueError as error:
        sys.exit(f"evaluate.py: {error}")
    results = []

    def show(figures: Figures, text: Callable[[Figures], str]) -> None:
        results.append(figures)
        if not args.json:
            print(text(figures), flush=True)

    tables = (
        (table, _read(table, args.validation, args.titles, args.every)) for table in args.tables
    )
    if args.lessons:
        all_pieces = [piece for _, pieces in tables for piece in pieces]
        for run in runs:
            show(lessons.measure(all_pieces, run, args.errors), lessons.as_text)
    else:
        for table, pieces in tables:
            title = {"table": table.name}
            if args.algorithms or args.variants:
                comparison = algorithms.compare(pieces, args.variants)
                show({**title, "markdown": comparison}, itemgetter("markdown"))
            elif args.whole:
                show({**title, "whole": whole.report(pieces)}, whole.as_text)
            elif args.rhythm:
                try:
                    show({**title, "rhythm": rhythm.report(pieces, table)}, rhythm_as_text)
                except FileError as error:
                    sys.exit(f"evaluate.py: {error}")
            elif args.harmony:
                try:
                    show({**title, "harmony": harmony.report(pieces, table)}, harmony.as_text)
                except FileError as error:
                    sys.exit(f"evaluate.py: {error}")
            elif args.placed:
                show(
                    {**title, "placed": placing.report(pieces, read_pedals(table))}, placed_as_text
                )
            elif args.tune:
                show({**title, "tune": staff_choice.tune_report(pieces)}, tune_as_text)
            elif args.staves:
                show({**title, "staves": staff_choice.report(pieces)}, staves_as_text)
            elif args.bars:
                show({**title, "bars": barlines.report(pieces)}, bars_as_text)
            else:
                for run in runs:
                    show({**title, **measure(pieces, run, args.errors)}, as_text)
    if args.json:
        print(json.dumps(results, indent=2))


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("tables", metavar="TABLE", nargs="*", type=Path, help="a table of notes with printed names")
    add("--validation", action="store_true", help="only the pieces that are never fitted on")
    add("--titles", metavar="START", default="", help="only the pieces whose titles begin so")
    add("--every", metavar="N", type=_count, default=1, help="only every Nth piece")
    add("--speller-alone", action="store_true", help="names and keys without the engine: quicker")
    add("--rules-only", action="store_true", help="leave out the fitted stage")
    add(
        "--lookahead",
        metavar="N[,N...]",
        type=_counts,
        default=[Settings.lookahead],
        help="a run for each of these bounds, in notes",
    )
    add("--lookahead-ms", metavar="MS", type=float, default=Settings.lookahead_ms)
    add(
        "--signature",
        choices=["piece", "passage"],
        default=Settings.signature,
        help="keep the signature through a piece (the default), or follow the local key",
    )
    add("--lean", choices=["sharps", "flats"], help="which of two twin keys to choose")
    either = parser.add_mutually_exclusive_group().add_argument
    either("--stream", action="store_true", help="one engine for all pieces, 10 s between them")
    either("--fix-key", action="store_true", help="fix each piece's opening key")
    either("--lessons", action="store_true", help="drills, blues, vamps; a drill after each piece")
    either("--bars", action="store_true", help="bar lines of scores, given a player's timing")
    either("--rhythm", action="store_true", help="the positions and values of the notes in bars")
    either("--harmony", action="store_true", help="chords and numerals, against TABLE-chords")
    either("--placed", action="store_true", help="bars and positions of playing with no click")
    either("--staves", action="store_true", help="the staff of each note that has a `hand`")
    either("--tune", action="store_true", help="the notes of a lead sheet, against `voice` 1")
    either("--whole", action="store_true", help="the names and signatures of `spell`'s default")
    either("--algorithms", action="store_true", help="compare the algorithms of `spell`")
    either("--variants", action="store_true", help="the same, with their other settings")
    add("--errors", metavar="N", type=_count, default=5, help="list N errors or failed drills (5)")
    add("--json", action="store_true", help="print a list with an object for each run")
    return parser


def _count(text: str) -> int:
    if not (text.isascii() and text.isdigit()):
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number of 0 or more")
    return int(text)


def _counts(text: str) -> list[int]:
    return [_count(part.strip()) for part in text.split(",")]


def _read(table: Path, validation: bool, titles: str, every: int) -> list[LabelledPiece]:
    """The chosen pieces of a table. Exits with one line if it cannot be played."""
    try:
        pieces = [piece for piece in read_pieces(table) if piece.is_validation or not validation]
    except FileError as error:
        sys.exit(f"evaluate.py: {error}")
    if not pieces:
        sys.exit(f"evaluate.py: {table} has no {'validation pieces' if validation else 'notes'}")
    if not (pieces := [piece for piece in pieces if piece.title.startswith(titles)]):
        sys.exit(f"evaluate.py: {table} has no such piece whose title begins with {titles!r}")
    return pieces[:: max(1, every)]


if __name__ == "__main__":
    main()
