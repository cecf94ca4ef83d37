"""A played note, and the fields that stand for its name and for a key in the feed."""

from dataclasses import dataclass
from functools import cache
from typing import Any

from spellers.keys import Key
from spellers.pitch import Pitch

Fields = dict[str, Any]

UPPER, LOWER = 1, 2  # The staves of a piano score.

# Key-downs that follow each other this closely are written as one chord, and no bar line parts
# them. It is wider than the speller's gap, since a chord cut in two is a fault that one can see.
CHORD_MS = 50.0


@cache
def spelling(pitch: Pitch) -> Fields:
    """The four fields of a spelling. The result is shared: copy it before changing it."""
    return {"name": pitch.name, "step": pitch.step, "alter": pitch.alter, "octave": pitch.octave}


@cache
def key_fields(key: Key, scale: str | None = None) -> Fields:
    """A key as files have it, or with its scale as the feed does. The result is shared."""
    fields = {"tonic": key.tonic, "mode": key.mode, "fifths": key.fifths}
    return fields if scale is None else {**fields, "scale": scale}


class FileMessage(bytes):
    """A key-down or key-up, with what only a file can say of its note."""

    staff: int | None = None
    overlap = 0  # Notes that overlap on one key of one channel have different numbers.
    opens_section = False  # From here on the file gives `key` as the home key, or None.
    key: Key | None = None


@dataclass(slots=True, eq=False)
class Note:
    """One key-down. `end` is None while it sounds; `sustained` means that a pedal holds it."""

    id: int
    pitch: Pitch
    velocity: int
    channel: int
    port: str
    onset: float
    end: float | None = None
    sustained: bool = False
    released: float | None = None  # The key-up.
    staff: int = UPPER  # Final once its name has settled.
    first_staff: int = UPPER  # That of its `note_on`, which is all that clients know until `bar`.

    @property
    def duration(self) -> float | None:
        """How long it sounded, or None while it still does."""
        return None if self.end is None else round(self.end - self.onset, 3)

    @property
    def held(self) -> float | None:
        """How long its key was down, or None while it still is."""
        return None if self.released is None else round(self.released - self.onset, 3)
