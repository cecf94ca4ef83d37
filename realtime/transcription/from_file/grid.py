"""What a MIDI file's tempo and meter count for. Recorders write 120 and 4/4 whatever is played."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from realtime.beats.ear import Playing
from realtime.beats.hindsight import find_bars
from realtime.beats.priors import Priors
from realtime.files.recording import Notes, Recording
from realtime.files.timeline import BARLINE_SLACK, DEFAULT_TEMPO, Timeline
from realtime.notation.meter import (
    COMMON_TIME,
    FASTEST_BPM,
    MINUTE_MS,
    SLOWEST_BPM,
    Meter,
    quarters_in,
)
from realtime.notation.tempo_map import Section, TempoMap
from spellers.piece import Floats

_LEAST_CHORDS = 12  # Fewer cannot speak against a file.
_CHORD = 0.1  # Quarter notes.
_PLAIN = 0.1  # How far a step may be from a plain value, in halvings.
_LEAST_STRUCK = 0.55  # With a note on fewer of its downbeats, a file's 4/4 counts as not named.
_NOTES_HEARD = 2000  # For the meter.
# The pairs below are for a file that names no meter, and for one that names 4/4.
# At a wrong tempo, more than this share of the chords begin off one beat and last over the next.
_MOST_SYNCOPATED = 0.2, 0.45
# Another meter must put this much more weight on its downbeats than the file's does.
_STRONGER = 1.05, 1.3
_LEAST_BARS = 4, 8


class _Run(NamedTuple):
    """Bars of one meter, in quarter notes. An upbeat's bar starts before the file does."""

    start: float
    end: float
    meter: Meter

    @property
    def length(self) -> float:
        return self.end - self.start


def grid_of(notes: Notes, recording: Recording) -> tuple[TempoMap | None, list[str]]:
    """The bars that a file offers, if any, and remarks on what was set aside."""
    stream, timeline = recording.stream, recording.stream.timeline
    if not timeline.has_bars or not len(notes.midi):
        return None, []
    onsets = timeline.quarters(stream.ticks[recording.strikes])
    ends = timeline.quarters(stream.key_ups[recording.strikes])
    runs = _runs(timeline, float(ends.max()))
    if [run.meter for run in runs] != [COMMON_TIME]:
        return _tempo_map(timeline, _mended(runs)), []
    is_named, is_exact = timeline.names_meter, notes.snapped is not None
    is_default = {each.ms_per_quarter * 1000 for each in timeline.stretches} == {DEFAULT_TEMPO}
    # A take names no meter, and its playing may fit the default beat by chance.
    if is_default and (not (is_exact or is_named) or _is_at_another_tempo(onsets, is_named)):
        return None, []
    if (is_default or not is_named) and (heard := _meter_heard(notes, timeline, onsets, ends)):
        meter = "{}/{}".format(*heard.meter)
        said = "says 4/4, as programs do by default" if is_named else "names no meter"
        return _tempo_map(timeline, [heard]), [f"it {said}, and its notes are in {meter}"]
    return _tempo_map(timeline, runs), []


def _runs(timeline: Timeline, last: float) -> list[_Run]:
    """A meter that is stated again where its bar line falls anyway changes nothing."""
    runs: list[_Run] = []
    for stretch in timeline.stretches:
        if runs:
            start, _, meter = runs[-1]
            bars = (stretch.quarter - start) / quarters_in(meter)
            is_on_line = abs(bars - round(bars)) * quarters_in(meter) <= BARLINE_SLACK
            if stretch.meter == meter and (is_on_line or not stretch.begins_bar):
                continue
            runs[-1] = runs[-1]._replace(end=stretch.quarter)
        runs.append(_Run(stretch.quarter, max(stretch.quarter, last), stretch.meter))
    return runs


def _mended(runs: list[_Run]) -> list[_Run]:
    """MIDI has no short bars, so programs export an upbeat or half a bar as a meter of its own."""
    pieces = [piece for run in runs for piece in _with_short_bar_apart(run)]
    if len(pieces) > 1 and _is_short(pieces[0], pieces[1].meter):
        upbeat, (start, _, meter), last = pieces[0].length, pieces[1], pieces[-1]
        whole = quarters_in(meter)
        if pieces[1].length >= 2 * whole - BARLINE_SLACK or len(pieces) == 2 or upbeat < whole / 2:
            pieces[0] = _Run(start - whole, start, meter)
            if len(pieces) > 2 and _is_short(last, pieces[-2].meter):
                pieces[-1] = last._replace(meter=pieces[-2].meter)  # It makes up for the upbeat.
    mended: list[_Run] = []
    for piece in pieces:
        if len(mended) > 1:
            meter, half = mended[-2].meter, mended[-1]
            fills = abs(half.length + piece.length - quarters_in(meter)) <= BARLINE_SLACK
            if fills and _is_short(half, meter) and _is_short(piece, meter):
                piece = _Run(mended.pop().start, piece.end, meter)
        mended.append(piece)
    return mended


