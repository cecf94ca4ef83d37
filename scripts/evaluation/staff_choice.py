"""The staff in `note_on` and in `bar`, against the hand that played or the printed staff."""

from collections import Counter
from collections.abc import Sequence

from tqdm import tqdm

from corpus import UNKNOWN, LabelledPiece
from evaluation.listening import play
from realtime.engine.engine import Engine
from realtime.notation.note import LOWER, UPPER

MIDDLE_C = 60


def report(pieces: Sequence[LabelledPiece]) -> dict[str, float | None]:
    """The share of the notes with a `hand` that are on its staff."""
    known = 0
    right = Counter({"split_at_middle_c": 0, "at_key_down": 0, "in_the_bar": 0})
    for piece in tqdm(pieces, leave=False, disable=None):
        hands = piece.hands.tolist()
        known += len(hands) - hands.count(UNKNOWN)
        for event in play(piece, Engine(rules_only=True, notation=None)):  # Names move no staff.
            if event["type"] == "note_on":
                hand = hands[event["id"]]
                right["split_at_middle_c"] += hand == (LOWER if event["midi"] < MIDDLE_C else UPPER)
                right["at_key_down"] += hand == event["staff"]
            elif event["type"] == "bar":
                right["in_the_bar"] += sum(hands[n["id"]] == n["staff"] for n in event["notes"])
    return {name: 100 * count / known if known else None for name, count in right.items()}
