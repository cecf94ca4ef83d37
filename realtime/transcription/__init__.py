"""From notes and hints to a score, with the whole passage in view."""

from realtime.transcription.hints import HintError, Hints, check_hints
from realtime.transcription.played import Played
from realtime.transcription.score import Score, excerpt, joined, musicxml
from realtime.transcription.signatures import keys_heard
from realtime.transcription.transcribe import LAYOUTS, Layout, transcribe

__all__ = [
    "LAYOUTS",
    "HintError",
    "Hints",
    "Layout",
    "Played",
    "Score",
    "check_hints",
    "excerpt",
    "joined",
    "keys_heard",
    "musicxml",
    "transcribe",
]
