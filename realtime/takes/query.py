"""Which part of a take a score shows, and how."""

import re
from typing import NamedTuple
from urllib.parse import parse_qsl

_NUMBER = re.compile("[0-9]{1,15}")
_NUMBERS = {"passage": "passage", "from": "first", "to": "last"}
# The first value of each is its default.
_CHOICES = {
    "layout": ("piano", "lead"),
    "reading": ("hindsight", "feed"),
    "symbols": ("on", "off"),
    "numerals": ("off", "on"),
}


class Query(NamedTuple):
    passage: int | None = None
    first: int | None = None  # Note ids.
    last: int | None = None
    layout: str = "piano"
    reading: str = "hindsight"
    symbols: bool = True
    numerals: bool = False


def read_query(text: str) -> Query:
    """Read what follows the `?` of an address. Unknown names are ignored. Raises ValueError."""
    query = Query()
    for name, value in parse_qsl(text, keep_blank_values=True):
        if name in _NUMBERS:
            if not _NUMBER.fullmatch(value):
                raise ValueError(f"{name} is a whole number, not {value[:40]!r}")
            query = query._replace(**{_NUMBERS[name]: int(value)})  # type: ignore[arg-type]
        elif name in _CHOICES:
            if value not in _CHOICES[name]:
                raise ValueError(f"{name} is {' or '.join(_CHOICES[name])}, not {value[:40]!r}")
            chosen = value == "on" if "on" in _CHOICES[name] else value
            query = query._replace(**{name: chosen})  # type: ignore[arg-type]
    if query.first is not None and query.last is not None and query.first > query.last:
        raise ValueError("from is a later note than to")
    if query.reading == "feed" and query != Query(reading="feed"):
        raise ValueError("reading=feed gives the whole take as the feed wrote it: ask for no more")
    return query
