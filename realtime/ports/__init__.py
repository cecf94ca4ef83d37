"""MIDI ports, on python-rtmidi: finding them, hearing them and passing their messages on."""

from realtime.ports.backends import BACKENDS, list_inputs
from realtime.ports.library import PortError
from realtime.ports.listener import Listener

__all__ = ["BACKENDS", "Listener", "PortError", "list_inputs"]
