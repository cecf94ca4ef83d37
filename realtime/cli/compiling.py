"""A process that compiles kernels into numba's cache, and prints each function that it has done."""

import gc
import os
import sys
import threading
from collections.abc import Callable

from numba.core import event

from realtime.bars.buffer import Bars
from realtime.engine.engine import warm_up
from realtime.no_scipy import no_scipy
from realtime.notation.note import Note, key_fields
from realtime.notation.staves import Staves
from spellers.jit import full_name
from spellers.keys import Key
from spellers.live.kernels import SETTLE, act, hear
from spellers.live.memory import new_state
from spellers.live.weights import shipped_network
from spellers.pitch import Pitch, place_from


def warm_up_notation() -> None:
    """Run the kernels that an engine needs after the speller's, with no speller."""
    bars, staves = Bars(lambda *_: None, notation="musicxml"), Staves()
    key = key_fields(Key(0), "major")
    for note_id in range(100):
        midi, t = 48 + note_id * 7 % 24, 250.0 * note_id
        bars.advance(t)
        if note_id >= 90 and note_id % 2:
            bars.tap(t)
        staff = staves.strike(midi, 64, t)
        note = Note(note_id, Pitch(midi, place_from(-1, midi)), 64, 1, "", t, staff=staff)
        bars.note_on(note)
        bars.key_up(note, t)
        note.end = t
        bars.release(note_id, key, key, t)
        bars.scribe.flush(t)


JOBS: dict[str, Callable[[], object]] = {
    "hear": lambda: hear(new_state(), shipped_network(), 60, 0.0),
    "act": lambda: act(new_state(), shipped_network(), SETTLE, -1, 0.0),
    "notation": warm_up_notation,
    "engine": warm_up,  # Whatever is not yet in the cache.
}


class _Reporter(event.Listener):  # type: ignore[misc]
    def on_start(self, started: event.Event) -> None:
        pass

    def on_end(self, ended: event.Event) -> None:
        print(full_name(ended.data["dispatcher"].py_func), flush=True)


def _exit_with(parent: int) -> None:
    try:
        if sys.platform == "win32":
            # There a thread that waits for standard input can stall the loading of a library.
            import _winapi

            handle = _winapi.OpenProcess(_winapi.SYNCHRONIZE, False, parent)
            _winapi.WaitForSingleObject(handle, _winapi.INFINITE)
        else:
            os.read(sys.stdin.fileno(), 1)  # The pipe closes however the parent ends.
    finally:
        os._exit(1)


if __name__ == "__main__":
    gc.disable()  # Looking for garbage would take a tenth of the time, and this ends soon.
    threading.Thread(target=_exit_with, args=[int(sys.argv[1])], daemon=True).start()
    event.register("numba:compile", _Reporter())
    with no_scipy():
        JOBS[sys.argv[2]]()
    os._exit(0)  # Taking the compiler apart is slow.
