"""The demo piece as a MIDI file."""

import mido

from realtime.cli import demo


def write_waltz(path):
    file = mido.MidiFile(ticks_per_beat=480)
    track = file.add_track()
    track.append(mido.MetaMessage("time_signature", numerator=3, denominator=4))
    track.append(mido.MetaMessage("set_tempo", tempo=mido.bpm2tempo(demo.BPM)))
    last = 0
    for ms, data in demo.performance().messages:
        tick = round(ms / demo.EIGHTH_MS * 240)
        track.append(mido.Message.from_bytes(data, time=tick - last))
        last = tick
    file.save(path)
    return path
