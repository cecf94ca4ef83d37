"""Text as editors and spreadsheets save it."""

import codecs
import re
from typing import NamedTuple

from realtime.files.errors import FormatError

_MARKS = {  # UTF-32 first: its mark begins with that of UTF-16.
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_SAMPLE = 1000
_BINARY = re.compile(rb"[\x00-\x08]")
_BYTES_PER_STRAY = 100  # Text may hold a stray control character; other data has many.
# For the stand-ins of bytes that are not UTF-8. Windows leaves five undefined, which stay distinct.
_WINDOWS = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(128, 256)
}
_END_OF_DOS_FILE = b"\x1a"


class Text(NamedTuple):
    """UTF-8 with `\\n` for every line end, and what the user should know of the decoding."""

    utf8: bytes
    remarks: list[str]


def decode(data: bytes, encoding: str | None = None) -> Text:
    """Bring text in any encoding to one form. Raises FormatError.

    Unicode is recognised. `encoding` is that of any other text.
    """
    remarks = []
    if wide := _wide_encoding(data):
        data = _recoded(data, wide, "the file is cut short or damaged: save it again")
    if len(_BINARY.findall(data, 0, _SAMPLE)) > 1 + len(data[:_SAMPLE]) // _BYTES_PER_STRAY:
        raise FormatError("this is binary data, not MIDI, OPND or a CSV or TSV table")
    if not _is_utf8(data):
        if encoding:
            data = _recoded(data, encoding, "give another --encoding")
        else:
            data = _guessed(data)
            remarks.append(
                "not UTF-8, so read as Windows-1252: if text looks wrong, use --encoding"
            )
    data = data.replace(codecs.BOM_UTF8, b"").removesuffix(_END_OF_DOS_FILE)
    if not data or data.isspace():
        raise FormatError("the file is empty")
    if b"\r" in data:
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return Text(data, remarks)


def label(data: bytes, encoding: str | None = None) -> str:
    """A short name, decoded by the same rules. A damaged one is no reason to refuse a file."""
    data = data.partition(b"\0")[0]
    return data.decode("utf-8" if _is_utf8(data) else encoding or "cp1252", "replace").strip()


def is_guessed(data: bytes, encoding: str | None = None) -> bool:
    """Whether `label` has to guess the encoding of a name."""
    return not (encoding or _is_utf8(data.partition(b"\0")[0]))


def _is_utf8(data: bytes) -> bool:
    try:
        data.decode()
    except UnicodeDecodeError:
        return False
    return True


def _recoded(data: bytes, encoding: str, remedy: str) -> bytes:
    try:
        return data.decode(encoding).encode()
    except UnicodeError:
        raise FormatError(f"this is not valid {encoding.upper()} text: {remedy}") from None


def _guessed(data: bytes) -> bytes:
    """Keep what is UTF-8, since joined files mix encodings, and read the rest as Windows-1252.

    Numbers and names are ASCII, so a wrong guess can only garble a title.
    """
    return data.decode(errors="surrogateescape").translate(_WINDOWS).encode()


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows by the zero in every other byte of its ASCII.
    even, odd = data[0:_SAMPLE:2], data[1:_SAMPLE:2]
    for high, low, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if high.count(0) > len(high) / 2 and low.count(0) < len(low) / 10:
            return encoding
    return None
