"""Drums that only their track's name gives away: a studio program puts every track on channel 1."""

import re
from array import array
from dataclasses import replace

import numpy as np

from realtime.files.key_ups import is_strike
from realtime.files.pitched import Messages, channels_of
from realtime.files.smf import Smf, Track
from realtime.midi.drums import DRUM_CHANNEL
from realtime.midi.spec import PROGRAM

_DRUM = rb"drums?|drum ?(?:kit|set)|perc(?:ussions?)?|kick|snare|hi-? ?hats?|schlagzeug|batterie"
_FILLER = rb"[\W\d_]|track|midi|main|kit|set|gm|standard|rock|jazz|acoustic|electronic|bass(?= d)"
_NAME = re.compile(rb"(?:%b)*(?:%b)(?:%b|%b)*" % (_FILLER, _DRUM, _FILLER, _DRUM), re.IGNORECASE)
_LONGEST_NAME = 40
_TUNED = [*range(9, 15), 47, 114]  # The programs of mallets, bells, timpani and steel drums.


def without_drum_tracks(smf: Smf) -> Smf:
    """Without their notes, and with a remark. The name of a lone track may be the song's."""
    sounding = [track for track in smf.tracks if is_strike(_messages(track)).any()]
    drums = {id(track): track for track in sounding if len(sounding) > 1 and _is_drums(track)}
    if not drums:
        return smf
    count = sum(np.count_nonzero(is_strike(_messages(track))) for track in drums.values())
    tracks = [
        replace(track, ticks=array("q"), messages=bytearray()) if id(track) in drums else track
        for track in smf.tracks
    ]
    remark = f"left out {count:,} notes as drums, by the name of their track (see --channels)"
    return smf._replace(tracks=tracks, repairs=[*smf.repairs, remark])


def _messages(track: Track) -> Messages:
    return np.frombuffer(track.messages, np.uint8).reshape(-1, 3)


def _is_drums(track: Track) -> bool:
    """Whether its name says so, and neither its channel says so too nor its sound denies it."""
    if len(track.name) > _LONGEST_NAME or not _NAME.fullmatch(track.name):
        return False
    messages = _messages(track)
    is_tuned = np.isin(messages[messages[:, 0] & 0xF0 == PROGRAM, 1], _TUNED).any()
    return not is_tuned and DRUM_CHANNEL not in channels_of(messages[is_strike(messages)])
