"""The daemon's speller run over a finished piece: its settled names, without bars or staves."""

from spellers.live.playthrough import main_key, spell_live
from spellers.piece import Piece, Spelling


def spell(piece: Piece, key: int, lean: int = 0) -> Spelling:
    """It takes the lean as it goes, as the daemon does."""
    places, homes = spell_live(piece, key, lean)
    return Spelling(places, main_key(homes))
