"""The default of `spell`: its names, and its changes of signature."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from corpus import UNKNOWN, LabelledPiece
from evaluation.scoring import Accuracy, per_cent
from spellers.algorithms import analyse
from spellers.keys import KEYS
from spellers.piece import Piece
from spellers.pitch import TWIN

_FIFTHS = np.array([key.fifths for key in KEYS])
_HEADINGS = {
    "forgiving": "forgiving",
    "strict": "strict",
    "changing_pieces": "pieces that change signature",
    "under_printed": "their notes under the printed one",
    "left_unchanged": "other pieces with no change",
}


def report(pieces: Sequence[LabelledPiece]) -> dict[str, dict[str, float | None]]:
    """The figures from times and keys alone, and with the table's bars if it has them."""
    rows = {"times and keys": _figures(pieces, with_bars=False)}
    if all((piece.bars != UNKNOWN).any() for piece in pieces):
        rows["also bars"] = _figures(pieces, with_bars=True)
    return rows


def as_text(figures: dict[str, Any]) -> str:
    lines = [[figures["table"], *_HEADINGS.values()], ["---", *["--:"] * len(_HEADINGS)]]
    for given, row in figures["whole"].items():
        lines.append(
            [given, *("" if row[name] is None else f"{row[name]:.4g}" for name in _HEADINGS)]
        )
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def _figures(pieces: Sequence[LabelledPiece], with_bars: bool) -> dict[str, float | None]:
    names = Accuracy()
    changing = right = notes = others = unchanged = 0
    for piece in pieces:
        columns = piece.midi, piece.onsets, piece.offsets - piece.onsets
        spelling = analyse(Piece.from_columns(*columns, piece.bars if with_bars else None))
        names.add(spelling.places, piece.places)
        is_known = piece.signatures != UNKNOWN
        found, printed = _FIFTHS[spelling.homes], piece.signatures[is_known]
        if len(set(printed.tolist())) > 1:
            changing, notes = changing + 1, notes + len(printed)
            right += int(np.sum((found[is_known] - printed) % TWIN == 0))
        elif len(printed):
            others, unchanged = others + 1, unchanged + (not np.diff(found).any())
    return {
        "forgiving": names.forgiving,
        "strict": names.strict,
        "changing_pieces": changing,
        "under_printed": per_cent(right, notes),
        "left_unchanged": per_cent(unchanged, others),
    }
