"""The ways in which pianists accompany a lead sheet."""

from collections.abc import Callable, Iterator, Sequence
from itertools import cycle
from random import Random

from fitting.harmony.sheets import LeadSheet, Stroke, Symbol, invent_tune, next_key

# A voicing gives a chord's keys from the lowest, for a hand whose lowest key is about `low`.
Voicing = Callable[[Symbol, int, Random], list[int]]
Texture = Callable[[LeadSheet, Random], Iterator[Stroke]]

# The two forms of each rootless voicing, in semitones above the root, and their altered kinds.
_ROOTLESS = {
    "m7": [(3, 7, 10, 14), (10, 14, 15, 19)],
    "7": [(4, 9, 10, 14), (10, 14, 16, 21)],
    "maj7": [(4, 7, 11, 14), (11, 14, 16, 19)],
    "maj": [(4, 7, 9, 14), (9, 14, 16, 19)],
    "min": [(3, 7, 9, 14), (9, 14, 15, 19)],
    "m7b5": [(3, 6, 10, 12), (10, 12, 15, 18)],
}
_OTHER_DOMINANTS = (
    [(4, 8, 10, 13), (10, 13, 16, 20)],
    [(4, 8, 10, 15), (10, 15, 16, 20)],
    [(4, 7, 10, 14), (10, 14, 16, 19)],
)
# The places of a bar at which a chord is struck. With none, it is held over the bar line.
_COMPING = [(), (), (0,), (0,), (0, 2), (0, 1.6), (0, 1, 2, 3), (0.6, 2), (1, 3), (0, 2.6)]


def _stacked(first: int, tones: Sequence[int], count: int) -> list[int]:
    keys = [first]
    while len(keys) < count:
        keys.append(next_key(keys[-1], 1, tones))
    return keys


def _three_of(chord: Symbol, random: Random) -> list[int]:
    """A seventh chord loses its fifth or its third, but not its bass."""
    tones = chord.tones
    if len(tones) == 4:
        spare = [tone for tone in (tones[2], tones[2], tones[1]) if tone != chord.bass]
        tones.remove(random.choice(spare))
    return tones


def _close(chord: Symbol, low: int, random: Random) -> list[int]:
    return _stacked(next_key(low, 1, [chord.bass]), _three_of(chord, random), 5)


def _full(chord: Symbol, low: int, _: Random) -> list[int]:
    return _stacked(next_key(low, 1, [chord.bass]), chord.tones, 8)


def _loose(chord: Symbol, low: int, random: Random) -> list[int]:
    """As in a prelude: some of the chord's notes are passed over."""
    keys = [next_key(low, 1, [chord.bass])]
    while len(keys) < 8:
        key = next_key(keys[-1], 1, chord.tones)
        keys.append(next_key(key, 1, chord.tones) if random.random() < 0.3 else key)
    return keys


def _open(chord: Symbol, low: int, _: Random) -> list[int]:
    """Root, fifth, octave, tenth and so on."""
    bass = next_key(low, 1, [chord.bass])
    fifth = next_key(bass + 4, 1, chord.tones)
    return [bass, fifth, *_stacked(next_key(fifth + 2, 1, chord.tones), chord.tones, 4)]


def _apart(chord: Symbol, low: int, random: Random) -> list[int]:
    """The bass, three keys well above it, the other bass of an oom-pah, and the bass's octave."""
    bass, tones = next_key(low, 1, [chord.bass]), chord.tones
    upper = tones[1:] if len(tones) == 4 and random.random() < 0.5 else _three_of(chord, random)
    above = _stacked(next_key(max(bass + 2, low + 13), 1, upper), upper, 3)
    other = next_key(low - 2, 1, [tones[2] if chord.bass == chord.root else chord.root])
    return [bass, *above, other, bass - 12]


def _figure(voicing: Voicing, lows: range, paces: Sequence[int], patterns: str) -> Texture:
    """A pattern has a word for each step: the keys of the voicing that go down, or `-` for none.

    `paces` are the steps to a beat. With 0, a step takes half a bar.
    """

    def play(sheet: LeadSheet, random: Random) -> Iterator[Stroke]:
        low, pace = random.choice(lows), random.choice(paces)
        step = 1 / (sheet.parts if pace == 2 else pace) if pace else max(2, sheet.beats % 2 * 3)
        steps = round(sheet.beats / step)
        choices = [each.split() for each in patterns.split(", ")]
        fitting = [each for each in choices if steps % len(each) == 0]
        pattern = random.choice(fitting or choices)
        rings = random.choice([0, 0, 0, 0, 1, 2, 8])  # So many first keys stay down to its end.
        for chord in sheet.chords:
            keys = voicing(chord, low, random)
            for index in range(max(1, round((chord.end - chord.start) / step))):
                start, at = chord.start + index * step, index % steps % len(pattern)
                length = 1 + len(rest := "".join(pattern[at + 1 :])) - len(rest.lstrip("-"))
                length = len(pattern) - at if at < rings else length
                for digit in pattern[at].strip("-"):
                    yield Stroke(start, min(length * step, chord.end - start), keys[int(digit)])

    return play


