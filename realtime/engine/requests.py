"""What a client may ask, checked in full before anything is done."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from realtime.midi.wire import is_message
from realtime.notation.meter import Meter, checked_meter, checked_tempo
from spellers.choices import LEANS, SIGNATURES
from spellers.keys import Key
from spellers.pitch import place_of

LONGEST_TEXT = 40  # No key or name needs more, and an error quotes its text.

# The values of each setting. The first is its default.
SETTINGS: dict[str, Sequence[str | None]] = {
    "signature": SIGNATURES,
    "lean": (None, *LEANS),
    "chords": ("all", "lower"),
}

Value = TypeVar("Value")


class RequestError(ValueError):
    """A client's message is wrong. `code` is for programs, and `message` for people."""

    def __init__(self, code: str, message: str) -> None:
        super().__init__(message)
        self.code = code
        self.message = message


@dataclass(frozen=True, slots=True)
class Midi:
    data: list[int]


@dataclass(frozen=True, slots=True)
class SetKey:
    key: Key | None


@dataclass(frozen=True, slots=True)
class Prefer:
    name: str
    on: bool


@dataclass(frozen=True, slots=True)
class SetTempo:
    bpm: float | None
    meter: Meter | None


@dataclass(frozen=True, slots=True)
class Set:
    changes: dict[str, str | None]


@dataclass(frozen=True, slots=True)
class SetClick:
    on: bool


class Tap:
    pass


class Reset:
    pass


class NewTake:
    pass


Request = Midi | SetKey | Prefer | SetTempo | Set | SetClick | Tap | Reset | NewTake


def read_request(message: object, tempo: float | None, meter: Meter | None) -> Request:
    """Check decoded JSON. A tempo or meter that it leaves out stays. Raises RequestError."""
    if not isinstance(message, dict) or not isinstance(message.get("type"), str):
        hint = 'a message is an object with a type, such as {"type": "reset"}'
        raise RequestError("bad_message", hint)
    match message["type"]:
        case "midi":
            return Midi(field(message, "data", _midi_message))
        case "set_key":
            return SetKey(field(message, "key", key_of))
        case "prefer":
            return Prefer(on=_is_on(message), name=field(message, "name", _name))
        case "set_tempo":
            if "meter" in message:
                meter = field(message, "meter", nullable(checked_meter))
            if "bpm" in message or "meter" not in message:
                tempo = field(message, "bpm", nullable(checked_tempo))
            return SetTempo(tempo, meter)
        case "set":
            named = [name for name in SETTINGS if name in message]
            return Set({name: field(message, name, _one_of(SETTINGS[name])) for name in named})
        case "click":
            if _is_on(message) and tempo is None:
                hint = 'a click needs a fixed tempo: first send {"type": "set_tempo", "bpm": 90}'
                raise RequestError("no_tempo", hint)
            return SetClick(_is_on(message))
        case "tap":
            return Tap()
        case "reset":
            return Reset()
        case "new_take":
            return NewTake()
    known = "midi, set_key, prefer, set_tempo, set, click, tap, reset or new_take"
    known += ", nor the daemon's revise, name_take or delete_take"
    raise RequestError("unknown_type", f"{message['type'][:LONGEST_TEXT]!r} is not {known}")


def field(
    message: dict[str, Any], name: str, read: Callable[[object], Value], longest: int = LONGEST_TEXT
) -> Value:
    """Read one field with a function that raises ValueError. Raises RequestError."""
    if name not in message:
        raise RequestError("bad_field", f"{message['type']} needs the field {name!r}")
    value = message[name]
    try:
        if isinstance(value, str) and len(value) > longest:
            raise ValueError(f"the text is longer than {longest} characters")
        return read(value)
    except ValueError as error:
        raise RequestError("bad_field", f"{name} of {message['type']}: {error}") from None


def _is_on(message: dict[str, Any]) -> bool:
    return field(message, "on", flag) if "on" in message else True


def _one_of(values: Sequence[str | None]) -> Callable[[object], str | None]:
    def read(value: object) -> str | None:
        if value is None:
            return values[0]
        if isinstance(value, str) and value in values:
            return value
        raise ValueError("give " + ", ".join(f'"{each}"' for each in values if each) + " or null")

    return read


def nullable(read: Callable[[object], Value]) -> Callable[[object], Value | None]:
    return lambda value: None if value is None else read(value)


def _midi_message(data: object) -> list[int]:
    if isinstance(data, list) and all(type(byte) is int for byte in data) and is_message(data):
        return data
    raise ValueError("give the bytes of one whole MIDI message, such as [144, 60, 100]")


def key_of(key: object) -> Key | None:
    if key is not None and not isinstance(key, str):
        raise ValueError('give text, such as "Gb major", or null')
    return None if key is None else Key.parse(key)


def _name(name: object) -> str:
    if not isinstance(name, str):
        raise ValueError('give text, such as "Gb"')
    place_of(name)
    return name


def flag(value: object) -> bool:
    if not isinstance(value, bool):
        raise ValueError("give true or false")
    return value
