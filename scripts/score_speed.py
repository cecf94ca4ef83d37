"""Time the writing of a score in hindsight: `python scripts/score_speed.py`.

The playing is that of tests/corpus/hands.tsv.xz, repeated without a pause until there are enough
notes. Each size runs in a process of its own, so that its peak of memory is its own.
"""

import argparse
import itertools
import resource
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from corpus import read_pieces
from realtime.transcription import Hints, Played, musicxml, transcribe
from spellers.pitch import Pitch, place_from

TABLE = Path(__file__).resolve().parent.parent / "tests" / "corpus" / "hands.tsv.xz"
BREATH_MS = 500.0
PASSAGE = 500  # Notes.


def playing(count: int) -> list[Played]:
    notes: list[Played] = []
    for piece in itertools.cycle([*read_pieces(TABLE)]):
        shift = (notes[-1].onset + BREATH_MS if notes else 0.0) - piece.onsets[0]
        columns = piece.onsets + shift, piece.offsets + shift, piece.velocities
        for key, *rest in zip(*(each.tolist() for each in (piece.midi, *columns)), strict=True):
            notes.append(Played(len(notes), Pitch(key, place_from(-3, key)), *rest))
        if len(notes) >= count:
            break
    return notes[:count]


def measure(count: int, hints: Hints) -> tuple[float, float, float]:
    """The seconds of processor for the score and for its MusicXML, and the MB that they add."""
    notes = playing(count)
    sum(map(len, musicxml(transcribe(playing(PASSAGE), symbols=True))))  # Loads the kernels.
    peak, start = _peak_mb(), time.process_time()
    score = transcribe(notes, hints, symbols=True)
    between = time.process_time()
    sum(map(len, musicxml(score)))
    return between - start, time.process_time() - between, _peak_mb() - peak


def _peak_mb() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000  # Linux counts kB.


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("sizes", metavar="NOTES", nargs="*", type=int, default=[25_000, 100_000])
    runs = [(PASSAGE, Hints()), (PASSAGE, Hints((4, 4), 100))]
    runs += [(count, Hints()) for count in parser.parse_args().sizes]
    print("  notes  hints  score s  MusicXML s  total s  added MB")
    for count, hints in runs:
        with ProcessPoolExecutor(1) as pool:
            score, text, memory = pool.submit(measure, count, hints).result()
        told = "yes" if hints.meter else "no"
        print(
            f"{count:7}  {told:>5}  {score:7.2f}  {text:10.2f}  {score + text:7.2f}  {memory:8.0f}"
        )


if __name__ == "__main__":
    main()
