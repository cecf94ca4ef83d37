"""A take as a table and as a MIDI file. Hints change neither.

The MIDI file is written event by event: `mido.MidiFile` would hold 48 MB for a full take.
"""

import heapq
import itertools
import struct
from collections.abc import Iterator
from functools import cache
from operator import itemgetter

from mido.midifiles.meta import MetaMessage, encode_variable_int

from realtime.engine.take import KeptNote, Take
from realtime.midi.drums import DRUM_CHANNEL
from realtime.midi.spec import CONTROL, NOTE_OFF, NOTE_ON, SUSTAIN
from realtime.notation.fair_copy import with_early_keys
from realtime.notation.written import WrittenBar, WrittenNote
from spellers.keys import KEYS, NO_KEY, Key

PLAIN_RELEASE = 64  # The velocity of a key-up on a keyboard that does not measure it.
LONGEST_DELTA = 2**28 - 1

# Type 0, one track, 500 ticks to a quarter of 500,000 microseconds: a tick is a millisecond.
_HEADER = b"MThd" + struct.pack("!IHHH", 6, 0, 1, 500)
_TEMPO = bytes([0, *MetaMessage("set_tempo", tempo=500_000).bytes()])
_END_OF_TRACK = bytes([0, *MetaMessage("end_of_track").bytes()])

Timed = tuple[float, bytes]


def table(take: Take) -> bytes:
    """A TSV file. Times count from the first note."""
    lines = [b"onset_ms\toffset_ms\tmidi\tname\tvelocity\tchannel\n"]
    start = take.start
    for note in take.played():
        row = round(note.down - start), round(note.up - start), note.midi, note.name
        lines.append(b"%d\t%d\t%d\t%s\t%d\t%d\n" % (*row, note.velocity, note.channel))
    return b"".join(lines)


def midi_file(take: Take) -> bytes:
    """On the times of the table."""
    notes, start = [*take.played()], take.start
    track, last = bytearray(_TEMPO), 0
    events = _signatures(notes), _keys(notes), _pedal(take, notes)
    for t, message in heapq.merge(*events, key=itemgetter(0)):
        tick = max(last, round(t - start))
        track += bytes(encode_variable_int(min(tick - last, LONGEST_DELTA))) + message
        last = tick
    track += _END_OF_TRACK
    return _HEADER + b"MTrk" + struct.pack("!I", len(track)) + track


def _signatures(notes: list[KeptNote]) -> Iterator[Timed]:
    """Those of the feed's bars. A key is heard late, so each change is moved back."""
    starts = [index for index, note in enumerate(notes) if note.bar_key != NO_KEY]
    bars = (_bar_of(notes[a:b]) for a, b in itertools.pairwise([*starts, len(notes)]))
    before = None
    for index, bar in zip(starts, with_early_keys(bars), strict=True):
        if bar.key != before:
            yield notes[index if before else 0].down, _signature(bar.key)
            before = bar.key


def _bar_of(notes: list[KeptNote]) -> WrittenBar:
    written = [WrittenNote(note.id, note.pitch, 1, 1, 0, 0) for note in notes]
    return WrittenBar(0, None, None, None, KEYS[notes[0].bar_key], written)


def _keys(notes: list[KeptNote]) -> Iterator[Timed]:
    releases: list[Timed] = []
    for note in notes:
        while releases and releases[0][0] <= note.down:
            yield heapq.heappop(releases)
        nibble = _nibble(note.channel)
        yield note.down, bytes((NOTE_ON | nibble, note.midi, note.velocity))
        heapq.heappush(releases, (note.up, bytes((NOTE_OFF | nibble, note.midi, PLAIN_RELEASE))))
    yield from sorted(releases)


def _pedal(take: Take, notes: list[KeptNote]) -> Iterator[Timed]:
    """The feed has one pedal for all channels. It may be down at the start, and ends up."""
    nibbles = sorted({_nibble(note.channel) for note in notes})
    for span in take.pedalling():
        for t, value in zip(span, (127, 0), strict=True):
            yield from ((t, bytes((CONTROL | nibble, SUSTAIN, value))) for nibble in nibbles)


@cache
def _signature(key: Key) -> bytes:
    return bytes(MetaMessage("key_signature", key=key.tonic + "m" * (key.mode == "minor")).bytes())


def _nibble(channel: int) -> int:
    """Notes that were spelled are no drums, so those of the drum channel move to the first."""
    return 0 if channel == DRUM_CHANNEL else channel - 1
