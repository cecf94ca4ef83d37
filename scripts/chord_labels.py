"""The tables of chords that stand beside some tables of notes."""

from pathlib import Path
from typing import NamedTuple

from corpus import read_side_table, side_table
from spellers.harmony.model import KINDS
from spellers.pitch import pitch_class, place_of


class ChordLabel(NamedTuple):
    """A chord from one time to another. Its root, bass and tonic are pitch classes."""

    start: float
    end: float
    root: int
    kind: str  # One of `KINDS`, or `other`.
    bass: int
    tonic: int | None = None


def read_chords(table: Path) -> dict[str, list[ChordLabel]]:
    """The chords of each piece in a table of notes, in order of time. Raises FileError."""
    pieces = read_side_table(side_table(table, "chords"), _label)
    return {title: sorted(labels, key=lambda each: each.start) for title, labels in pieces.items()}


def _label(row: dict[str, str]) -> ChordLabel:
    if row["quality"] not in (*KINDS, "other"):
        raise ValueError(f"a quality is {', '.join(KINDS)} or other, not {row['quality']!r}")
    root, tonic = _pitch_class(row["root"]), row.get("key", "").partition(" ")[0]
    return ChordLabel(
        float(row["start_ms"]),
        float(row["end_ms"]),
        root,
        row["quality"],
        _pitch_class(row["bass"]) if row.get("bass") else root,
        _pitch_class(tonic) if tonic else None,
    )


def _pitch_class(name: str) -> int:
    """Analysts write triple signs too."""
    return (pitch_class(place_of(name[:1])) + name.count("#") - name[1:].count("b")) % 12
