"""What a player may choose, and the defaults. Importing this loads neither numba nor NumPy."""

LOOKAHEAD = 16  # Notes.
LOOKAHEAD_MS = 4000.0
MOST_LOOKAHEAD = 128

SIGNATURES = ("piece", "passage")  # What the signature stays with. The first is the default.
LEANS = {"sharps": 1, "flats": -1}  # As directions on the line of fifths.


def direction_of(lean: str | None) -> int:
    """The number that kernels know a lean by. Raises ValueError."""
    if lean not in (None, *LEANS):
        raise ValueError(f"the lean is 'sharps', 'flats' or None, not {lean!r}")
    return 0 if lean is None else LEANS[lean]
