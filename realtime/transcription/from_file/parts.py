"""Which notes of a MIDI file belong to which instrument, and on what staves it is written."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from realtime.files.columns import groups
from realtime.files.hand_tracks import LEAST_APART, TOO_WIDE, WIDEST_HAND
from realtime.files.pitched import channels_of
from realtime.files.recording import Notes, Recording
from realtime.midi.spec import PROGRAM
from realtime.notation.engraving.clefs import Clef
from realtime.notation.musicxml import GRAND_STAFF, Part
from realtime.notation.note import CHORD_MS, LOWER, UPPER
from realtime.transcription.from_file.instruments import Instrument, instrument_of, named_in
from spellers.piece import Ints

MIDDLE_C = 60
_TREBLE_REACH, _BASS_REACH = 55, 67  # The keys beyond which each clef needs many ledger lines.
_SHARE_BEYOND = 0.1
_FURTHEST = 15  # Semitones from a clef's middle line. Notes that centre beyond get another clef.
_MOST_HAND_TRACKS = 64
_LEGATO = 0.5  # A note that is held for this share of the next is a second line.

_RIGHT = r"right|r\.? ?h|upper|up|high|hi|treble|rechts|rechte|droite|destra|derecha"
_LEFT = r"left|l\.? ?h|lower|down|low|lo|links|linke|gauche|sinistra|izquierda"
_HAND = re.compile(
    rf"(?<![a-z])(?:(?P<right>{_RIGHT}|r$)|(?P<left>{_LEFT}|l$|(?<=piano )bass)|hand|main|mano)"
    r"(?![a-z])\.?",
    re.IGNORECASE,
)
_NO_NAME = re.compile(r"(?:track|staff|spur|piste)[ -]*[0-9]*", re.IGNORECASE)


class FilePart(NamedTuple):
    """An instrument with no bars yet, its rows of the notes, and their staves or 0."""

    part: Part
    rows: Ints
    staves: Ints
    changes_sound: bool


class _Track(NamedTuple):
    rows: Ints
    name: str
    channel: int
    programs: list[int]  # Those that its notes are played with, in order. None may be set.

    @property
    def instrument(self) -> Instrument:
        return instrument_of(self.name, self.programs[0] if self.programs else None)

    @property
    def stem(self) -> str:
        """Its name without the words for a hand."""
        stem = _HAND.sub("", self.name).strip(" -_:,()[]")
        return "" if _NO_NAME.fullmatch(stem) else stem

    @property
    def hand(self) -> int:
        """The staff that its name asks for, or 0."""
        words = (match.lastgroup for match in _HAND.finditer(self.name) if match.lastgroup)
        return {"right": UPPER, "left": LOWER}.get(next(words, ""), 0)


def parts_of(notes: Notes, recording: Recording) -> list[FilePart]:
    """In the order of the tracks."""
    tracks = [*_tracks(notes, recording)]
    found = [player for family in _families(tracks) for player in _players(notes, family)]
    order = {id(track): index for index, track in enumerate(tracks)}
    found.sort(key=lambda each: order[id(each[0][0])])
    return _numbered([_part(notes, *each, is_alone=len(found) == 1) for each in found])


def _tracks(notes: Notes, recording: Recording) -> Iterator[_Track]:
    """Each track, or each channel where a whole band has been put on one track."""
    stream, strikes = recording.stream, recording.strikes
    numbers, channels = stream.tracks[strikes], channels_of(stream.messages[strikes])
    members, sounds = groups(numbers), _sounds(recording)
    is_split = len(members) == 1 and not stream.is_mpe and len(np.unique(channels)) > 1
    named = None
    if is_split and len(stream.names) > 1:
        # Channels that take turns are one player's, as are those of a violin. A piano's are hands.
        ends = np.maximum.accumulate(notes.onsets + (1 - _LEGATO) * notes.durations)
        is_split = bool(((np.diff(channels) != 0) & (notes.onsets[1:] < ends[:-1])).any())
        if named := named_in(recording.names[numbers[0]]):
            is_split &= named.clefs == GRAND_STAFF and len(np.unique(channels)) == 2
    for rows in groups(channels) if is_split else members:
        name = "" if is_split and not named else recording.names[numbers[rows[0]]]
        programs = [each for each in dict.fromkeys(sounds[rows].tolist()) if each >= 0]
        yield _Track(rows, name, int(channels[rows[0]]), programs)


def _sounds(recording: Recording) -> Ints:
    """Each note's program, or -1. Tracks may share a channel's number and yet be on two ports."""
    stream, strikes = recording.stream, recording.strikes
    changes = np.flatnonzero(stream.messages[:, 0] & 0xF0 == PROGRAM)
    channels = channels_of(stream.messages)
    sounds = np.full(len(strikes), -1)
    for owners in (channels, stream.tracks * 16 + channels):  # A track's own come first.
        keys = np.sort(owners[changes] * len(owners) + changes)
        if len(keys):
            last = keys[
                (np.searchsorted(keys, owners[strikes] * len(owners) + strikes) - 1).clip(0)
            ]
            owner, row = np.divmod(last, len(owners))
            sounds = np.where(owner == owners[strikes], stream.messages[row, 1], sounds)
    return sounds


def _families(tracks: Sequence[_Track]) -> list[list[_Track]]:
    """The tracks that may be one keyboard's hands: those with one sound and one name."""
    families: dict[object, list[_Track]] = defaultdict(list)
    key: object = None
    for index, track in enumerate(tracks):
        before = tracks[index - 1]
        # Notation programs name only the first staff, and give the second its channel.
        goes_on = index and (track.channel, track.programs) == (before.channel, before.programs)
        if track.instrument.clefs != GRAND_STAFF:
            key = index
        elif track.stem or not goes_on or before.instrument.clefs != GRAND_STAFF:
            key = track.instrument.program, track.stem.lower() or track.instrument.name.lower()
        families[key].append(track)
    return [*families.values()]


