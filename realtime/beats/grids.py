"""Whether the notes bear out a grid: a click's, a clock's, taps' or a file's."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from realtime.beats.beam import Floats
from realtime.beats.priors import Priors
from realtime.notation.meter import MINUTE_MS, Meter, beats_in
from realtime.notation.note import CHORD_MS
from realtime.notation.tempo_map import TempoMap

EXACT_MS, EXACT_SHARE = 2.0, 0.8  # A sequencer has most notes so near a 24th of a beat.
TUPLETS, TUPLET_BEATS = (10, 11, 13, 14, 16, 36), 1 / 400  # Or so near a step of one of these.
WINDOW = 12  # Chords. By chance, so many have a nearness of about 0.4 to some division of the beat.
LEAST_NEARNESS = 0.55
OFF_BEAT = 0.2  # Of a beat.
SLIPPED = 8  # So many chords in a row that are heard off the grid's beats have left it.


def is_exact(onsets: Floats, grid: TempoMap) -> bool:
    """Whether a machine put the notes on it. A machine does not slip."""
    beats, beat_ms = _beats(onsets, grid)
    misses = np.abs((beats * 24 + 0.5) % 1 - 0.5) * beat_ms / 24
    steps = np.array(TUPLETS)[:, None]
    is_tuplet = (np.abs((beats * steps + 0.5) % 1 - 0.5) / steps < TUPLET_BEATS).any(axis=0)
    return bool(np.mean((misses < EXACT_MS) | is_tuplet) >= EXACT_SHARE)


def keeps_tempo(onsets: Floats, grid: TempoMap) -> bool:
    """Whether the chords keep the grid's pace for a while at a time, on its beats or not."""
    beats, _ = _beats(onsets, grid)
    turns = np.exp(2j * np.pi * np.outer((1, 2, 3, 4, 6), beats))
    windows = sliding_window_view(turns, min(WINDOW, len(beats)), axis=1)
    return bool(np.abs(windows.mean(axis=2)).max(axis=0).mean() > LEAST_NEARNESS)


def as_priors(onsets: Floats, grid: TempoMap) -> Priors | None:
    """Its meter and its usual tempo. None if the meter changes, which the search cannot be told."""
    sections = [grid.section_at(t) for t in onsets.tolist()]
    if len({section.meter for section in sections}) > 1:
        return None
    meter, bar_ms = sections[0].meter, np.median([section.bar_ms for section in sections])
    return Priors(meter, float(MINUTE_MS * beats_in(meter) / bar_ms))


def has_slipped(bars_apart: Floats, meter: Meter) -> bool:
    """Whole beats do not count: a player who rests for some still hears where the bars are."""
    is_off = np.abs((bars_apart * beats_in(meter) + 0.5) % 1 - 0.5) > OFF_BEAT
    return len(is_off) >= SLIPPED and bool(sliding_window_view(is_off, SLIPPED).all(axis=1).any())


def _beats(onsets: Floats, grid: TempoMap) -> tuple[Floats, Floats]:
    """For each chord, how many beats of its bar have gone by, and how long one is."""
    times = onsets[np.diff(onsets, prepend=-np.inf) > CHORD_MS].tolist()
    sections = [grid.section_at(t) for t in times]
    counts = np.array([beats_in(section.meter) for section in sections])
    shares = np.array([grid.bars_at(t) % 1 for t in times])
    return shares * counts, np.array([section.bar_ms for section in sections]) / counts
