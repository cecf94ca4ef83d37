"""Which staff of a grand staff a note stands on."""

from spellers.pitch import Pitch


def is_on_treble(pitch: Pitch) -> bool:
    """From middle C up, as written: Cb4 is, and B#3 is not."""
    return pitch.octave >= 4
