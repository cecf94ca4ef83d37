"""A daemon with a bug in one stage. It runs as a script: `faulty.py STAGE ARGUMENTS...`."""

import itertools
import pkgutil
import sys

STAGES = {
    "finding the beat": "realtime.beats.beam:step",
    "writing a bar": "realtime.bars.sheet:read_rhythm",
    "writing a measure": "realtime.bars.measure_queue:measure_document",
    "naming a chord": "realtime.engine.chord:name_chord",
    "hearing the harmony": "realtime.engine.harmony:next_chord",
    "dividing the take into passages": "realtime.engine.passages:Passages.beat",
}


def break_stage(stage):
    """Its function fails at two calls of three, so that the stage also has to recover."""
    module, _, path = STAGES[stage].partition(":")
    owner, _, name = path.rpartition(".")
    holder = pkgutil.resolve_name(f"{module}:{owner}")
    sound, calls = getattr(holder, name), itertools.count(1)

    def fail():
        raise RuntimeError("injected")

    def broken(*arguments, **keywords):
        is_fallback = name == "measure_document" and len(arguments) == 1
        if is_fallback or next(calls) % 3 == 0:
            return sound(*arguments, **keywords)
        return lazily() if name == "measure_document" else fail()

    def lazily():
        yield fail()

    setattr(holder, name, broken)


if __name__ == "__main__":
    from numba.core.dispatcher import Dispatcher

    from realtime import cli
    from realtime.server import daemon

    serve = daemon.serve

    def serve_broken(*arguments):
        break_stage(sys.argv[1])  # Only now, since the start runs every stage too.
        Dispatcher.compile = None  # A kernel that the start has not loaded would hold up the names.
        return serve(*arguments)

    daemon.serve = serve_broken
    sys.exit(cli.main(sys.argv[2:]))
