"""The slow work on takes, which the daemon hands to its worker.

Each job imports what it needs, so that the daemon loads none of that, and a table needs no numba.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from realtime.engine.kept_bars import KeptBars, Placed
from realtime.engine.take import Take
from realtime.notation.note import Fields
from realtime.takes.query import Query
from realtime.takes.store import Store

PIECE_BYTES = 64 * 1024


class Stored(NamedTuple):
    """A take that the job reads for itself."""

    store: Store
    id: str


Source = Take | Stored


def write(source: Source, ending: str, query: Query) -> list[bytes]:
    """A `mid`, `tsv` or `musicxml` file, in pieces. Raises NotFound and StoreError."""
    if ending == "musicxml":
        from realtime.takes import scores

        return _pieces(text.encode() for text in scores.score(_take(source), query))
    from realtime.takes import formats

    return _pieces([(formats.midi_file if ending == "mid" else formats.table)(_take(source))])


def write_feed_score(take: Take, kept: KeptBars, unfinished: Sequence[Placed]) -> list[bytes]:
    from realtime.takes import scores

    return _pieces(text.encode() for text in scores.feed_score(take, kept, unfinished))


def objection(source: Source, passage: int, hints: Fields) -> str | None:
    """Why a passage cannot have these hints, if it cannot. Raises NotFound and StoreError."""
    from realtime.takes import scores

    return scores.objection(_take(source), passage, hints)


def _take(source: Source) -> Take:
    return source.store.read(source.id) if isinstance(source, Stored) else source


def _pieces(parts: Iterable[bytes]) -> list[bytes]:
    """Of a size that the daemon can take in and send between two notes."""
    pieces, rest = [], bytearray()
    for part in parts:
        rest += part
        while len(rest) > PIECE_BYTES:
            pieces.append(bytes(rest[:PIECE_BYTES]))
            del rest[:PIECE_BYTES]
    return [*pieces, bytes(rest)]
