"""The one writer of MusicXML. Documents come in small pieces, so that notes can pass between."""

from realtime.notation.musicxml.document import Part, measure_document, score_document

__all__ = ["Part", "measure_document", "score_document"]
