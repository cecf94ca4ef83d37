"""All whole-piece algorithms side by side, by composer, as one Markdown table."""

import functools
import re
import time
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from tqdm import tqdm

from corpus import UNKNOWN, LabelledPiece
from evaluation import peer
from evaluation.scoring import Accuracy, per_cent
from realtime.console import printable
from spellers import find_key
from spellers.algorithms import NAMES, analyse
from spellers.api import KRUMHANSL
from spellers.keys import Key
from spellers.notes import read_notes
from spellers.piece import Ints
from spellers.pitch import TWIN

MOST_COMPOSERS = 8  # Beyond the fullest of them, a table is too wide to read.
WITHOUT_STAVES = "pse, no staves"
# Settings that the defaults are worth comparing with, above all the papers' own.
VARIANTS: list[tuple[str, dict[str, object]]] = [
    ("ps13b", {"scale": "local", "bar_weight": 5}),
    ("pse", {"bar_weight": 1, "ps13b_ranks": False}),
    ("pse", {"order": "lexicographic"}),
    ("pse", {"voice_leading": True}),
    ("cambouropoulos", {"centred": False}),
    ("cambouropoulos", {"centred": False, "parsimony": 0.25}),
    ("cambouropoulos", {"intervals": "fifths"}),
    ("cambouropoulos", {"intervals": "reordered-fifths"}),
]

Notes = NDArray[np.void]


class Answer(NamedTuple):
    places: Ints | None
    key: Key | None
    pruned: bool = False


@dataclass
class Row:
    """One way of spelling, and its scores so far."""

    name: str
    run: Callable[[Notes], Answer]
    staves: bool = True
    composers: dict[str, Accuracy] = field(default_factory=lambda: defaultdict(Accuracy))
    whole: Accuracy = field(default_factory=Accuracy)
    signatures: list[bool] = field(default_factory=list)
    pruned: int = 0
    seconds: float = 0.0

    def add(self, piece: LabelledPiece) -> None:
        notes = peer.note_array(piece, self.staves)
        start = time.process_time()
        places, key, pruned = self.run(notes)
        self.seconds += time.process_time() - start
        self.pruned += pruned
        if places is not None:
            self.whole.add(places, piece.places)
            self.composers[_composer(piece)].add(places, piece.places)
        opening = int(piece.signatures[0])
        if key is not None and opening != UNKNOWN:
            self.signatures.append((key.fifths - opening) % TWIN == 0)

    def cells(self, composers: Sequence[str], notes: int) -> list[str]:
        shares = [self.composers[composer].forgiving for composer in composers]
        shares += [self.whole.forgiving, self.whole.strict]
        signature = per_cent(sum(self.signatures), len(self.signatures))
        return [
            self.name,
            *("" if share is None else f"{share:.2f}" for share in shares),
            "" if signature is None else f"{signature:.1f}",
            f"{notes / self.seconds:,.0f}" if self.seconds else "",
        ]


def compare(pieces: Sequence[LabelledPiece], variants: bool = False) -> str:
    """Run every algorithm on each piece in turn. With `variants`, run other settings too."""
    rows = _rows(variants)
    for row in rows:
        row.run(peer.note_array(pieces[0])[:100])  # Compiling is not timed.
    sizes: dict[str, int] = defaultdict(int)
    for piece in tqdm(pieces, unit="piece", leave=False, disable=None):
        sizes[_composer(piece)] += len(piece.midi)
        for row in rows:
            row.add(piece)
    composers = sorted(sorted(sizes, key=lambda name: -sizes[name])[:MOST_COMPOSERS])
    notes = sum(sizes.values())
    header = ["algorithm", *map(_as_text, composers), "all", "strict", "signature", "notes/s"]
    lines = [header, ["---", *["--:"] * (len(header) - 1)]]
    lines += [row.cells(composers, notes) for row in rows]
    remarks = [
        f"{len(pieces):,} pieces, {notes:,} notes. Per cent, forgiving unless marked strict.",
        *(f"{row.name}: pruned in {row.pruned} of the pieces." for row in rows if row.pruned),
    ]
    return "\n".join([*_aligned(lines), "", *remarks])


def _rows(variants: bool) -> list[Row]:
    theirs = peer.load()
    rows = [Row(name, functools.partial(_ours, name, {})) for name in NAMES]
    without_staves = Row(WITHOUT_STAVES, functools.partial(_ours, "pse", {}), staves=False)
    rows.insert(NAMES.index("pse") + 1, without_staves)
    rows.append(Row(KRUMHANSL, lambda notes: Answer(None, find_key(notes, KRUMHANSL))))
    rows.append(Row(peer.NAME, lambda notes: Answer(peer.places_of(theirs(notes)), None)))
    for name, parameters in VARIANTS if variants else []:
        label = ", ".join([name, *(f"{key}={value}" for key, value in parameters.items())])
        rows.append(Row(label, functools.partial(_ours, name, parameters)))
    return rows


def _ours(algorithm: str, parameters: dict[str, object], notes: Notes) -> Answer:
    spelling = analyse(read_notes(notes), algorithm, None, **parameters)
    return Answer(spelling.places, spelling.key, spelling.pruned)


def _composer(piece: LabelledPiece) -> str:
    return piece.title.partition("/")[0]


def _as_text(name: str) -> str:
    """A name from a table must not become markup, or steer a terminal."""
    return re.sub(r"[\\|<>\[\]*`&]", r"\\\g<0>", printable(name))


def _aligned(lines: list[list[str]]) -> list[str]:
    first, *others = (max(map(len, column)) for column in zip(*lines, strict=True))
    return [
        f"| {' | '.join([name.ljust(first), *map(str.rjust, cells, others)])} |"
        for name, *cells in lines
    ]
