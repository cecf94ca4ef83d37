"""A take as a table and as a MIDI file. Hints change neither.

The MIDI file is written event by event: `mido.MidiFile` would hold 48 MB for a full take.
"""

import heapq
import itertools
import struct
from bisect import bisect_left
from collections.abc import Iterator
from functools import cache
from operator import attrgetter, itemgetter

from mido.midifiles.meta import MetaMessage, encode_variable_int

from realtime.engine.take import KeptNote, Take
from realtime.faults import Guard
from realtime.midi.drums import DRUM_CHANNEL
from realtime.midi.spec import CONTROL, NOTE_OFF, NOTE_ON, SUSTAIN
from spellers.keys import Key

PLAIN_RELEASE = 64  # The velocity of a key-up on a keyboard that does not measure it.
LONGEST_DELTA = 2**28 - 1

# Type 0, one track, 500 ticks to a quarter of 500,000 microseconds: a tick is a millisecond.
_HEADER = b"MThd" + struct.pack("!IHHH", 6, 0, 1, 500)
_TEMPO = bytes([0, *MetaMessage("set_tempo", tempo=500_000).bytes()])
_END_OF_TRACK = bytes([0, *MetaMessage("end_of_track").bytes()])

_HEARING = Guard("choosing the signatures of a MIDI file")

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
    events = _signatures(take, notes), _keys(notes), _pedal(take, notes)
    for t, message in heapq.merge(*events, key=itemgetter(0)):
        tick = max(last, round(t - start))
        track += bytes(encode_variable_int(min(tick - last, LONGEST_DELTA))) + message
        last = tick
    track += _END_OF_TRACK
    return _HEADER + b"MTrk" + struct.pack("!I", len(track)) + track


def _signatures(take: Take, notes: list[KeptNote]) -> list[Timed]:
    """Chosen in hindsight for each passage, as those of its score are."""
    changes: list[Timed] = []
    cuts = [bisect_left(notes, each.first, key=attrgetter("id")) for each in take.passages[1:]]
    with _HEARING:
        from realtime.transcription import Played, keys_heard  # A table needs no numba.

        for first, after in itertools.pairwise(sorted({0, *cuts, len(notes)})):
            passage = notes[first:after]
            heard = keys_heard([Played(n.id, n.pitch, n.down, n.up) for n in passage]).signatures
            for note, key in zip(passage, heard, strict=True):
                signature = _signature(note.key or key)
                if not changes or changes[-1][1] != signature:
                    changes.append((note.down, signature))
    return changes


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
