"""Numbered records in bounded memory, the newest overwriting the oldest."""

import re
import struct
from bisect import bisect_left
from functools import cache
from typing import Any


class Ring:
    """The records are kept as bytes, which cost the garbage collector nothing and copy quickly."""

    def __init__(self, layout: struct.Struct, capacity: int, first: int = 0) -> None:
        self.end = self._first = first  # The number that the next record gets.
        self._format, self._size = layout.format, layout.size  # A Struct cannot be pickled.
        self._capacity = capacity
        self._bytes = bytearray()

    @property
    def numbers(self) -> range:
        """Those of the records that are still there."""
        return range(max(self._first, self.end - self._capacity), self.end)

    def append(self, *fields: object) -> None:
        offset = self._offset(self.end)
        self._bytes[offset : offset + self._size] = struct.pack(self._format, *fields)
        self.end += 1

    def get(self, number: int) -> tuple[Any, ...] | None:
        if self._first <= number < self.end <= number + self._capacity:
            return struct.unpack_from(self._format, self._bytes, self._offset(number))
        return None

    def amend(self, number: int, field: int, value: object) -> None:
        if self._first <= number < self.end <= number + self._capacity:
            layout, offset = _field_of(self._format, field)
            layout.pack_into(self._bytes, self._offset(number) + offset, value)

    def last_before(self, t: float) -> int:
        """The number of the last record before a time, which is its first field, or the oldest."""
        numbers = self.numbers
        earlier = bisect_left(numbers, t, key=lambda number: (self.get(number) or (t,))[0])
        return numbers.start + max(0, earlier - 1)

    def packed(self, start: int = 0, stop: int | None = None) -> bytes:
        """A run of records, as far as they are there."""
        start = max(start, self.numbers.start)
        length = max(0, (self.end if stop is None else min(stop, self.end)) - start) * self._size
        with memoryview(self._bytes) as view:
            offset = self._offset(start)
            wrapped = max(0, offset + length - len(view))
            return b"".join([view[offset : offset + length], view[:wrapped]])

    def __copy__(self) -> "Ring":
        twin = object.__new__(Ring)
        twin.__dict__ = self.__dict__ | {"_bytes": self._bytes.copy()}
        return twin

    def _offset(self, number: int) -> int:
        return (number - self._first) % self._capacity * self._size


@cache
def _field_of(layout: str, field: int) -> tuple[struct.Struct, int]:
    """Its own layout and its offset, in a layout that spells out each field and has no padding."""
    order, codes = layout[0], re.findall("[0-9]*[^0-9]", layout[1:])
    return struct.Struct(order + codes[field]), struct.calcsize(order + "".join(codes[:field]))
