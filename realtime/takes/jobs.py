"""The slow work on takes, which the daemon hands to its worker.

Each job imports what it needs, so that the daemon loads none of that, and a table needs no numba.
"""

from collections.abc import Sequence
from typing import NamedTuple

from realtime.engine.kept_bars import KeptBars, Placed
from realtime.engine.take import Take
from realtime.notation.note import Fields
from realtime.takes.packed import Packed
from realtime.takes.query import Query
from realtime.takes.store import Store


class Stored(NamedTuple):
    """A take that the job reads for itself."""

    store: Store
    id: str


Source = Take | Stored


def write(source: Source, ending: str, query: Query) -> Packed:
    """A `mid`, `tsv` or `musicxml` file. Raises NotFound and StoreError."""
    if ending == "musicxml":
        from realtime.takes import scores

        return Packed(text.encode() for text in scores.score(_take(source), query))
    from realtime.takes import formats

    return Packed([(formats.midi_file if ending == "mid" else formats.table)(_take(source))])


def write_feed_score(take: Take, kept: KeptBars, unfinished: Sequence[Placed]) -> Packed:
    from realtime.takes import scores

    return Packed(text.encode() for text in scores.feed_score(take, kept, unfinished))


def objection(source: Source, passage: int, hints: Fields) -> str | None:
    """Why a passage cannot have these hints, if it cannot. Raises NotFound and StoreError."""
    from realtime.takes import scores

    return scores.objection(_take(source), passage, hints)


def _take(source: Source) -> Take:
    return source.store.read(source.id) if isinstance(source, Stored) else source
