"""A file on its way to a client.

The worker compresses those that it writes: a long score has tens of megabytes, which the daemon
would not give back to the system afterwards.
"""

import zlib
from collections.abc import Iterable, Iterator

PIECE_BYTES = 64 * 1024  # The daemon can unpack and send so much between two notes.


class Packed:
    """Keeps bytes, and gives them back in pieces. `length` is that of the whole."""

    def __init__(self, parts: Iterable[bytes], compress: bool = True) -> None:
        level = zlib.Z_BEST_SPEED if compress else zlib.Z_NO_COMPRESSION
        self.length = 0
        self._pieces: list[bytes] = []
        rest = bytearray()
        for part in parts:
            self.length += len(part)
            rest += part
            while len(rest) > PIECE_BYTES:
                self._pieces.append(zlib.compress(rest[:PIECE_BYTES], level))
                del rest[:PIECE_BYTES]
        self._pieces.append(zlib.compress(rest, level))

    def __iter__(self) -> Iterator[bytes]:
        return map(zlib.decompress, self._pieces)
