"""The meters that free playing may be in, and how often each place of their bars is struck."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from realtime.notation.meter import Meter, beats_in, is_compound

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]

FAMILIES: dict[Meter, float] = {(4, 4): 1.0, (3, 4): 0.6, (6, 8): 0.15}  # And how common each is.
UNHINTED = 0.1  # What is left of that beside a hint.

# A bar's length is one of these.
PERIODS_PER_OCTAVE = 24
PERIODS = 700.0 * 2 ** (np.arange(3.25 * PERIODS_PER_OCTAVE) / PERIODS_PER_OCTAVE)
USUAL_BEAT_MS, USUAL_DOTTED_MS, BEAT_OCTAVES = 560.0, 750.0, 0.5

# A texture is the chance of a chord on a weak beat, and on each further step of any beat.
SIMPLE = (
    (0.95, 0.06),  # Every beat, as in a hymn.
    (0.6, 0.01, 0.15, 0.03),  # Long notes and short.
    (0.85, 0.02, 0.65, 0.15),  # Eighths.
    (0.93, 0.6, 0.85, 0.7),  # Sixteenths.
    (0.75, 0.25, 0.55),  # Triplets and swing.
)
COMPOUND = (
    (0.85, 0.01, 0.4, 0.05, 0.75, 0.03),
    (0.95, 0.7, 0.9, 0.7, 0.9, 0.7),
)
BEATS_ALONE = ((0.8,),)
MOST_BEATS = 8  # A meter with more is followed by its beats alone.
DOWNBEAT_MISSED, MIDDLE_MISSED = 0.15, 0.55  # Beside a weak beat's chance of having no chord.
SAME_STEP = 0.03  # The chance of a second chord on one step: an ornament, or a spread chord.
LONG_NOTE = 0.02  # No step is less likely than this to be reached without a chord between.
LONGEST_GAP = 3  # Bars.


class Textures(NamedTuple):
    """The steps of all textures are rows, one texture after another."""

    meters: tuple[Meter, ...]
    bounds: Ints  # The first row of each texture, and the end of the last.
    meter_of: Ints  # Of each texture.
    moves: Floats  # By row: the chance that the next chord comes so many steps later.
    priors: Floats  # By texture and period.


@lru_cache(maxsize=8)
def textures_for(hint: Meter | None) -> Textures:
    """A hint takes the place of its own family."""
    shares = FAMILIES
    if hint:
        others = {m: UNHINTED * share for m, share in FAMILIES.items() if m != _family(hint)}
        shares = {hint: 1.0, **others}
    bars = [(index, bar) for index, meter in enumerate(shares) for bar in _bars(meter)]
    meters, meter_of = tuple(shares), np.array([index for index, _ in bars])
    widest = LONGEST_GAP * max(len(bar) for _, bar in bars) + 1
    priors = np.array([shares[meter] * _tempo_prior(meter) / len(_bars(meter)) for meter in meters])
    return Textures(
        meters,
        np.cumsum([0, *(len(bar) for _, bar in bars)]),
        meter_of,
        np.concatenate([_moves(bar, widest) for _, bar in bars]),
        priors[meter_of] / sum(shares.values()),
    )


def _beats(meter: Meter) -> int:
    """A half note is followed as two quarters."""
    return beats_in(meter) * max(1, 4 // meter[1])


def _family(meter: Meter) -> Meter:
    if is_compound(meter):
        return 6, 8
    return (3, 4) if meter[0] % 3 == 0 else (4, 4) if meter[0] % 2 == 0 else meter


def _bars(meter: Meter) -> list[Floats]:
    """For each texture, the chance of a chord on each step of a bar."""
    beats, bars = _beats(meter), []
    for beat in BEATS_ALONE if beats > MOST_BEATS else COMPOUND if is_compound(meter) else SIMPLE:
        bar = np.tile(beat, beats)
        bar[0] = 1 - DOWNBEAT_MISSED * (1 - beat[0])
        if beats > 2 and beats % 2 == 0:
            bar[len(bar) // 2] = 1 - MIDDLE_MISSED * (1 - beat[0])
        bars.append(bar)
    return bars


def _moves(bar: Floats, widest: int) -> Floats:
    ahead = bar[(np.arange(len(bar))[:, None] + np.arange(widest)) % len(bar)]
    missed = np.cumprod(1 - ahead[:, 1:], axis=1) / (1 - ahead[:, 1:])
    ahead[:, 1:] *= np.maximum(missed, LONG_NOTE)
    ahead[:, 0], ahead[:, LONGEST_GAP * len(bar) + 1 :] = SAME_STEP, 0
    return ahead


def _tempo_prior(meter: Meter) -> Floats:
    usual = _beats(meter) * (USUAL_DOTTED_MS if is_compound(meter) else USUAL_BEAT_MS)
    bell: Floats = np.exp(-0.5 * (np.log2(PERIODS / usual) / BEAT_OCTAVES) ** 2) + 0.01
    return bell / float(bell.sum())
