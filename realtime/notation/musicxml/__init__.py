"""The one writer of MusicXML. Documents come in small pieces, so that notes can pass between."""

from realtime.notation.musicxml.document import GRAND_STAFF, Part, measure_document, score_document

__all__ = ["GRAND_STAFF", "Part", "measure_document", "score_document"]
