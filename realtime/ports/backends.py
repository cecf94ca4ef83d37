"""Choosing a MIDI system, and what to tell a user who has none."""

import contextlib

from realtime.ports.alsa import Alsa
from realtime.ports.coremidi import CoreMidi
from realtime.ports.jack import Jack
from realtime.ports.library import PortError, rtmidi
from realtime.ports.names import labelled
from realtime.ports.system import System
from realtime.ports.winmm import WinMM

# In the order in which they are tried: a system's own MIDI comes before JACK.
_SYSTEMS: dict[str, type[System]] = {
    "alsa": Alsa,
    "coremidi": CoreMidi,
    "winmm": WinMM,
    "jack": Jack,
}
_APIS = {
    "alsa": "API_LINUX_ALSA",
    "coremidi": "API_MACOSX_CORE",
    "winmm": "API_WINDOWS_MM",
    "jack": "API_UNIX_JACK",
}
_ADVICE = {
    "alsa": "the ALSA sequencer does not open (run 'sudo modprobe snd-seq' and join the group"
    " 'audio'; a container needs '--device /dev/snd')",
    "coremidi": "CoreMIDI does not answer (rescan in Audio MIDI Setup, and restart midispell)",
    "winmm": "Windows MIDI does not answer (reinstall the keyboard's driver)",
    "jack": "no JACK server is running (start jackd; under PipeWire use --backend alsa)",
}
BACKENDS = tuple(_SYSTEMS)


def candidates(backend: str | None) -> list[str]:
    """The backends to try. Raises PortError if the one asked for can never work here."""
    # RtMidi would quietly take another system in place of one that it was built without.
    built = [name for name in BACKENDS if _api(name) in rtmidi().get_compiled_api()]
    if backend is None:
        return built
    if backend not in built:
        raise PortError(f"this system has no {backend}: use --backend {' or '.join(built)}")
    return [backend]


def open_system(backends: list[str]) -> System:
    """The first of some backends that works. Raises PortError."""
    for backend in backends:
        with contextlib.suppress(rtmidi().RtMidiError):
            return _SYSTEMS[backend](backend, _api(backend))
    causes = ", and ".join(_ADVICE[backend] for backend in backends)
    raise PortError(f"no MIDI system: {causes or 'python-rtmidi was built without one'}")


def list_inputs(backend: str | None = None) -> list[str]:
    """The inputs, under the names that their notes would carry. Raises PortError."""
    with contextlib.closing(open_system(candidates(backend))) as system:
        try:
            ports = system.inputs()
        except rtmidi().RtMidiError as error:
            raise PortError(f"cannot list the MIDI inputs ({error}): try again") from error
    return list(labelled([port for port in ports if not port.is_ours], {}).values())


def _api(backend: str) -> int:
    return int(getattr(rtmidi(), _APIS[backend]))
