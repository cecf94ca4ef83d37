"""One port's keys and pedals: which notes begin, which a pedal holds, and which end."""

from collections.abc import Sequence
from dataclasses import dataclass

from realtime.engine.music import Music
from realtime.midi.channels import CHANNEL_CONTROLS, Channels
from realtime.midi.spec import (
    ALL_NOTES_OFF,
    ALL_SOUND_OFF,
    BEND,
    CONTROL,
    NOTE_OFF,
    NOTE_ON,
    PRESSURE,
    PROGRAM,
    RESET_CONTROLLERS,
    SOSTENUTO,
    SUSTAIN,
    SYSEX,
    TIMBRE,
)
from realtime.midi.wire import Parser
from realtime.notation.note import FileMessage, Note

HALF_WAY = 64

# One key on two channels within this time is one note. A cable takes 20 ms for two layers of
# a ten-note chord.
LAYER_MS = 30.0


@dataclass(slots=True, eq=False)
class Voice:
    """A note on one channel. A layered note has several voices, and ends with the last."""

    note: Note
    channel: int
    overlap: int  # See FileMessage.
    down: bool = True


class Keyboard:
    """Turns a port's channel messages into calls on `Music`."""

    def __init__(
        self, port: str, music: Music, chosen: frozenset[int] | None, tap_control: int | None
    ) -> None:
        self.parser = Parser()
        self._port = port
        self._music = music
        self._channels = Channels(chosen)
        self._tap_control = tap_control
        self._tap_is_down = False
        self._voices: dict[int, list[Voice]] = {}  # By MIDI key.
        self._sustain: set[int] = set()  # The channels whose pedal is down.
        self._sostenuto: dict[int, set[tuple[int, int]]] = {}  # The channels and keys it caught.

    def receive(self, message: Sequence[int]) -> None:
        """Take one whole channel message or SysEx."""
        kind, channel = message[0] & 0xF0, (message[0] & 0x0F) + 1
        overlap = message.overlap if type(message) is FileMessage else 0
        if kind == NOTE_ON and message[2]:
            self._key_down(channel, message[1], message[2], overlap)
        elif kind in (NOTE_ON, NOTE_OFF):
            self._key_up(channel, message[1], overlap)
        elif kind == CONTROL:
            self._control(channel, message[1], message[2])
        elif kind == BEND:
            self._channels.bend(channel)
        elif kind == PRESSURE:
            self._channels.shape(channel)
        elif kind == PROGRAM:
            self._channels.program(channel)
        elif kind == SYSEX:
            self._channels.take_sysex(bytes(message))

    def silence(self) -> None:
        """End every note and lift the pedals."""
        for voice in self._all_voices():
            self._end(voice)
        self._sustain.clear()
        self._sostenuto.clear()
        self._tap_is_down = False
        self._music.pedal(self._port, False)

    def restart(self) -> None:
        """Go back to the state at power-up."""
        self.silence()
        self._channels = Channels(self._channels.chosen)

    def _key_down(self, channel: int, midi: int, velocity: int, overlap: int) -> None:
        channels = self._channels
        layer = self._layer_under(channel, midi) if midi in self._voices else None
        if channels.may_be_mpe and layer is None:
            busy = any(voice.down and voice.channel == channel for voice in self._all_voices())
            channels.note(channel, alone=not busy)
        if channel not in channels.heard:
            if channels.chosen is None:
                self._music.mention_drums(self._port, channel)
            return
        if midi in self._voices:
            for voice in self._voices[midi].copy():
                if (voice.channel == channel and voice.overlap == overlap) or not voice.down:
                    self._end(voice)
        note = layer or self._music.strike(midi, velocity, channel, self._port)
        self._voices.setdefault(midi, []).append(Voice(note, channel, overlap))

    def _layer_under(self, channel: int, midi: int) -> Note | None:
        """The note that this key has just begun on another channel."""
        for voice in self._voices[midi]:
            is_fresh = self._music.now - voice.note.onset <= LAYER_MS
            if voice.down and voice.channel != channel and is_fresh:
                return voice.note
        return None

    def _key_up(self, channel: int, midi: int, overlap: int) -> None:
        for voice in self._voices.get(midi, ()):
            if voice.channel == channel and voice.overlap == overlap and voice.down:
                self._lift(voice)
                return

    def _lift(self, voice: Voice) -> None:
        if (self._sustain or self._sostenuto) and self._is_pedalled(voice):
            voice.down = False
            self._report(voice.note)
        else:
            self._end(voice)

    def _end(self, voice: Voice) -> None:
        midi = voice.note.pitch.midi
        self._voices[midi].remove(voice)
        if self._voices[midi]:
            self._report(voice.note)
        else:
            del self._voices[midi]
            self._music.end(voice.note)

    def _report(self, note: Note) -> None:
        """Tell what has become of a note, one of whose voices has changed."""
        keys_down = [voice.down for voice in self._voices[note.pitch.midi] if voice.note is note]
        if not keys_down:
            self._music.end(note)
        elif not any(keys_down) and not note.sustained:
            self._music.sustain(note)

    def _is_pedalled(self, voice: Voice) -> bool:
        for channel in self._sustain:
            if self._channels.governs(channel, voice.channel):
                return True
        key = voice.channel, voice.note.pitch.midi
        return any(key in caught for caught in self._sostenuto.values())

    def _control(self, channel: int, control: int, value: int) -> None:
        down = value >= HALF_WAY
        if control in CHANNEL_CONTROLS and control != self._tap_control:
            self._channels.control(channel, control, value)
        if control == self._tap_control:
            if down and not self._tap_is_down:
                self._music.tap()
            self._tap_is_down = down
        elif control == SUSTAIN:
            self._move_sustain(channel, down)
        elif control == SOSTENUTO:
            self._move_sostenuto(channel, down)
        elif control == TIMBRE:
            self._channels.shape(channel)
        elif control == ALL_SOUND_OFF:
            for voice in self._voices_under(channel):
                self._end(voice)
        elif control == RESET_CONTROLLERS:
            self._move_sustain(channel, False)
            self._move_sostenuto(channel, False)
        elif control >= ALL_NOTES_OFF:
            for voice in self._voices_under(channel):
                if voice.down:
                    self._lift(voice)

    def _move_sustain(self, channel: int, down: bool) -> None:
        if down and channel not in self._sustain and self._channels.matters(channel):
            self._sustain.add(channel)
            self._music.pedal(self._port, True)
        elif not down and channel in self._sustain:
            self._sustain.remove(channel)
            self._music.pedal(self._port, bool(self._sustain))
            self._damp()

    def _move_sostenuto(self, channel: int, down: bool) -> None:
        if down and channel not in self._sostenuto:
            held = (voice for voice in self._voices_under(channel) if voice.down)
            self._sostenuto[channel] = {(voice.channel, voice.note.pitch.midi) for voice in held}
        elif not down and channel in self._sostenuto:
            del self._sostenuto[channel]
            self._damp()

    def _damp(self) -> None:
        """End the notes that neither a key nor a pedal holds."""
        for voice in self._all_voices():
            if not voice.down and not self._is_pedalled(voice):
                self._end(voice)

    def _all_voices(self) -> list[Voice]:
        return [voice for voices in self._voices.values() for voice in voices]

    def _voices_under(self, channel: int) -> list[Voice]:
        governs = self._channels.governs
        return [voice for voice in self._all_voices() if governs(channel, voice.channel)]
