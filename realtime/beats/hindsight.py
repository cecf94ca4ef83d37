"""The bars of a whole passage, which can be heard to its end before any is decided."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from realtime.beats import grids
from realtime.beats.beam import Chances, Floats
from realtime.beats.ear import Playing, listen
from realtime.beats.feels import COMMON, JIG, NO_BEAT, SWUNG, WALTZ
from realtime.beats.mapping import Point, map_through
from realtime.beats.network import rate_all
from realtime.beats.priors import Priors
from realtime.beats.search import CERTAIN, Place, Search, trust
from realtime.notation.meter import COMMON_TIME, Meter, quarters_in
from realtime.notation.tempo_map import TempoMap

FEWEST_CHORDS = 6
BRISK_BAR_MS = 1250.0  # A shorter bar of 4/4 reads better in 2/4, with its values halved.
STUMBLE_MS, STUMBLE = 30.0, 0.12  # A gap stumbles if it is out by this much and this share.
MOVED = 4.0  # The pull of the places that follow from the player's downbeats.
CLICKED = 0.7  # That of a grid's places.


class Found(NamedTuple):
    """`bars` is on the notes' clock. It is the very grid of the priors if that was borne out."""

    bars: TempoMap
    swung: bool


class _Heard(NamedTuple):
    """A row to a chord."""

    times: Floats
    chances: Chances
    told: Floats  # Its share of the bar if the player has named that, or else NaN.


def find_bars(playing: Playing, priors: Priors) -> Found | None:
    """None where there is no beat and the priors insist on none.

    Raises ValueError for priors that cannot be met.
    """
    if not len(playing.keys):
        return None
    insists = priors.meter or priors.bpm or priors.downbeats or priors.upbeat is not None
    if priors.grid and not insists and (found := _by_grid(playing, priors.grid, priors.swing)):
        return found
    if not priors.meter and (priors.upbeat or len(priors.downbeats) > 1):
        priors = priors._replace(meter=_meter_that_suits(playing, priors))
    heard = _hear(playing, priors)
    if not insists and (len(heard.times) < FEWEST_CHORDS or heard.chances[:, NO_BEAT].mean() > 0.5):
        return None
    path = _search(heard, priors)
    if not np.isnan(heard.told).all():
        path = _overruled(playing, heard, priors, path)
    return _found(heard.times, path, priors)


def _by_grid(playing: Playing, grid: TempoMap, swing: bool | None) -> Found | None:
    """The grid, or other bars if the player has slipped from it. None if it was not played to."""
    kept = Found(grid, bool(swing))
    if grids.is_exact(playing.onsets, grid):
        return kept
    if not grids.keeps_tempo(playing.onsets, grid):
        return None
    if (priors := grids.as_priors(playing.onsets, grid)) is None:
        return kept
    priors = priors._replace(swing=swing)
    heard = _hear(playing, priors)
    on_grid = np.array([grid.bars_at(t) for t in heard.times.tolist()])
    path = _search(heard, priors, on_grid % 1, CLICKED)
    found = _found(heard.times, path, priors)
    assert priors.meter
    has_slipped = grids.has_slipped(_bars(path) - on_grid, priors.meter)
    return found if has_slipped else Found(grid, found.swung)


def _meter_that_suits(playing: Playing, priors: Priors) -> Meter | None:
    """One that has room for the upbeat, or that agrees with the downbeats. None will do for any."""
    heard = _hear(playing, priors._replace(upbeat=None))
    if priors.upbeat:  # It is in quarter notes, which only a meter turns into a share of the bar.
        own = _found(heard.times, _search(heard, priors), priors).bars.sections[0].meter
        return own if priors.upbeat < quarters_in(own) else COMMON_TIME
    for meter in None, COMMON.meter, WALTZ.meter, JIG.meter:
        if len(np.unique(_shifts(heard, _unaided(playing, priors._replace(meter=meter))))) == 1:
            return meter
    return None


