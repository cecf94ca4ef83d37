"""The `midispell` command. Each subcommand imports what it needs, and no more."""

import contextlib
import gc
import logging
import math
import os
import signal
import sys
from argparse import Namespace
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from realtime.cli import options, spell_command, takes_command
from realtime.console import UsageError, log_to_stderr, printable
from realtime.files.errors import FileError, piping
from realtime.no_scipy import no_scipy
from realtime.ports import PortError, list_inputs

if TYPE_CHECKING:
    from realtime.engine.engine import Engine
    from realtime.files.midi import Performance

log = logging.getLogger(__name__)

FAILED, MISUSED = 1, 2
INTERRUPTED, PIPE_CLOSED = 130, 141  # What a shell reports for SIGINT and SIGPIPE.
STANDARD_OUTPUT = 1


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command line, and return its exit status."""
    log_to_stderr()
    # No kernel uses BLAS, whose threads would spin while we start.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        args = options.parse(sys.argv[1:] if argv is None else argv)
        with no_scipy(), piping(STANDARD_OUTPUT):
            status = _COMMANDS[args.command](args)
            print(end="", flush=True)
        return status
    except (UsageError, FileError, PortError) as error:
        log.error("%s", error)
        return MISUSED if isinstance(error, UsageError) else FAILED
    except KeyboardInterrupt:
        return INTERRUPTED
    except OSError as error:
        return _give_up_output(error)


def _give_up_output(error: OSError) -> int:
    """End after a closed pipe or a full disk, which Python would report again as it exits."""
    with contextlib.suppress(OSError):
        sys.stdout.close()
    if isinstance(error, BrokenPipeError):
        return PIPE_CLOSED
    log.error("%s: %s", error.filename or "cannot write the output", error.strerror or error)
    return FAILED


def _serve(args: Namespace) -> int:
    _exit_on_signals(0)
    gc.disable()  # Importing makes little garbage, and looking for it slows the start.
    from realtime.server.address import listen

    # What the user can get wrong comes before the wait for the compiler.
    with listen(args.host, args.port) as listening:
        from realtime.cli import demo
        from realtime.server import daemon, loop
        from realtime.server.browser import Browser
        from realtime.server.player import Player

        player = browser = store = None
        if args.command == "demo":
            player = Player(demo.performance(), "demo", args.speed, looped=True)
            browser = Browser()
        elif args.play is not None:
            performance = _performance(args.play, args)
            player = Player(performance, _port_name(args.play), args.speed)
        else:
            store = takes_command.store_of(args)
        engine = _engine(args, browser.show_progress if browser else None)
        loop.run(daemon.serve(engine, listening, player, browser, store, args))
    _exit_on_signals(0)
    return 0


def _replay(args: Namespace) -> int:
    _exit_on_signals(INTERRUPTED)
    import orjson

    from realtime.server.player import Player

    player = Player(_performance(args.file, args), _port_name(args.file))
    engine = _engine(args)
    engine.record(iter(["replay"]))
    player.start(0.0)
    while math.isfinite(player.deadline):
        for event in player.step(engine):
            sys.stdout.buffer.write(orjson.dumps(event, option=orjson.OPT_APPEND_NEWLINE))
    return 0


def _ports(args: Namespace) -> int:
    inputs = list_inputs(args.backend)
    for name in inputs:
        print(printable(name))
    if not inputs:
        log.info("no MIDI inputs: plug in a keyboard and switch it on")
    return 0


def _performance(path: str, args: Namespace) -> "Performance":
    from realtime.files.midi import performance_of, read_stream
    from realtime.files.signatures import file_keys
    from realtime.files.source import name_of

    stream = read_stream(path, every_track=bool(args.channels))
    for repair in stream.repairs:
        log.warning("%s: %s", printable(name_of(path)), repair)
    return performance_of(stream, file_keys(stream, args.file_keys))


def _engine(args: Namespace, show_progress: Callable[[float], None] | None = None) -> "Engine":
    from realtime.cli.first_start import load_kernels
    from realtime.engine.engine import Engine
    from spellers.keys import Key

    try:
        key = None if args.key is None else Key.parse(args.key)
    except ValueError as error:
        raise UsageError(str(error)) from None
    load_kernels(args.rules_only, show_progress)
    return Engine(
        key=key,
        signature=args.signature,
        lean=args.lean,
        lookahead=args.lookahead,
        lookahead_ms=args.lookahead_ms,
        rules_only=args.rules_only,
        tempo=args.tempo,
        meter=args.meter,
        free_bars=args.free_bars,
        channels=args.channels,
        tap_control=args.tap_control,
    )


def _port_name(path: str) -> str:
    return printable(Path(path).name)


def _exit_on_signals(status: int) -> None:
    """Leave at once while nothing is open: the compiler can swallow a KeyboardInterrupt."""
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: os._exit(status))


_COMMANDS = {
    "serve": _serve,
    "demo": _serve,
    "ports": _ports,
    "replay": _replay,
    "spell": spell_command.run,
    "takes": takes_command.run,
}
