"""`midispell takes`: list the takes on disk, or write one as a file. It needs no daemon."""

import argparse
import logging
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING

from realtime.console import UsageError, printable
from realtime.files.errors import FileError, blaming

if TYPE_CHECKING:
    from realtime.takes.store import Store

log = logging.getLogger(__name__)

_ENDINGS = {
    ".mid": "mid",
    ".midi": "mid",
    ".tsv": "tsv",
    ".musicxml": "musicxml",
    ".xml": "musicxml",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("id", nargs="?", metavar="ID", help="a take from the list")
    add("-o", "--output", metavar="FILE", help="write the take to a .mid, .tsv or .musicxml file")
    add("--layout", choices=("piano", "lead"), help="of a score; lead is the tune under its chords")
    add("--delete", action="store_true", help="delete the take")
    add_folder(parser)


def add_folder(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("takes").add_mutually_exclusive_group().add_argument
    add("--takes", metavar="FOLDER", help="where takes are kept (default: your data folder)")
    add("--no-takes", action="store_true", help="keep no takes on disk")


def store_of(args: argparse.Namespace) -> "Store | None":
    from realtime.takes.store import Store, default_folder

    if args.takes == "":
        raise UsageError("--takes is empty: give a folder, or leave the option out")
    if args.no_takes:
        return None
    return Store(Path(args.takes).expanduser().absolute() if args.takes else default_folder())


def run(args: argparse.Namespace) -> int:
    from realtime.takes.store import NotFound, StoreError

    store = store_of(args)
    if store is None:
        raise UsageError("with --no-takes there are no takes to list or write")
    if args.id is None and (args.output or args.layout or args.delete):
        raise UsageError("say which take: 'midispell takes' lists their ids")
    if args.id is not None and bool(args.output) == args.delete:
        raise UsageError("give either --output FILE or --delete")
    try:
        if args.id is None:
            _list(store)
        elif args.delete:
            store.delete(args.id)
        else:
            _write(store, args.id, Path(args.output), args.layout)
    except NotFound as error:
        raise UsageError(f"{error}: 'midispell takes' lists those in {store.folder}") from None
    except StoreError as error:
        raise FileError("takes", str(error)) from None
    return 0


def _list(store: "Store") -> None:
    entries = store.entries()
    if not entries:
        log.info("no takes in %s: what you play while midispell runs is kept there", store.folder)
        return
    print("id\tstarted\tseconds\tnotes\tkey\ttitle")
    for take_id, title, started, seconds, notes, key in entries:
        when = datetime.fromtimestamp(started or 0).strftime("%Y-%m-%d %H:%M")
        print(take_id, when, round(seconds), notes, key, printable(title or ""), sep="\t")


def _write(store: "Store", take_id: str, target: Path, layout: str | None) -> None:
    from realtime.cli.output import drafting
    from realtime.takes import jobs
    from realtime.takes.query import Query

    ending = _ENDINGS.get(target.suffix.lower())
    if ending is None:
        raise UsageError(f"cannot tell the format of {target}: end it in .mid, .tsv or .musicxml")
    if layout and ending != "musicxml":
        raise UsageError("--layout is that of a score: write a .musicxml file")
    pieces = jobs.write(jobs.Stored(store, take_id), ending, Query(layout=layout or "piano"))
    with drafting(target) as draft, blaming(target):
        draft.file.writelines(pieces)
