"""What the channels of one port are for: plain notes, drums, or the zones of MPE."""

from collections.abc import Iterable

from realtime.midi.drums import BANK_SELECT, DRUM_CHANNEL, Drums
from realtime.midi.spec import RESET_CONTROLLERS

ALL_CHANNELS = range(1, 17)
LOWER_MASTER, UPPER_MASTER = 1, 16

_DATA_ENTRY = 6
_PARAMETER_SELECTORS = range(98, 102)
CHANNEL_CONTROLS = frozenset([BANK_SELECT, _DATA_ENTRY, *_PARAMETER_SELECTORS, RESET_CONTROLLERS])
_REGISTERED_LOW, _REGISTERED_HIGH = 100, 101
_MPE_CONFIGURATION = {_REGISTERED_HIGH: 0, _REGISTERED_LOW: 6}


def checked_channels(channels: Iterable[int]) -> frozenset[int]:
    """A choice of channels. Raises ValueError."""
    chosen = frozenset(channels)
    if not chosen or not chosen.issubset(ALL_CHANNELS):
        raise ValueError("choose one or more MIDI channels from 1 to 16")
    return chosen


class Channels:
    """Knows the channels that are `heard`, and which of them a controller acts on.

    An MPE keyboard announces its zones once, often before we listen. So a port is also taken
    for a lower zone while it behaves like one: channel 1 has no notes, the others have one at a
    time and no programs, and the notes move between channels or come with their own expression.
    """

    def __init__(self, chosen: frozenset[int] | None) -> None:
        self.chosen = chosen
        self.may_be_mpe = True
        self._parameters: dict[int, dict[int, int]] = {}
        self._played: set[int] = set()
        self._bent: set[int] = set()
        self._shaped: set[int] = set()
        self._drums = Drums()
        self._set_zones({})

    def governs(self, master: int, channel: int) -> bool:
        """Whether a controller on the first channel acts on the notes of the second."""
        return master == channel or channel in self._members.get(master, ())

    def matters(self, channel: int) -> bool:
        """Whether a controller on this channel can act on a note that is heard."""
        return not self.heard.isdisjoint([channel, *self._members.get(channel, ())])

    def note(self, channel: int, alone: bool) -> None:
        """Weigh a key-down, `alone` on its channel or not, as evidence of MPE."""
        if channel == LOWER_MASTER or not alone:
            self._rule_out_mpe()
            return
        if channel != DRUM_CHANNEL:
            self._played.add(channel)
        if len(self._played) > 1 or (channel in self._bent and channel in self._shaped):
            self._set_zones({LOWER_MASTER: ALL_CHANNELS[1:]})

    def bend(self, channel: int) -> None:
        """A pitch bend came."""
        self._bent.add(channel)

    def shape(self, channel: int) -> None:
        """Channel pressure or timbre came."""
        self._shaped.add(channel)

    def program(self, channel: int) -> None:
        """A program change came, which MPE has on the master channel only."""
        if channel != LOWER_MASTER and self.may_be_mpe:
            self._rule_out_mpe()
        self._drums.program(channel)
        self._set_zones(self._members)

    def take_sysex(self, message: bytes) -> None:
        """A SysEx came, which may move the drums or put them back."""
        self._drums.take_sysex(message)
        self._set_zones(self._members)

    def control(self, channel: int, control: int, value: int) -> None:
        """Take one of `CHANNEL_CONTROLS`."""
        if control == BANK_SELECT:
            self._drums.select_bank(channel, value)
        elif control == _DATA_ENTRY:
            self._enter(channel, value)
        elif control in _MPE_CONFIGURATION:
            self._parameters.setdefault(channel, {})[control] = value
        else:
            self._parameters.pop(channel, None)

    def _enter(self, channel: int, value: int) -> None:
        """Take data entry, which may give a zone its size. The other zone then makes room."""
        is_master = channel in (LOWER_MASTER, UPPER_MASTER)
        if not is_master or self._parameters.get(channel) != _MPE_CONFIGURATION:
            return
        if self.may_be_mpe:
            self._rule_out_mpe()
        other = LOWER_MASTER + UPPER_MASTER - channel
        size, room = min(value, 15), (14 - value if value else 15)
        sizes = {channel: size, other: min(len(self._members.get(other, ())), room)}
        lower = range(LOWER_MASTER + 1, LOWER_MASTER + 1 + sizes[LOWER_MASTER])
        upper = range(UPPER_MASTER - sizes[UPPER_MASTER], UPPER_MASTER)
        self._set_zones({LOWER_MASTER: lower, UPPER_MASTER: upper})

    def _rule_out_mpe(self) -> None:
        """Stop guessing. Only a configuration message makes a zone from here on."""
        self.may_be_mpe = False
        self._set_zones({})

    def _set_zones(self, members: dict[int, range]) -> None:
        self._members = members  # By master channel.
        drums = self._drums.channels
        if any(DRUM_CHANNEL in zone for zone in members.values()):
            drums = drums - {DRUM_CHANNEL}
        self.heard = self.chosen or frozenset(ALL_CHANNELS) - drums
