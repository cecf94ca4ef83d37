"""The core of the daemon, with no I/O and no clock: MIDI and a time go in, messages come out."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence

from realtime.bars.buffer import Bars
from realtime.bars.scribe import Keep, Notation
from realtime.engine import requests
from realtime.engine.click import Click
from realtime.engine.events import PROTOCOL, Event, Feed
from realtime.engine.keyboard import Keyboard
from realtime.engine.music import BURST_MS, LONGEST_BURST, Music
from realtime.engine.recorder import Recorder
from realtime.midi.channels import checked_channels
from realtime.midi.spec import (
    ACTIVE_SENSING,
    ALL_SOUND_OFF,
    CONTINUE,
    NOTE_ON,
    SONG_POSITION,
    START,
    STOP,
    SYSEX,
    SYSTEM_RESET,
    TICK,
)
from realtime.midi.wire import is_message
from realtime.notation.meter import Meter
from realtime.notation.note import FileMessage
from realtime.notation.tempo_map import TempoMap
from realtime.notation.written import WrittenBar
from realtime.version import __version__
from spellers.choices import LOOKAHEAD, LOOKAHEAD_MS, SIGNATURES
from spellers.keys import Key
from spellers.live.speller import NameFirstSpeller

# A device that sends active sensing is never silent for over 300 ms. One message may be lost,
# and the next held up on its way: ending a player's notes is worse than ending them late.
SENSING_MS = 750.0

_CLOCK_STATUSES = frozenset([SONG_POSITION, TICK, START, CONTINUE, STOP])


class Engine:
    """Turns what keyboards and clients send into the messages of the feed.

    Times are milliseconds from 0; one that lies in the past counts as the present. A method
    returns the messages it causes, after any that fell due before its time, so the same input
    gives the same messages however often `advance` is called. Raises ValueError for a wrong
    setting, and for a time that is not finite.
    """

    def __init__(
        self,
        *,
        key: Key | str | None = None,
        signature: str = SIGNATURES[0],
        lean: str | None = None,
        lookahead: int = LOOKAHEAD,
        lookahead_ms: float = LOOKAHEAD_MS,
        rules_only: bool = False,
        tempo: float | None = None,
        meter: Meter | str | None = None,
        free_bars: bool = False,
        channels: Iterable[int] | None = None,
        tap_control: int | None = None,
        notation: Notation = "musicxml",
    ) -> None:
        if tap_control is not None and tap_control not in range(ALL_SOUND_OFF):
            raise ValueError(f"a MIDI control is 0 to {ALL_SOUND_OFF - 1}, not {tap_control}")
        self._tap_control = tap_control
        self._channels = None if channels is None else checked_channels(channels)
        self._lookahead = {"notes": lookahead, "ms": lookahead_ms}
        self._feed = Feed()
        self._speller = NameFirstSpeller(
            key, lookahead, lookahead_ms, rules_only, signature=signature, lean=lean
        )
        self._bars = Bars(
            self._feed.add, tempo, meter, free_bars, lookahead_ms, lookahead, notation
        )
        may_wait = lookahead > 0 and lookahead_ms > BURST_MS * LONGEST_BURST
        self._music = Music(self._speller, self._bars, self._feed, BURST_MS * may_wait)
        self._settings: Event = {"signature": signature, "lean": lean, "chords": "all"}
        self._click = Click(self._bars, self._feed)
        self._keyboards: dict[str, Keyboard] = {}
        self._sensing: dict[str, float] = {}  # When each port's silence will end its notes.
        self._ports: Event = {"inputs": [], "problem": None}
        self._deadline = math.inf
        self._take: Recorder | None = None
        self._begin_take: Callable[[], Recorder] | None = None

    @property
    def deadline(self) -> float | None:
        """When to call `advance` if nothing else happens, or None if there is no need."""
        return None if self._deadline == math.inf else self._deadline

    def send_early(self, send: Callable[[list[Event]], None] | None) -> None:
        """Have each `note_on` passed to `send` the moment that it exists.

        It comes with the messages before it, and none of them is returned as well. `send` must
        not raise or call the engine.
        """
        self._feed.send_early = send

    def record(
        self,
        ids: Iterator[str],
        clock: Callable[[], float] | None = None,
        begun: Callable[[Recorder], None] = lambda _: None,
    ) -> None:
        """Record takes, and tell of their passages. Call it before the first note.

        Each take gets the next of `ids`, and is passed to `begun`. `clock` is the time of day.
        """

        def begin() -> Recorder:
            take = Recorder(next(ids), self._feed, self._bars, self._music.state(), clock)
            self._feed.record = take.hear
            self.keep_written(take.written.append)
            begun(take)
            return take

        self._take, self._begin_take = begin(), begin

    def revise(self, take: Recorder, number: int, hints: Event, t: float) -> list[Event]:
        """Replace the hints of a passage."""
        self._pass_time(t)
        take.passages.revise(number, hints)
        return self._messages()

    def announce(self, kind: str, fields: Event, t: float) -> list[Event]:
        """Give a message from outside its place in the feed."""
        self._pass_time(t)
        self._feed.add(kind, fields)
        return self._messages()

    def keep_written(self, keep: Keep | None) -> None:
        """Have each bar passed to `keep` as it is finally written, with the time of its start."""
        self._bars.scribe.keep = keep

    def unfinished_bars(self) -> list[tuple[WrittenBar, float]]:
        """The bars that `keep` has not had, written as if the playing stopped. Changes nothing."""
        return self._bars.unfinished(self._music.now)

    def midi(self, data: Sequence[int], t: float, port: str = "") -> list[Event]:
        """Take one whole MIDI message. Anything else is ignored."""
        return self.stream(data if is_message(data) else (), t, port)

    def stream(self, data: Sequence[int], t: float, port: str = "") -> list[Event]:
        """Take a port's bytes as they come: with running status, in pieces, or damaged."""
        self._pass_time(t)
        keyboard = self._keyboards.get(port) or self._plug(port)
        self._music.given_staff = None
        if type(data) is FileMessage:
            self._music.given_staff = data.staff
            if data.opens_section:
                self._music.catch_up()
                self._music.assume_key(data.key)
        for message in keyboard.parser.split(data):
            if message[0] & 0xF0 != NOTE_ON or not message[2]:
                self._music.catch_up()
            if message[0] <= SYSEX:
                keyboard.receive(message)
            else:
                self._system(message, port)
            self._music.publish()
        if port in self._sensing:
            self._sensing[port] = self._music.now + SENSING_MS
        return self._messages()

    def request(self, message: object, t: float, port: str = "") -> list[Event]:
        """Do what a client's decoded JSON asks. Raises RequestError, and then changes nothing."""
        music = self._music
        request = requests.read_request(message, self._bars.tempo, self._bars.meter)
        if isinstance(request, requests.Midi):
            return self.stream(request.data, t, port)
        self._interrupt(t)
        match request:
            case requests.SetKey(key):
                self._speller.set_key(key)
            case requests.Prefer(name, on):
                self._speller.prefer(name, on)
            case requests.SetTempo(bpm, meter):
                self._click.set_tempo(bpm, meter, music.now)
            case requests.Set(changes):
                self._choose(self._settings | changes)
            case requests.SetClick(True):
                self._click.start(port, music.now)
            case requests.SetClick(False):
                self._click.stop(music.now)
            case requests.Tap():
                music.tap()
            case requests.Reset():
                self._stop_playing()
                self._speller.reset()
            case requests.NewTake():
                self._new_take()
        music.publish()
        return self._messages()

    def advance(self, t: float) -> list[Event]:
        """Let time pass."""
        self._pass_time(t)
        return self._messages()

    def unplug(self, port: str, t: float) -> list[Event]:
        """End a port's notes, lift its pedals, end its click and forget it."""
        self._interrupt(t)
        if port in self._keyboards:
            self._restart(port)
            del self._keyboards[port]
        self._click.leave(port, self._music.now)
        self._music.publish()
        return self._messages()

    def overflow(self, port: str, t: float) -> list[Event]:
        """Say that some of a port's MIDI was lost. A release may have been, so its notes end."""
        self._interrupt(t)
        message = f"{port} sent MIDI faster than it can be read: some was dropped"
        self._feed.add("notice", {"code": "overflow", "message": message})
        if port in self._keyboards:
            self._keyboards[port].silence()
            self._music.publish()
        return self._messages()

    def set_ports(self, inputs: Iterable[str], problem: str | None, t: float) -> list[Event]:
        """Tell clients which inputs there are, and what is wrong with MIDI, if that is news."""
        self._pass_time(t)
        ports = {"inputs": list(inputs), "problem": problem}
        if ports != self._ports:
            self._ports = ports
            self._feed.add("ports", ports)
        return self._messages()

    def follow(self, tempo_map: TempoMap | None, t: float) -> list[Event]:
        """Take bars from a file that starts now. None ends the file, and sends what is open."""
        self._interrupt(t)
        music = self._music
        if tempo_map is None:
            self._close()
        self._bars.follow(tempo_map, music.now)
        self._speller.assume_key(None)
        music.publish()
        return self._messages()

    def finish(self, t: float) -> list[Event]:
        """End every note, settle every name and send every bar."""
        self._interrupt(t)
        self._click.stop(self._music.now)
        self._stop_playing()
        return self._messages()

    def hello(self, t: float, port: str = "") -> Event:
        """The first message for a new client, whose own notes will come from `port`."""
        return {
            "type": "hello",
            "protocol": PROTOCOL,
            "version": __version__,
            "lookahead": self._lookahead,
            "seq": self._feed.seq,
            "t": max(self._feed.t, round(t, 3)),
            "port": port,
            "state": {
                "ports": self._ports,
                "settings": self._settings,
                "click": self._click.fields,
                **self._music.state(),
                **(self._take.state() if self._take else {}),
            },
        }

    def _choose(self, settings: Event) -> None:
        if settings != self._settings:
            self._settings = settings
            self._feed.add("settings", settings)
            self._speller.choose(settings["signature"], settings["lean"])
            self._music.hear_chords(lower_only=settings["chords"] == "lower")

    def _plug(self, port: str) -> Keyboard:
        self._keyboards[port] = Keyboard(port, self._music, self._channels, self._tap_control)
        return self._keyboards[port]

    def _system(self, message: Sequence[int], port: str) -> None:
        music = self._music
        if message[0] in _CLOCK_STATUSES:
            self._bars.clock(message, music.now, port)
        elif message[0] == ACTIVE_SENSING:
            self._sensing[port] = music.now + SENSING_MS
        elif message[0] == SYSTEM_RESET:
            self._restart(port)

    def _restart(self, port: str) -> None:
        self._keyboards[port].restart()
        self._sensing.pop(port, None)
        self._bars.unplug(port, self._music.now)

    def _stop_playing(self) -> None:
        for keyboard in self._keyboards.values():
            keyboard.silence()
        self._close()

    def _close(self) -> None:
        self._music.close()
        if self._take:
            self._take.passages.close()

    def _new_take(self) -> None:
        self._close()  # So no bar has notes of both takes.
        self._bars.forget_sent()
        self._bars.scribe.begin_anew()
        if self._take is None or self._begin_take is None:
            self._feed.add("new_take", {})
            return
        self._take.end(self._music.now)
        self._take = self._begin_take()
        self._feed.add("new_take", {"take": self._take.id})

    def _interrupt(self, t: float) -> None:
        """Go to the time of something that is no key-down."""
        self._pass_time(t)
        self._music.catch_up()

    def _pass_time(self, t: float) -> None:
        """Go to a time, in whole microseconds, stopping at each deadline on the way."""
        try:
            now = int(t * 1000.0 + 0.5) / 1000.0  # Much quicker than `round` on a cold cache.
        except (OverflowError, ValueError):
            raise ValueError(f"a time is a finite number of milliseconds, not {t}") from None
        while self._deadline <= t or self._deadline <= now:
            self._meet_deadline()
        if now > self._music.now:
            self._music.now = self._feed.t = now

    def _meet_deadline(self) -> None:
        music = self._music
        music.now = max(music.now, self._deadline)
        self._feed.t = round(music.now, 3)
        music.advance()
        for port in [port for port, due in self._sensing.items() if due <= music.now]:
            del self._sensing[port]
            self._keyboards[port].silence()
            music.publish()
        if self._take and self._take.passages.deadline <= music.now:
            self._take.passages.close()
        self._plan()

    def _plan(self) -> None:
        deadline = self._music.deadline
        if self._take and self._take.passages.deadline < deadline:
            deadline = self._take.passages.deadline
        self._deadline = min(deadline, *self._sensing.values()) if self._sensing else deadline

    def _messages(self) -> list[Event]:
        self._plan()
        return self._feed.take()


def warm_up(rules_only: bool = False) -> None:
    """Compile or load the kernels and run the path of a note, so that the first is not slow."""
    engine = Engine(rules_only=rules_only)
    engine.record(iter(["warm-up"]))
    for step in range(200):
        for velocity in (64, 0):
            for third in range(3):
                data = NOTE_ON, 48 + step * 7 % 24 + third * 7 // 2, velocity
                engine.stream(data, 250.0 * step + 200 * (not velocity))
    for beat in range(4):
        engine.request({"type": "tap"}, 60_000.0 + 500 * beat)
    engine.stream((NOTE_ON, 60, 64), 62_000.0)
    engine.finish(70_000.0)
