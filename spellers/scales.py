"""The scales that a local key may have. Kernels know one by its index in `SCALES`."""

# An odd index has a minor third over the tonic. Blues is played over either.
SCALES = ("major", "minor", "lydian", "dorian", "mixolydian", "phrygian", "blues", "blues")
SCALE_COUNT = len(SCALES)
PLAIN_SCALES = 2  # Major and minor come first.
