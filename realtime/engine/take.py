"""The take: the latest notes, pedalling and bars, in fixed memory, to be saved as a file.

The MIDI file comes event by event, so that notes are served in between. `mido.MidiFile` writes
only whole files: for a full take it holds 48 MB of messages, and saves them in one call of 1.4 s.
"""

import heapq
import itertools
import math
import struct
from collections.abc import Iterator, Sequence
from functools import cache
from operator import itemgetter

from mido.midifiles.meta import MetaMessage, encode_variable_int

from realtime.engine.events import Event
from realtime.engine.kept_bars import KeptBars, Placed
from realtime.engine.ring import Ring
from realtime.midi.drums import DRUM_CHANNEL
from realtime.midi.spec import CONTROL, NOTE_OFF, NOTE_ON, SUSTAIN
from realtime.notation.fair_copy import numbered, with_early_keys, with_whole_ties
from realtime.notation.musicxml import Part, score_document
from realtime.notation.written import WrittenBar
from spellers.keys import Key

MOST_NOTES = 100_000  # Some three hours of busy piano playing.

PLAIN_RELEASE = 64  # The velocity of a key-up on a keyboard that does not measure it.
LONGEST_DELTA = 2**28 - 1

# Type 0, one track, 500 ticks to a quarter of 500,000 microseconds: a tick is a millisecond.
_HEADER = b"MThd" + struct.pack("!IHHH", 6, 0, 1, 500)
_TEMPO = bytes([0, *MetaMessage("set_tempo", tempo=500_000).bytes()])
_END_OF_TRACK = bytes([0, *MetaMessage("end_of_track").bytes()])

_NOTE = struct.Struct("=ddBBB5s")  # Key-down, key-up, MIDI number, velocity, channel, name.
_KEY_UP, _NAME = 1, 5
_PEDAL = struct.Struct("=d?")  # Time, down.

Timed = tuple[float, bytes]


class Take:
    """Records the feed from its first message on. Recording may go on while it is being saved.

    A shallow copy keeps its beginning through a `new_take`.
    """

    def __init__(self, capacity: int = MOST_NOTES) -> None:
        self._notes = Ring(_NOTE, capacity)
        self._pedalling = Ring(_PEDAL, capacity)
        self._bars = KeptBars(capacity)
        self._first_note = self._first_bar = 0
        self._pedal_down = False
        self._channels: set[int] = set()

    def record(self, event: Event) -> None:
        """Keep what a message says about a note or the pedal."""
        match event["type"]:
            case "note_on":
                self._channels.add(event["channel"])
                fields = event["midi"], event["velocity"], event["channel"], event["name"].encode()
                self._notes.append(event["t"], math.inf, *fields)
            case "respell":
                self._notes.amend(event["id"], _NAME, event["name"].encode())
            case "note_off":
                self._release(event)
            # The file has no sostenuto, so a note which that holds is saved as a held key.
            case "sustained" if self._pedal_down:
                self._release(event)
            case "pedal":
                self._pedal_down = event["down"]
                self._pedalling.append(event["t"], event["down"])
            case "new_take":
                self._first_note, self._first_bar = self._notes.count, self._bars.count
                self._channels = set()

    def keep_bar(self, bar: WrittenBar, start: float) -> None:
        """Keep a bar in its final form."""
        self._bars.append(bar, start)

    def score(self, unfinished: Sequence[Placed] = ()) -> Iterator[bytes]:
        """The pieces of a MusicXML file: the bars that were kept, and then those not yet final."""
        bars = with_whole_ties(numbered(bar for bar, _ in self._placed(unfinished)))
        return (piece.encode() for piece in score_document("Take", [Part(bars)]))

    def table(self, now: float) -> Iterator[bytes]:
        """The lines of a TSV file. Times count from the first note, and held keys end `now`."""
        yield b"onset_ms\toffset_ms\tmidi\tname\tvelocity\tchannel\n"
        start = self._start()
        for down, up, midi, velocity, channel, name in self._notes_until(now):
            row = round(down - start), round(up - start), midi, name.rstrip(b"\0")
            yield b"%d\t%d\t%d\t%s\t%d\t%d\n" % (*row, velocity, channel)

    def track(self, now: float, unfinished: Sequence[Placed] = ()) -> Iterator[bytes]:
        """The events of a MIDI file, on the table's times. They follow a `midi_header`."""
        yield _TEMPO
        start, last = self._start(), 0
        signatures: list[Timed] = []
        for bar, t in self._placed(unfinished):
            yield b""  # A place to pause.
            if not signatures or signatures[-1][1] != _signature(bar.key):
                signatures.append((t if signatures else start, _signature(bar.key)))
        events = signatures, self._keys(now), self._pedal(start, now)
        for t, message in heapq.merge(*events, key=itemgetter(0)):
            tick = max(last, round(t - start))
            yield bytes(encode_variable_int(min(tick - last, LONGEST_DELTA))) + message
            last = tick
        yield _END_OF_TRACK

    def _placed(self, unfinished: Sequence[Placed]) -> Iterator[Placed]:
        kept = self._bars.since(self._start(), self._first_bar)
        bars, times = itertools.tee(itertools.chain(kept, unfinished))
        return zip(with_early_keys(bar for bar, _ in bars), (t for _, t in times), strict=True)

    def _release(self, event: Event) -> None:
        note = self._notes.get(event["id"])
        if note and note[_KEY_UP] == math.inf:
            self._notes.amend(event["id"], _KEY_UP, event["t"])

    def _start(self) -> float:
        return next((note[0] for note in self._notes.records(first=self._first_note)), 0.0)

    def _notes_until(self, now: float) -> Iterator[tuple[float, float, int, int, int, bytes]]:
        for down, up, midi, velocity, channel, name in self._notes.records(first=self._first_note):
            if down <= now:
                yield down, min(up, now), midi, velocity, channel, name

    def _keys(self, now: float) -> Iterator[Timed]:
        releases: list[Timed] = []
        for down, up, midi, velocity, channel, _ in self._notes_until(now):
            while releases and releases[0][0] <= down:
                yield heapq.heappop(releases)
            yield down, bytes((NOTE_ON | _nibble(channel), midi, velocity))
            heapq.heappush(
                releases, (up, bytes((NOTE_OFF | _nibble(channel), midi, PLAIN_RELEASE)))
            )
        yield from sorted(releases)

    def _pedal(self, start: float, now: float) -> Iterator[Timed]:
        """The feed has one pedal for all channels. It may be down at the start, and ends up."""
        nibbles = sorted(set(map(_nibble, self._channels)))
        moves = self._pedalling.records(since=start)
        down = False
        for t, pressed in itertools.chain(moves, [(now, False)]):
            if t <= now and pressed != down:
                down = pressed
                for nibble in nibbles:
                    yield t, bytes((CONTROL | nibble, SUSTAIN, 127 * down))


def midi_header(track_bytes: int) -> bytes:
    """What comes before the events of `Take.track` in a MIDI file."""
    return _HEADER + b"MTrk" + struct.pack("!I", track_bytes)


@cache
def _signature(key: Key) -> bytes:
    return bytes(MetaMessage("key_signature", key=key.tonic + "m" * (key.mode == "minor")).bytes())


def _nibble(channel: int) -> int:
    """Notes that were spelled are no drums, so those of the drum channel move to the first."""
    return 0 if channel == DRUM_CHANNEL else channel - 1
