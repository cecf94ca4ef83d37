"""A player's ways: a tempo that wanders, uneven hands, accents, touch and pedal."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]


def _wander(count: int, span: int, random: np.random.Generator) -> Floats:
    """Noise of about unit size that changes over `span` steps."""
    knots = random.normal(size=count // span + 2)
    return np.interp(np.arange(count) / span, np.arange(len(knots)), knots)


def rubato(times: Floats, downbeats: NDArray[np.bool_], random: np.random.Generator) -> Floats:
    count, freedom = len(times), random.choice([0.0, 0.3, 1.0, 1.0, 1.8])
    slowness = random.normal(0, 0.27) + 0.06 * _wander(count, 80, random)
    slowness += freedom * (0.07 * _wander(count, 12, random) + 0.05 * _wander(count, 3, random))
    slowness += freedom * downbeats * random.exponential(0.04, count)
    slowness += freedom * (random.random(count) < 0.015) * random.exponential(0.3, count)
    return 1000 + np.cumsum(np.diff(times, prepend=times[0]) * np.exp(slowness))


def unevenness(
    first: NDArray[np.intp], chord_of: NDArray[np.intp], random: np.random.Generator
) -> Floats:
    """Each finger is a little early or late, and a few chords are rolled from the bass up."""
    jitter = random.normal(0, random.choice([0.0, 8.0, 12.0, 15.0, 20.0]), len(chord_of))
    rolled = random.random(len(first)) < random.choice([0, 0.02, 0.06])
    step = rolled * random.uniform(15, 70, len(first))
    late: Floats = jitter + step[chord_of] * (np.arange(len(chord_of)) - first[chord_of])
    return late


def pedals(
    played: Floats,
    downbeats: NDArray[np.bool_],
    basses: NDArray[np.int64],
    random: np.random.Generator,
) -> Floats:
    """A pedal is changed just after a downbeat or a new bass note, but far from always."""
    if random.random() < 0.6:
        return np.zeros(0)
    new_bass = np.diff(basses, prepend=127) < -2
    chance = np.where(downbeats, random.uniform(0.5, 1), random.uniform(0, 0.7) * new_bass)
    changed = played[random.random(len(played)) < chance + random.uniform(0, 0.12)]
    return np.sort(changed + random.uniform(0, 250) + random.exponential(50, len(changed)))


def touch(lengths: Floats, pedalled: bool, random: np.random.Generator) -> Floats:
    """Legato or detached by the passage. Hands leave long notes to a pedal, heard or not."""
    count, freedom = len(lengths), random.choice([0.0, 0.5, 1.0, 1.0])
    share = random.uniform(0.8, 1.0) + freedom * (0.3 * _wander(count, 30, random) - 0.15)
    lengths = lengths * np.clip(share + freedom * random.normal(0, 0.15, count), 0.15, 1.3)
    if random.random() < (0.6 if pedalled else 0.2):
        lengths = np.minimum(lengths, random.uniform(200, 900) * random.lognormal(0, 0.6, count))
    audible: Floats = np.maximum(lengths, 30)
    return audible


def velocities(
    on_downbeat: NDArray[np.bool_], chord_of: NDArray[np.intp], random: np.random.Generator
) -> NDArray[np.int64]:
    """Most players stress a downbeat far less than they vary; a few mark every one."""
    count = len(chord_of)
    accent, spread = [(0, 0), (1, 8), (3, 8), (3, 6), (6, 6), (20, 4)][random.integers(6)]
    varied = _wander(count, 40, random) + 0.8 * random.normal(size=count)
    varied += 0.6 * random.normal(size=count)[chord_of]
    loudness = random.uniform(50, 85) + accent * on_downbeat + spread * varied
    return np.clip(loudness, 1, 127).astype(np.int64)