def _with_short_bar_apart(run: _Run) -> Iterator[_Run]:
    over = (run.length + BARLINE_SLACK) % quarters_in(run.meter) - BARLINE_SLACK
    if BARLINE_SLACK < over < run.length - BARLINE_SLACK:
        yield run._replace(end=run.end - over)
        run = run._replace(start=run.end - over)
    yield run


def _is_short(run: _Run, meter: Meter) -> bool:
    """Whether it is one bar, and shorter than those of a meter."""
    is_one_bar = run.length <= quarters_in(run.meter) + BARLINE_SLACK
    return is_one_bar and run.length < quarters_in(meter) - BARLINE_SLACK


def _tempo_map(timeline: Timeline, runs: list[_Run]) -> TempoMap:
    """The file's tempos, with these bars."""
    stretches = timeline.stretches
    sections, bar, at = [], 0, 0
    for run, following in zip(runs, [*runs[1:], None], strict=True):
        whole, end = quarters_in(run.meter), following.start if following else math.inf
        quarter = max(run.start, 0.0)
        while quarter < end:
            while at + 1 < len(stretches) and stretches[at + 1].quarter <= quarter:
                at += 1
            stretch = stretches[at]
            ms = stretch.ms + (quarter - stretch.quarter) * stretch.ms_per_quarter
            place = bar + (quarter - run.start) / whole
            sections.append(Section(ms, place, stretch.ms_per_quarter * whole, run.meter))
            quarter = stretches[at + 1].quarter if at + 1 < len(stretches) else math.inf
        bar += max(1, math.ceil((run.length - BARLINE_SLACK) / whole))
    return TempoMap(sections)


def _is_at_another_tempo(onsets: Floats, is_named: bool) -> bool:
    """Music at 80 or 100 a minute fits 120 too, as a chain of dotted notes or of quintuplets."""
    chords = onsets[np.diff(onsets, prepend=-1) > _CHORD]
    if len(chords) < _LEAST_CHORDS:
        return False
    usual_step = np.log2(np.percentile(np.diff(chords), 50, method="lower"))
    if abs(usual_step - round(usual_step)) < _PLAIN:
        return False
    beats = np.floor(chords + _CHORD)
    is_off = chords - beats > _CHORD
    syncopated = np.mean(is_off[:-1] & (chords[1:] - beats[:-1] > 1 + _CHORD))
    struck = np.count_nonzero(~is_off & (beats % 4 == 0)) / len(np.unique(beats // 4))
    return bool(syncopated > _MOST_SYNCOPATED[is_named and bool(struck > _LEAST_STRUCK)])


def _meter_heard(notes: Notes, timeline: Timeline, onsets: Floats, ends: Floats) -> _Run | None:
    """The meter that the beat model hears at the file's tempo, if it is plainly not 4/4."""
    is_named = timeline.names_meter
    if ends.max() - onsets[0] < 3 * _LEAST_BARS[is_named]:
        return None
    onsets, ends = onsets[:_NOTES_HEARD], ends[:_NOTES_HEARD]
    weights = np.minimum(ends - onsets, 4) * np.where(notes.midi[: len(onsets)] < 55, 2, 1)
    own = _weight_on_downbeats(onsets, weights, 0, 4)
    # The model is asked only if it could be believed, which spares most files the time.
    others = (_weight_on_downbeats(onsets, weights, at / 2, 3) for at in range(6))
    if max(others) <= _STRONGER[is_named] * own:
        return None
    quarter_ms = float(np.median([each.ms_per_quarter for each in timeline.stretches]))
    keys, velocities = notes.midi[: len(onsets)], np.array(notes.columns["velocity"], np.int64)
    playing = Playing(
        onsets * quarter_ms, ends * quarter_ms, keys, velocities[: len(onsets)], np.empty(0)
    )
    best = find_bars(
        playing, Priors(bpm=min(max(MINUTE_MS / quarter_ms, SLOWEST_BPM), FASTEST_BPM))
    )
    if best is None:
        return None
    middle = math.floor(best.bars.bars_at(float(np.median(playing.onsets))))
    meter = best.bars.section_of(middle + 0.5).meter
    whole = quarters_in(meter)
    start = round(2 * best.bars.time_of(middle) / quarter_ms) / 2 % whole
    if _weight_on_downbeats(onsets, weights, start, whole) <= _STRONGER[is_named] * own:
        return None
    return _Run(start - whole if start else 0.0, float(ends.max()), meter)


def _weight_on_downbeats(onsets: Floats, weights: Floats, start: float, bar: float) -> float:
    """For an average bar."""
    is_downbeat = (onsets - start + _CHORD) % bar < 2 * _CHORD
    return float(weights[is_downbeat].sum() * bar / (onsets[-1] - onsets[0] + bar))
