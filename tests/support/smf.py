"""MIDI files built byte by byte, so that they can be as odd as real ones."""

import struct

PPQ = 480


def quantity(number):
    groups = [number & 0x7F]
    while number := number >> 7:
        groups.insert(0, number & 0x7F | 0x80)
    return bytes(groups)


def chunk(kind, body):
    return kind + struct.pack(">I", len(body)) + body


def meta(kind, payload=b""):
    return bytes([0xFF, kind]) + quantity(len(payload)) + payload


def sysex(message):
    return message[:1] + quantity(len(message) - 1) + message[1:]


def signature(fifths, minor=False):
    return meta(0x59, bytes([fifths % 256, minor]))


def tempo(bpm):
    return meta(0x51, round(60_000_000 / bpm).to_bytes(3))


def meter(count, unit):
    return meta(0x58, bytes([count, unit.bit_length() - 1, 24, 8]))


def note(tick, length, key, channel=1):
    """The two events of a note."""
    return [(tick, [0x8F + channel, key, 80]), (tick + length, [0x7F + channel, key, 0])]


def melody(keys, step=PPQ, start=0, channel=1):
    return [
        event
        for index, key in enumerate(keys)
        for event in note(start + index * step, step, key, channel)
    ]


def track(events):
    """A track of (tick, bytes) events. Those of one tick keep their order."""
    body, now = bytearray(), 0
    for tick, data in sorted(events, key=lambda event: event[0]):
        body += quantity(tick - now) + bytes(data)
        now = tick
    return chunk(b"MTrk", bytes(body) + b"\0" + meta(0x2F))


def smf(*tracks, kind=1, division=PPQ):
    header = chunk(b"MThd", struct.pack(">HHH", kind, len(tracks), division))
    return header + b"".join(map(track, tracks))


def riff(data):
    body = b"RMIDLIST\x01\0\0\0x\0data" + struct.pack("<I", len(data)) + data
    return b"RIFF" + struct.pack("<I", len(body)) + body