def _held(voicing: Voicing, lows: range, choices: str) -> Texture:
    """Keys of the voicing are struck at each chord, and perhaps at each bar line, and held."""

    def play(sheet: LeadSheet, random: Random) -> Iterator[Stroke]:
        low, digits = random.choice(lows), random.choice(choices.split())
        places = random.choice(_COMPING[1:4])
        for chord in sheet.chords:
            keys = voicing(chord, low, random)
            for start, end in _spans(chord, sheet.beats, places):
                yield from (Stroke(start, end - start, keys[int(digit)]) for digit in digits)

    return play


def _spans(chord: Symbol, beats: int, places: Sequence[float]) -> list[tuple[float, float]]:
    """A chord's time, cut at some places of each bar."""
    bars = range(int(chord.start // beats), int(chord.end // beats) + 1)
    times = (bar * beats + place for bar in bars for place in places if place < beats)
    starts = [t for t in times if chord.start <= t < chord.end]
    if not starts or starts[0] > chord.start + 1:
        starts.insert(0, chord.start)
    return list(zip(starts, [*starts[1:], chord.end], strict=True))


def _bass_line(sheet: LeadSheet, random: Random, low: int, step: float) -> Iterator[Stroke]:
    """From each chord's bass through its scale to a neighbour of the next."""
    leaps = random.choice([0.2, 0.6, 0.9])
    for chord, following in zip(sheet.chords, [*sheet.chords[1:], sheet.chords[-1]], strict=True):
        key, goal = (next_key(low, 1, [each.bass]) for each in (chord, following))
        count, way = max(1, round((chord.end - chord.start) / step)), random.choice([1, 1, -1])
        for index in range(count):
            yield Stroke(chord.start + index * step, step, key)
            way = -1 if key > low + 16 else 1 if key < low - 2 else way
            if index == count - 2 and sheet.style != "classical" and random.random() < 0.6:
                key = goal + random.choice([-1, -1, 1, 2, 7, -5])
            else:
                tones = chord.tones if random.random() < leaps else sheet.scale_of(chord)
                key = next_key(key, way, tones)


def two_parts(sheet: LeadSheet, random: Random) -> Iterator[Stroke]:
    return _bass_line(sheet, random, random.randint(40, 54), random.choice([0.5, 1, 1, 2]))


def four_parts(sheet: LeadSheet, random: Random) -> Iterator[Stroke]:
    """Three voices under the tune, as in a hymn, with passing notes."""
    low, passing = random.randint(39, 46), random.choice([0, 0.1, 0.25])
    for chord in sheet.chords:
        over = [n for n in sheet.tune if chord.start <= n.start < chord.end and n.start % 1 == 0]
        starts = sorted({chord.start, *(note.start for note in over)})
        tops = {note.start: note.key for note in over}
        for start, end in zip(starts, [*starts[1:], chord.end], strict=True):
            top, bass = tops.get(start, 72), next_key(low, 1, [chord.bass])
            wanted = [t for t in chord.tones if t not in (top % 12, chord.bass)]
            alto = next_key(min(top, 70), -1, wanted or chord.tones)
            tenor = next_key(alto, -1, [t for t in wanted if t != alto % 12] or chord.tones)
            for key in {bass, max(bass, tenor), alto}:
                if random.random() < passing:
                    half = (end - start) / 2
                    other = next_key(key, random.choice([-1, 1]), sheet.scale_of(chord))
                    yield from (Stroke(start, half, key), Stroke(start + half, half, other))
                else:
                    yield Stroke(start, end - start, key)


def rootless(sheet: LeadSheet, random: Random, lows: range = range(47, 56)) -> Iterator[Stroke]:
    """Each chord in the form that lies nearest to the one before."""
    low, places = random.choice(lows), random.choice(_COMPING)
    near, is_short = low + random.randint(0, 6), random.random() < 0.25
    is_shell = random.random() < 0.12
    for chord, following in zip(sheet.chords, [*sheet.chords[1:], sheet.chords[-1]], strict=True):
        own = tuple((tone - chord.root) % 12 for tone in chord.tones)
        forms: Sequence[Sequence[int]] = _ROOTLESS.get(chord.kind) or [own]
        if chord.kind == "7" and random.random() < (0.7 if following.kind == "min" else 0.2):
            forms = random.choice(_OTHER_DOMINANTS)
        voicings = []
        for form in forms:
            first = next_key(low - 1, 1, [(chord.root + form[0]) % 12])
            kept = [step for step in form if not is_shell or step % 12 != 7]
            voicings.append([first + step - form[0] for step in kept])
        keys = min(voicings, key=lambda keys: abs(keys[0] - near))
        near = keys[0]
        for start, end in _spans(chord, sheet.beats, places):
            length = min(0.7, end - start) if is_short else end - start
            yield from (Stroke(start, length, key, voiced=True) for key in keys)


def walking(sheet: LeadSheet, random: Random) -> Iterator[Stroke]:
    yield from _bass_line(sheet, random, random.randint(29, 40), random.choice([1, 1, 1, 1, 2]))
    if random.random() < 0.6:
        yield from rootless(sheet, random, range(50, 62))
    else:
        low, places = random.randint(52, 62), random.choice(_COMPING)
        for chord in sheet.chords:
            tones = chord.tones[len(chord.tones) == 4 and random.random() < 0.5 :]
            keys = _stacked(next_key(low, 1, tones), tones, len(tones))
            for start, end in _spans(chord, sheet.beats, places):
                yield from (Stroke(start, end - start, key) for key in keys)


def running_bass(sheet: LeadSheet, random: Random) -> Iterator[Stroke]:
    """The left hand has the figuration, under chords."""
    yield from (note._replace(key=note.key - 24) for note in invent_tune(sheet, random))
    for chord, low in zip(sheet.chords, cycle([62, 64])):
        for key in _stacked(next_key(low, 1, chord.tones), chord.tones, 3):
            yield Stroke(chord.start, chord.end - chord.start, key)


alberti = _figure(_close, range(43, 58), [2, 2, 4], "0 2 1 2, 0 2 1 2, 0 1 2 1, 0 2 1 2 1 2, 0 1 2")
oom_pah = _figure(
    _apart, range(35, 46), [1, 1, 2], "0 123, 0 123 123, 0 123 4 123, 0 23 23, 0 23, 0 123 123 123"
)
stride = _figure(_apart, range(33, 42), [1, 1, 2], "05 123 4 123, 05 123, 05 123 123, 0 123 4 123")
arpeggios = _figure(
    _open,
    range(33, 48),
    [1, 2, 2, 4],
    "0 1 2 3, 0 1 2 3 4 3 2 1, 0 1 3 1, 0 1 3, 0 1 2 3 2 1, 0 1 2 3 - - - -, 0 1 2 - - -, 0 1 3 4",
)
broken = _figure(
    _full,
    range(40, 60),
    [2, 2, 3, 4],
    "0 1 2 3, 0 1 2, 0 1 2 3 2 1, 0 2 3 4 5 3 4 5, 0 1 2 3 4 5 6 7, 0 3 2 1, 0 2 1, 0 2 4 3 5 4",
)
prelude = _figure(
    _loose, range(43, 62), [2, 4, 4], "0 1 2 3 4 2 3 4, 0 1 2 3 4 3 2 1, 0 2 3 4, 0 1 2 3 2 1"
)
fifths = _figure(
    _open, range(33, 48), [1, 2, 2], "0 1 2 1, 0 1 2 -, 0 1 2, 0 2, 01, 012 -, 0 1 2 - - -, 02"
)
repeated = _figure(_close, range(43, 56), [0, 1, 1, 2], "012, 012, 0 12, 0 12 12, 0 12 12 12")
two_hands = _figure(_apart, range(40, 50), [0, 1, 2], "0123, 05123 123, 05123 123 123 123, 0123 -")
blocks = _held(_close, range(41, 55), "012 012 012 02 01 0123")
bare = _held(_open, range(35, 52), "0 0 01 01 02 012 013")

# How often each style is played in each texture.
TEXTURES: dict[str, dict[Texture, int]] = {
    "song": {
        **{alberti: 3, oom_pah: 4, stride: 2, arpeggios: 3, broken: 1, fifths: 2, repeated: 2},
        **{blocks: 5, bare: 3, four_parts: 3, walking: 3, two_parts: 1},
    },
    "classical": {
        **{alberti: 5, oom_pah: 2, arpeggios: 2, broken: 4, repeated: 3, blocks: 4, bare: 3},
        **{four_parts: 4, two_parts: 3, running_bass: 2, prelude: 3},
    },
    "pop": {arpeggios: 3, fifths: 4, two_hands: 3, blocks: 2, bare: 2, broken: 1},
    "jazz": {rootless: 6, walking: 4, stride: 1, two_hands: 1},
}
