"""Meters and tempos: which are allowed, and how a bar divides into beats."""

import re

Meter = tuple[int, int]

COMMON_TIME: Meter = (4, 4)
MOST_COUNTS = 32
UNITS = (1, 2, 4, 8, 16, 32)
SLOWEST_BPM = 10
FASTEST_BPM = 400
MINUTE_MS = 60_000.0

_METER_TEXT = re.compile(r"\s*([0-9]{1,3})\s*/\s*([0-9]{1,3})\s*")
_METER_HINT = f"write 1 to {MOST_COUNTS} over one of {', '.join(map(str, UNITS))}, as in 3/4 or 6/8"


def parse_meter(text: str) -> Meter:
    """Read a meter such as `6/8`. Raises ValueError."""
    match = _METER_TEXT.fullmatch(text)
    if match is None:
        raise ValueError(f"{text!r} is not a meter: {_METER_HINT}")
    return checked_meter((int(match[1]), int(match[2])))


def checked_meter(meter: object) -> Meter:
    """A meter from text or from a pair such as `[6, 8]`. Raises ValueError."""
    match meter:
        case str():
            return parse_meter(meter)
        case [count, unit] if type(count) is int and type(unit) is int:
            if 1 <= count <= MOST_COUNTS and unit in UNITS:
                return count, unit
            raise ValueError(f"{count}/{unit} is not a meter: {_METER_HINT}")
    raise ValueError("a meter is two whole numbers, as in [3, 4] or [6, 8]")


def checked_tempo(bpm: object) -> float:
    """A tempo in beats a minute. Raises ValueError."""
    if isinstance(bpm, int | float) and SLOWEST_BPM <= bpm <= FASTEST_BPM:
        return float(bpm)
    raise ValueError(f"a tempo is a number of beats a minute from {SLOWEST_BPM} to {FASTEST_BPM}")


def is_compound(meter: Meter) -> bool:
    """Whether the beat is dotted, as in 6/8, 9/8 and 12/8."""
    count, unit = meter
    return count > 3 and count % 3 == 0 and unit >= 8


def beats_in(meter: Meter) -> int:
    """The beats of a bar: three in 3/4, two in 6/8."""
    return meter[0] // 3 if is_compound(meter) else meter[0]


def quarters_in(meter: Meter) -> float:
    """The length of a bar in quarter notes."""
    return 4 * meter[0] / meter[1]


def quarters_a_beat(meter: Meter) -> float:
    """The length of the beat that a tempo counts."""
    return quarters_in(meter) / beats_in(meter)
