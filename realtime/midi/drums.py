"""Which channels play drums: 10, unless General MIDI 2, XG or GS say otherwise."""

import re

DRUM_CHANNEL = 10
BANK_SELECT = 0
LONGEST_SETTING = 11  # Bytes of SysEx.

_GM2_DRUMS, _GM2_MELODY = 120, 121
_XG_KITS = (126, 127)  # To GS, these are banks of melodic sounds.
_GS_PARTS = (10, *range(1, 10), *range(11, 17))

_SETTING = re.compile(
    rb"""\xf0 (?:
        (?P<gm> \x7e . \x09 [\x01-\x03] )
      | (?P<gs> \x41 . \x42\x12 [\x40\x00] \x00\x7f .. )
      | (?P<xg> \x43 [\x10-\x1f] \x4c\x00\x00 [\x7e\x7f] \x00 )
      | \x41 . \x42\x12\x40 (?P<gs_part> [\x10-\x1f] \x15 . ) .
      | \x43 [\x10-\x1f] \x4c\x08 (?P<xg_part> [\x00-\x0f] \x07 . )
    ) \xf7""",
    re.VERBOSE | re.DOTALL,
)


def is_setting(sysex: bytes) -> bool:
    """Whether a whole SysEx message resets a synthesiser, or says what a part is for."""
    return _SETTING.fullmatch(sysex) is not None


class Drums:
    """Follows one port's banks, programs and SysEx. `channels` are those that play drums."""

    def __init__(self) -> None:
        self._reset("gm")

    def select_bank(self, channel: int, bank: int) -> None:
        """A bank counts from the channel's next program change."""
        self._banks[channel] = bank

    def program(self, channel: int) -> None:
        """A program change came."""
        bank = self._banks.get(channel)
        if bank == _GM2_DRUMS or (bank in _XG_KITS and self._standard != "gs"):
            self.channels.add(channel)
        elif bank is not None:
            # Plain General MIDI files select bank 0 on the drum channel, and still mean drums.
            is_melody = bank == _GM2_MELODY or self._standard == "xg"
            _put(self.channels, channel, channel in self._parts and not is_melody)

    def take_sysex(self, sysex: bytes) -> None:
        """Take any SysEx message."""
        match = _SETTING.fullmatch(sysex)
        if match is None or match.lastgroup is None:
            return
        if match.lastgroup in ("gm", "gs", "xg"):
            self._reset(match.lastgroup)
            return
        part, _, kit = match[match.lastgroup]
        channel = _GS_PARTS[part & 0x0F] if match["gs_part"] else part + 1
        self._banks.pop(channel, None)
        _put(self._parts, channel, kit > 0)
        _put(self.channels, channel, kit > 0)

    def _reset(self, standard: str) -> None:
        self._standard = standard
        self._banks: dict[int, int] = {}
        self._parts = {DRUM_CHANNEL}  # The channels that play drums with no bank for it.
        self.channels = {DRUM_CHANNEL}


def _put(channels: set[int], channel: int, is_in: bool) -> None:
    (channels.add if is_in else channels.discard)(channel)
