"""Records in fixed memory, the newest overwriting the oldest."""

import math
import struct
from bisect import bisect_left
from collections.abc import Iterator
from typing import Any


class Ring:
    """As bytes, records cost the collector nothing. `records` needs each to begin with its time."""

    def __init__(self, layout: struct.Struct, capacity: int) -> None:
        self.count = 0
        self._layout = layout
        self._capacity = capacity
        self._bytes = bytearray(layout.size * capacity)

    def append(self, *fields: object) -> None:
        self._layout.pack_into(self._bytes, self._offset(self.count), *fields)
        self.count += 1

    def get(self, number: int) -> tuple[Any, ...] | None:
        return self._read(number) if self.count - self._capacity <= number < self.count else None

    def amend(self, number: int, field: int, value: object) -> None:
        if old := self.get(number):
            new = (*old[:field], value, *old[field + 1 :])
            self._layout.pack_into(self._bytes, self._offset(number), *new)

    def records(self, since: float = -math.inf, first: int = 0) -> Iterator[tuple[Any, ...]]:
        """The last record before a time and all after it, but for any overwritten meanwhile."""
        numbers = range(max(first, self.count - self._capacity), self.count)
        earlier = bisect_left(numbers, since, key=lambda number: self._read(number)[0])
        return filter(None, map(self.get, numbers[max(0, earlier - 1) :]))

    def _read(self, number: int) -> tuple[Any, ...]:
        return self._layout.unpack_from(self._bytes, self._offset(number))

    def _offset(self, number: int) -> int:
        return number % self._capacity * self._layout.size