def _hear(playing: Playing, priors: Priors) -> _Heard:
    shares = dict.fromkeys(priors.downbeats, 0.0)
    if not shares.keys() <= set(playing.onsets.tolist()):
        raise ValueError("a downbeat must be one of the passage's notes")
    if priors.upbeat is not None:
        quarters = quarters_in(priors.meter or COMMON_TIME)
        if not 0 <= priors.upbeat < quarters:
            raise ValueError(f"an upbeat must be shorter than a bar, of {quarters:g} quarter notes")
        shares[float(playing.onsets[0])] = -priors.upbeat / quarters % 1
    times, cues = listen(playing, priors, shares)
    told = np.full(len(times), np.nan)
    told[np.searchsorted(times, list(shares), side="right") - 1] = list(shares.values())
    return _Heard(times, rate_all(cues)[1], told)


def _search(
    heard: _Heard, priors: Priors, shares: Floats | None = None, pull: float = 0.0
) -> list[Place]:
    """The best path through the told places. The other chords are pulled to their `shares`."""
    is_told = ~np.isnan(heard.told)
    pulls = np.where(is_told, CERTAIN, pull)
    shares = np.where(is_told, heard.told, 0.0 if shares is None else shares)
    stands_apart = is_told | np.roll(is_told, 1)
    search = Search(priors, trust("hindsight"), len(heard.times))
    gaps = np.diff(heard.times, prepend=heard.times[0])
    for gap, chances, *told in zip(gaps, heard.chances, shares, pulls, stands_apart, strict=True):
        search.hear(gap, chances, *told)
    return search.path()


def _bars(path: Sequence[Place]) -> Floats:
    """How many bars have gone by at each chord. The first is in bar 0."""
    bars: Floats = np.cumsum([place.lines for place in path]) - 1.0
    bars += [place.share for place in path]
    return bars


def _unaided(playing: Playing, priors: Priors) -> list[Place]:
    """The best path if no place had been told."""
    priors = priors._replace(downbeats=(), upbeat=None)
    return _search(_hear(playing, priors), priors)


def _overruled(playing: Playing, heard: _Heard, priors: Priors, path: list[Place]) -> list[Place]:
    """Move every bar line, where the search would only stumble back to the network's own."""
    stumbles = _stumbles(heard.times, path)
    if not stumbles.any():
        return path
    own = _unaided(playing, priors)
    differs = np.round(_bars(path) - _bars(own), 6) % 1 > 0
    around = differs[1:] | differs[:-1]
    if _stumbles(heard.times, own)[around].any() or not stumbles[around].any():
        return path
    return _search(heard, priors, (_bars(own) - _shifts(heard, own)) % 1, MOVED)


def _stumbles(times: Floats, path: Sequence[Place]) -> NDArray[np.bool_]:
    """Which gaps were played far longer or shorter than they are written."""
    bar_ms = np.median([place.bar_ms for place in path])
    written = np.diff(_bars(path)) * bar_ms
    stumbles: NDArray[np.bool_] = np.abs(np.diff(times) - written) > STUMBLE_MS + STUMBLE * written
    return stumbles


def _shifts(heard: _Heard, path: Sequence[Place]) -> Floats:
    """How far each chord is out, going by the latest told place, or else by the first."""
    told = np.flatnonzero(~np.isnan(heard.told))
    shifts: Floats = (np.round(_bars(path)[told] - heard.told[told], 6) % 1).round(6)
    latest = np.searchsorted(told, np.arange(len(path)), side="right") - 1
    return shifts.take(latest.clip(0))


def _found(times: Floats, path: Sequence[Place], priors: Priors) -> Found:
    meters = {place.feel: priors.meter or place.feel.meter for place in path}
    if COMMON in meters and not (priors.meter or priors.bpm):
        bar_ms = np.median([place.bar_ms for place in path if place.feel == COMMON])
        meters[COMMON] = (2, 4) if bar_ms < BRISK_BAR_MS else COMMON_TIME
    points = [
        Point(t, bars, meters[place.feel], place.bar_ms, place.on_beat)
        for t, bars, place in zip(times.tolist(), _bars(path).tolist(), path, strict=True)
    ]
    return Found(map_through(points), 2 * sum(place.feel == SWUNG for place in path) > len(path))