def _players(notes: Notes, family: list[_Track]) -> list[tuple[list[_Track], list[int]]]:
    """The tracks of each player, with their staves."""
    if hands := _hands(notes, family):
        return [(family, hands)]
    # A song whose file names no instruments: single lines, over a piano that has chords.
    chordal = [_has_chords(notes, track.rows) for track in family]
    if any(chordal[-2:]) and not any(chordal[:-2]) and (hands := _hands(notes, family[-2:])):
        return [*(([track], [0]) for track in family[:-2]), (family[-2:], hands)]
    return [([track], [0]) for track in family]


def _hands(notes: Notes, tracks: Sequence[_Track]) -> list[int] | None:
    """The staff of each track, if together they are what two hands play."""
    named = [track.hand for track in tracks]
    if {UPPER, LOWER} <= set(named):
        return named
    if not 2 <= len(tracks) <= _MOST_HAND_TRACKS:
        return None
    spans = [notes.onsets[track.rows[[0, -1]]] for track in tracks]
    heights = [notes.midi[track.rows].mean() for track in tracks]
    staves = []
    for index, (start, end) in enumerate(spans):
        beside = [n for n, (a, b) in enumerate(spans) if n != index and a <= end and start <= b]
        above = {heights[index] - heights[other] > 0 for other in beside}
        is_near = any(abs(heights[index] - heights[other]) < LEAST_APART for other in beside)
        is_crowd = sum(spans[other][0] <= start <= spans[other][1] for other in beside) > 1
        if is_near or is_crowd or (beside and _is_too_wide(notes, tracks[index].rows)):
            return None
        staves.append(0 if len(above) != 1 else UPPER if above.pop() else LOWER)
    return staves


def _part(notes: Notes, tracks: Sequence[_Track], hands: list[int], is_alone: bool) -> FilePart:
    first, rows = tracks[0], np.concatenate([track.rows for track in tracks])
    staves = np.repeat(hands, [len(track.rows) for track in tracks])[np.argsort(rows)]
    rows, instrument = np.sort(rows), first.instrument
    clefs = GRAND_STAFF if any(hands) else _clefs(notes, rows, instrument, is_alone)
    name = (first.stem if len(tracks) > 1 else first.name) or instrument.name
    programs = [*dict.fromkeys(each for track in tracks for each in track.programs)]
    part = Part((), name, clefs, programs[0] if programs else instrument.program)
    return FilePart(part, rows, staves, changes_sound=len(programs) > 1)


def _clefs(notes: Notes, rows: Ints, instrument: Instrument, is_alone: bool) -> Sequence[Clef]:
    """An instrument's own, unless the track's notes are not for that instrument."""
    keys = notes.midi[rows]
    middle = np.median(keys)
    if len(instrument.clefs) == 1 and abs(middle - _middle_key(instrument.clefs[0])) <= _FURTHEST:
        return instrument.clefs
    has_chords = _has_chords(notes, rows)
    is_wide = min(np.mean(keys < _TREBLE_REACH), np.mean(keys > _BASS_REACH)) > _SHARE_BEYOND
    if instrument.clefs == GRAND_STAFF and (is_alone or has_chords or is_wide):
        return GRAND_STAFF
    if _is_too_wide(notes, rows) or (is_wide and has_chords):
        return GRAND_STAFF
    return (Clef.TREBLE if middle >= MIDDLE_C else Clef.BASS,)


def _has_chords(notes: Notes, rows: Ints) -> bool:
    onsets, durations = notes.onsets[rows], notes.durations[rows]
    is_held = (onsets + durations)[:-1] - onsets[1:] > _LEGATO * durations[1:]
    return bool(np.count_nonzero(is_held) > TOO_WIDE * len(rows))


def _middle_key(clef: Clef) -> float:
    return 12 + clef.value * 12 / 7


def _is_too_wide(notes: Notes, rows: Ints) -> bool:
    """Whether many of its chords are more than a hand can span."""
    keys = notes.midi[rows]
    chords = np.flatnonzero(np.diff(notes.onsets[rows], prepend=-np.inf) > CHORD_MS)
    spans = np.maximum.reduceat(keys, chords) - np.minimum.reduceat(keys, chords)
    return bool(np.mean(spans > WIDEST_HAND) > TOO_WIDE)


def _numbered(parts: list[FilePart]) -> list[FilePart]:
    """Two parts called Violin become Violin 1 and Violin 2."""
    counts, seen = Counter(each.part.name for each in parts), Counter[str]()
    for index, each in enumerate(parts):
        name = each.part.name
        seen[name] += 1
        if counts[name] > 1:
            name = f"{name} ({seen[name]})" if name[-1].isdigit() else f"{name} {seen[name]}"
            parts[index] = each._replace(part=each.part._replace(name=name))
    return parts
