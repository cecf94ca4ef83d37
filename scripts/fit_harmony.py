"""Rebuilds the weights of the harmony model, from lead sheets and from tables with chords.

python scripts/fit_harmony.py --sheets songs.tsv.xz pop.tsv.xz lieder.tsv.xz
"""

import argparse
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from random import Random

import numpy as np
from numpy.typing import NDArray

from chord_labels import read_chords
from corpus import UNKNOWN, read_beats, read_pedals, read_pieces, side_table, table_for_fitting
from evaluation.rhythm import map_of_beats
from fitting.harmony.examples import Examples, examples_of
from fitting.harmony.passages import Passage, generated, recorded, varied
from fitting.harmony.sheets import LeadSheet, read_sheet
from realtime.files.errors import FileError
from spellers.harmony.model import WEIGHTS

GENERATED_SHARE = 0.5  # Of the examples. The tables have equal shares of the rest.

Song = tuple[Passage, NDArray[np.bool_]]  # And which of its notes are the accompaniment.


def read_songs(table: Path) -> list[Song]:
    chords, pedals = read_chords(table), read_pedals(table)
    beats, songs = read_beats(side_table(table, "beats")), []
    for piece in read_pieces(table):
        if piece.is_for_fitting and piece.title in chords and piece.title in beats:
            bars, pedal = map_of_beats(*beats[piece.title]), pedals.get(piece.title, [])
            has_hand = piece.hands != UNKNOWN
            accompaniment = has_hand if has_hand.any() else piece.voices != 1
            songs.append((recorded(piece, chords[piece.title], bars, pedal), accompaniment))
    if not songs:
        raise FileError(str(table), "it has no piece with chords and beats to fit on")
    return songs


def read_sheets(table: Path) -> list[LeadSheet]:
    sheets = (read_sheet(piece) for piece in read_pieces(table) if piece.is_for_fitting)
    if not (found := [sheet for sheet in sheets if sheet]):
        raise FileError(str(table), "it has no lead sheet, with its chords on staff 2, to fit on")
    return found


def material(
    tables: Sequence[Sequence[Song]], sheets: Sequence[LeadSheet], passages: int, seed: int
) -> Examples:
    random = Random(seed)

    def played(songs: Sequence[Song]) -> Iterator[Passage]:
        for song, accompaniment in songs:
            whole = np.ones_like(accompaniment)
            is_alone = accompaniment.any() and random.random() < 0.5
            yield varied(song, whole, random)
            yield varied(song, accompaniment if is_alone else whole, random)

    groups = [(played(songs), (1 - GENERATED_SHARE) / len(tables)) for songs in tables]
    invented = (generated(sheets, random) for _ in range(passages))
    return examples_of([*groups, (invented, GENERATED_SHARE)])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    add = parser.add_argument
    add("tables", nargs="+", type=table_for_fitting, help="with tables of chords and beats beside")
    add("--sheets", required=True, type=table_for_fitting, help="tunes over their chords")
    add("--output", type=Path, default=WEIGHTS)
    add("--passages", type=int, default=24_000, help="how many are generated")
    add("--steps", type=int, default=12_000)
    add("--seed", type=int, default=0)
    arguments = parser.parse_args()
    from fitting.harmony.learner import train  # PyTorch is optional, and --help works without it.

    try:
        tables, sheets = list(map(read_songs, arguments.tables)), read_sheets(arguments.sheets)
    except FileError as error:
        sys.exit(f"fit_harmony.py: {error}")
    examples = material(tables, sheets, arguments.passages, arguments.seed)
    train(examples, arguments.steps, arguments.seed).save(arguments.output)


if __name__ == "__main__":
    main()
