"""What a client may ask of takes, checked as far as that needs no take."""

import unicodedata
from collections.abc import Callable
from typing import NamedTuple

from realtime.engine.requests import field, flag, key_of, nullable
from realtime.notation.meter import checked_meter, checked_tempo
from realtime.notation.note import Fields

LONGEST_TITLE = 200
MOST_DOWNBEATS = 1000
LARGEST_NUMBER = 2**53


class Revise(NamedTuple):
    take: str
    passage: int
    changes: Fields  # None drops a hint.


class NameTake(NamedTuple):
    take: str
    title: str  # Empty for none.


class DeleteTake(NamedTuple):
    take: str


TakeRequest = Revise | NameTake | DeleteTake


def read_take_request(message: object, present: str) -> TakeRequest | None:
    """Check decoded JSON. None if it is not about takes. Raises RequestError."""
    match message:
        case {"type": "revise"}:
            assert isinstance(message, dict)
            changes = {
                name: field(message, name, nullable(read))
                for name, read in _HINTS.items()
                if name in message
            }
            return Revise(_take(message, present), field(message, "passage", _number), changes)
        case {"type": "name_take"}:
            assert isinstance(message, dict)
            title = field(message, "title", _title, LONGEST_TITLE)
            return NameTake(_take(message, present), title)
        case {"type": "delete_take"}:
            assert isinstance(message, dict)
            return DeleteTake(field(message, "take", _id))
    return None


def _take(message: Fields, present: str) -> str:
    return present if message.get("take") is None else field(message, "take", _id)


def _id(value: object) -> str:
    if not isinstance(value, str):
        raise ValueError("give the id of a take, as text")
    return value


def _number(value: object) -> int:
    if type(value) is not int or not 0 <= value < LARGEST_NUMBER:
        raise ValueError("give a whole number, 0 or more")
    return value


def _downbeats(value: object) -> list[int] | None:
    if not isinstance(value, list) or len(value) > MOST_DOWNBEATS:
        raise ValueError(f"give a list of up to {MOST_DOWNBEATS} note ids, such as [41]")
    return sorted(set(map(_number, value))) or None


def _title(value: object) -> str:
    if value is not None and not isinstance(value, str):
        raise ValueError('give text, such as "Minuet", or null')
    title = " ".join((value or "").split())
    if any(unicodedata.category(char) in ("Cc", "Cs") or char in "\ufffe\uffff" for char in title):
        raise ValueError("a title cannot hold control characters")
    return title


_HINTS: dict[str, Callable[[object], object]] = {
    "meter": lambda value: list(checked_meter(value)),
    "bpm": checked_tempo,
    "downbeats": _downbeats,
    "start": _number,
    "key": lambda value: str(key_of(value)),
    "swing": flag,
    "hidden": flag,
}
