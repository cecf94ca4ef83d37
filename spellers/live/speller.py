"""`LiveSpeller`, the Python face of the streaming kernels."""

import math
import operator
from typing import Any

from spellers.choices import LOOKAHEAD, LOOKAHEAD_MS, MOST_LOOKAHEAD, SIGNATURES, direction_of
from spellers.jit import direct
from spellers.keys import KEYS, NO_KEY, Key, leaned_key, number_of
from spellers.live.kernels import (
    ANNOUNCE,
    FIX_KEY,
    FORGET,
    PREFER,
    RELEASE,
    SETTLE,
    SUSTAIN,
    UNPREFER,
    act,
    hear,
)
from spellers.live.memory import NO_NOTE, NO_PLACE, RING, new_state
from spellers.live.weights import shipped_network
from spellers.pitch import FLATTEST, SHARPEST, Pitch, name_of, place_of
from spellers.scales import SCALES

# Built once, so that naming a note makes no object.
_PITCHES = {
    (midi, place): Pitch(midi, place)
    for place in range(FLATTEST, SHARPEST + 1)
    for midi in range(place * 7 % 12, 128, 12)
}


class LiveSpeller:
    """Names notes as they are played, and revises each name within a bounded lookahead.

    Times are milliseconds on any clock that does not run backwards. Notes are numbered from 0 in
    the order of `note_on`. `signature` is `piece` or `passage`: what the home key stays with.
    `lean` is `sharps` or `flats`, for keys such as F# or Gb major. Raises ValueError for a wrong
    setting.
    """

    _hear, _act = staticmethod(hear), staticmethod(act)

    def __init__(
        self,
        key: Key | str | None = None,
        lookahead: int = LOOKAHEAD,
        lookahead_ms: float = LOOKAHEAD_MS,
        rules_only: bool = False,
        *,
        signature: str = SIGNATURES[0],
        lean: str | None = None,
    ) -> None:
        if not 0 <= operator.index(lookahead) <= MOST_LOOKAHEAD:
            raise ValueError(f"the lookahead is 0 to {MOST_LOOKAHEAD} notes, not {lookahead}")
        if not 0 <= lookahead_ms < math.inf:
            raise ValueError(f"the lookahead is a finite time of 0 ms or more, not {lookahead_ms}")
        self._states = new_state(number_of(key), lookahead, lookahead_ms)
        self._states["rules_only"] = rules_only
        self._assumed: Key | None = None
        self.choose(signature, lean)
        self._networks = shipped_network()
        self._preferences = self._states["preference"][0]
        self._now = -1e300
        self._settled = -1
        self._deadline = math.inf
        self._renamed = False
        self._owes_a_look = False  # At the note whose lookahead the newest has completed.
        self._locked = key is not None
        self._home = self._local = int(self._states["shown_home"][0])
        self._scale, self._heard = int(self._states["shown_scale"][0]), self._locked
        self._preferred: tuple[str, ...] = ()

    @property
    def settled(self) -> int:
        """The names of all notes up to this number are final. It starts at -1."""
        return self._settled

    @property
    def deadline(self) -> float | None:
        """The time at which `advance` will next settle a note, if any is unsettled."""
        return None if self._deadline == math.inf else self._deadline

    @property
    def home(self) -> Key:
        """The steady key that gives the signature."""
        return KEYS[self._home]

    @property
    def local(self) -> Key:
        """The key of the moment, which follows modulations."""
        return KEYS[self._local]

    @property
    def scale(self) -> str:
        """The local key's scale: its mode, a church mode such as `dorian`, or `blues`."""
        return SCALES[self._scale]

    @property
    def heard(self) -> bool:
        """False while the home key is only the default, before there is evidence for one."""
        return self._heard

    @property
    def locked(self) -> bool:
        """Whether the home key is fixed."""
        return self._locked

    @property
    def preferred(self) -> tuple[str, ...]:
        """The names that `prefer` holds in force, by pitch class from C."""
        return self._preferred

    def note_on(self, midi: int, t: float) -> Pitch:
        """Name a note at key-down. Raises ValueError for a number that is no MIDI key."""
        if not 0 <= midi <= 127:
            raise ValueError(f"a MIDI key is 0 to 127, not {midi}")
        place = self._strike(operator.index(midi), t)
        self._do(SETTLE, -1, t)
        return _PITCHES[midi, place]

    def note_off(self, note_id: int, t: float, sustained: bool = False) -> None:
        """Lift a key. If a pedal sustains the note, call again when it stops sounding."""
        self._do(SUSTAIN if sustained else RELEASE, operator.index(note_id), t)

    def barline(self) -> None:
        """Say that the next chord starts a bar. Without this the speller cuts its own chunks."""
        self._states["bar_due"] = True

    def advance(self, t: float) -> None:
        """Settle the notes whose lookahead has run out by this time."""
        if t >= self._deadline:
            self._do(SETTLE, -1, t)

    def flush(self, through: int | None = None) -> None:
        """Settle every note now, or those up to a number."""
        last = self._settled + RING if through is None else operator.index(through)
        self._do(SETTLE, last, self._now)

    def respelled(self) -> list[tuple[int, Pitch]]:
        """The number and new name of each note that has changed since the last call."""
        if not self._renamed:
            return []
        state, changed = self._states[0], []
        newest = int(state["newest"])
        for note_id in range(max(state["first_renamed"], newest + 1 - RING), newest + 1):
            note = state["notes"][note_id % RING]
            if note["announced"] != note["place"]:
                note["announced"] = note["place"]
                changed.append((note_id, _PITCHES[note["midi"], note["place"]]))
        state["first_renamed"], self._renamed = NO_NOTE, False
        return changed

    def set_key(self, key: Key | str | None) -> None:
        """Fix the home key, or free it with None. Raises ValueError for text that is no key."""
        number = number_of(key)
        self._locked = number != NO_KEY
        self._do(FIX_KEY, number, self._now)
        if self._assumed:
            self._assume()

    def assume_key(self, key: Key | None) -> None:
        """Take a score's word for the home key, wherever the player's choices leave it open."""
        if key != self._assumed:
            self._assumed = key
            self._assume()

    def choose(self, signature: str, lean: str | None) -> None:
        """Replace these two settings, from the next note on. Raises ValueError."""
        if signature not in SIGNATURES:
            raise ValueError(f"the signature is by 'piece' or by 'passage', not {signature!r}")
        self._states["lean"] = direction_of(lean)
        self._states["by_passage"] = signature == "passage"
        if self._assumed:
            self._assume()

    def prefer(self, name: str, on: bool = True) -> None:
        """Use a name, such as `Gb`, for its pitch class until the signature changes.

        Raises ValueError for text that is no name.
        """
        self._do(PREFER if on else UNPREFER, place_of(name), self._now)
        self._read_preferences()

    def reset(self) -> None:
        """Settle every note, and forget the context and the preferences. A fixed key stays."""
        self.flush()
        self._do(FORGET, 0, self._now)
        self._preferred = ()

    def _assume(self) -> None:
        if self._locked:
            return
        state = self._states[0]
        key = None if state["by_passage"] else self._assumed
        self._do(FIX_KEY, number_of(key and leaned_key(key, int(state["lean"]))), self._now)

    def _strike(self, midi: int, t: float) -> int:
        if self._owes_a_look or not self._now <= t < self._deadline:
            self._do(SETTLE, -1, t)
            t = self._now
        self._hear(self._states, self._networks, midi, float(t))
        return self._do(ANNOUNCE, 0, t)

    def _do(self, action: int, value: int, t: float) -> int:
        if not self._now <= t < math.inf:
            if not math.isfinite(t):
                raise ValueError(f"a time is a finite number of milliseconds, not {t}")
            t = self._now
        self._now, self._owes_a_look = t, action == ANNOUNCE
        place, self._settled, self._deadline, self._renamed, shown = self._act(
            self._states, self._networks, action, value, float(t)
        )
        home, self._local, self._scale, self._heard = shown
        if home != self._home:
            self._home = home
            self._read_preferences()
        return place

    def _read_preferences(self) -> None:
        places = self._preferences.tolist()
        self._preferred = tuple(name_of(place) for place in places if place != NO_PLACE)


class NameFirstSpeller(LiveSpeller):
    """For the daemon, where a name leaves before the note 16 back gets its last look."""

    def __init__(self, *arguments: Any, **keywords: Any) -> None:
        super().__init__(*arguments, **keywords)
        self._hear, self._act = direct(hear), direct(act)

    def name(self, midi: int, t: float) -> Pitch:
        """The first half of `note_on`."""
        return _PITCHES[midi, self._strike(int(midi), t)]

    def look_back(self) -> None:
        """The second half. The next `name` would do it first."""
        self._do(SETTLE, -1, self._now)
