"""Scores names and keys against the printed ones. Shares are in per cent, or None if of nothing."""

from collections import Counter
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from corpus import UNKNOWN, LabelledPiece
from evaluation.listening import Heard
from realtime.notation.meter import MINUTE_MS
from spellers.keys import is_minor, signature_of
from spellers.pitch import TWIN, name_of


def per_cent(part: float, whole: float) -> float | None:
    return 100 * part / whole if whole else None


@dataclass
class Accuracy:
    """Strict and forgiving accuracy over the pieces that have been added."""

    notes: int = 0
    right: int = 0
    right_if_shifted: int = 0
    errors: Counter[tuple[str, str]] = field(default_factory=Counter)  # Printed, then given.

    def add(self, named_places: ArrayLike, printed_places: ArrayLike) -> None:
        """Score one piece. Its errors are those left after the shift that suits it best."""
        is_known = np.asarray(printed_places) != UNKNOWN
        named, printed = np.asarray(named_places)[is_known], np.asarray(printed_places)[is_known]
        right = {shift: int(np.sum(named + shift == printed)) for shift in (0, -TWIN, TWIN)}
        best = max(right, key=lambda shift: right[shift])
        self.notes += len(printed)
        self.right += right[0]
        self.right_if_shifted += right[best]
        wrong = named + best != printed
        pairs = zip(printed[wrong].tolist(), (named + best)[wrong].tolist(), strict=True)
        self.errors.update((name_of(truth), name_of(given)) for truth, given in pairs)

    @property
    def strict(self) -> float | None:
        return per_cent(self.right, self.notes)

    @property
    def forgiving(self) -> float | None:
        return per_cent(self.right_if_shifted, self.notes)


@dataclass
class KeyAccuracy:
    """The shown keys, note by note. Enharmonic twins count as equal."""

    with_key: int = 0
    right_keys: int = 0
    with_signature: int = 0
    right_signatures: int = 0
    changes: int = 0
    later_changes: int = 0  # All but the first of each piece, which leaves the opening C major.
    changes_once_heard: int = 0
    minutes: float = 0.0
    notes: int = 0
    modal_notes: int = 0

    def add(self, heard: Heard, piece: LabelledPiece) -> None:
        """Score one piece."""
        for shown, analysed in zip(heard.local_keys, piece.keys.tolist(), strict=True):
            if analysed != UNKNOWN:
                self.with_key += 1
                self.right_keys += _by_ear(shown) == _by_ear(analysed)
        is_known = piece.signatures != UNKNOWN
        fifths_apart = (np.array(heard.signatures) - piece.signatures)[is_known]
        self.with_signature += len(fifths_apart)
        self.right_signatures += int(np.sum(fifths_apart % TWIN == 0))
        self.changes += heard.signature_changes
        self.later_changes += max(0, heard.signature_changes - 1)
        self.changes_once_heard += heard.changes_once_heard
        self.notes += len(piece.midi)
        self.modal_notes += heard.modal_notes
        self.minutes += float(piece.offsets.max() - piece.onsets.min()) / MINUTE_MS

    def figures(self) -> dict[str, float | None]:
        """The shares of right keys and signatures, the changes a minute, and the modal share."""
        timed = self.minutes > 0
        return {
            "local_key": per_cent(self.right_keys, self.with_key),
            "signature": per_cent(self.right_signatures, self.with_signature),
            "signature_changes_a_minute": self.changes / self.minutes if timed else None,
            "later_changes_a_minute": self.later_changes / self.minutes if timed else None,
            "heard_changes_a_minute": self.changes_once_heard / self.minutes if timed else None,
            "other_scales": per_cent(self.modal_notes, self.notes),
        }


def _by_ear(key: int) -> tuple[int, bool]:
    return signature_of(key) % TWIN, is_minor(key)
