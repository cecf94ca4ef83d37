"""Wide broken chords. The right hand takes their upper notes only if it has nothing to hold."""

from numpy.random import Generator

from fitting.staves.practice import Drill, drill
from realtime.notation.note import LOWER, UPPER

SHARE = 0.3  # Of the drills.


def drill_or_broken_chords(random: Generator) -> Drill:
    if random.random() >= SHARE:
        return drill(random)
    bottom, step = int(random.integers(38, 50)), random.choice([0.25, 0.5, 0.5])
    is_shared, is_held, notes, beat = random.random() < 0.5, random.random() < 0.6, [], 0.0
    for _ in range(random.integers(4, 12)):
        root, third = bottom + int(random.integers(-3, 5)), int(random.integers(3, 5))
        tones = [root + octave + key for octave in range(0, 48, 12) for key in (0, third, 7)]
        if is_shared:
            left = [[0, 2, 3], [0, 2, 3], [0, 3, 4], [0, 2, 4]][random.integers(4)]
            first = left[-1] + int(random.choice([1, 1, 2]))
            order = [*left, *range(first, first + int(random.choice([3, 3, 5])))]
            tune, held = tones[order[-1]] + int(random.integers(-2, 5)), int(random.integers(1, 3))
        else:
            rising = [0, 2, 3, 4, 5][: random.integers(4, 6)]
            left = order = rising + rising[-2:0:-1]
            tune, held = tones[max(order)] + int(random.integers(4, 16)), len(order)
        notes.append((beat, held * step, tune, UPPER))
        for index, tone in enumerate(order):
            again = order.index(tone, index + 1) if tone in order[index + 1 :] else len(order)
            length = again - index if is_held and not is_shared else 1
            staff = LOWER if index < len(left) else UPPER
            notes.append((beat + index * step, length * step, tones[tone], staff))
        beat += len(order) * step
    return notes
