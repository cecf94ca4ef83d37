"""The score of a file that `spell` has named: its parts, its bars, and remarks on what is lost."""

from realtime.transcription.from_file.score import ScoreOptions, score_of_file

__all__ = ["ScoreOptions", "score_of_file"]
