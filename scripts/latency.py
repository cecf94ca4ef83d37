"""Measure the daemon through a real MIDI port, beside a bare bridge that spells nothing.

Exits with 1 if it could not measure. A missed target is reported, and is no failure.
"""

import argparse
import importlib.util
import json
import math
import signal
import sys
from pathlib import Path

from realtime.cli import demo
from realtime.files.errors import FileError, blaming
from realtime.files.midi import Performance, read_midi
from realtime.ports import BACKENDS, PortError
from realtime.ports.echoes import is_key_down
from timing import report
from timing.clock import MeasurementError
from timing.scenarios import NEED_OWN_DAEMON, SCENARIOS, Settings

PERIODS = [2**power for power in range(4, 12)]


def parse() -> argparse.Namespace:
    listing = "\n".join(f"  {name:<13}{run.__doc__}" for name, run in SCENARIOS.items())
    parser = argparse.ArgumentParser(
        description=__doc__,
        epilog=f"scenarios:\n{listing}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    add("scenarios", nargs="*", metavar="SCENARIO", help="or 'all' (default: performance)")
    add("--midi", nargs="+", metavar="FILE", default=[], help="pieces (default: the demo piece)")
    add("--seconds", type=float, help="for each piece or scenario (default: 20 to 120)")
    add("--url", help="measure the running daemon that printed this URL")
    add("--backend", choices=BACKENDS, help="use this MIDI system, not a private JACK server")
    add("--period", type=int, choices=PERIODS, default=64, metavar="FRAMES", help="of that server")
    add("--json", type=Path, metavar="PATH", help="write the results as JSON")
    add("--plot", type=Path, metavar="PATH", help="draw the delays, as PNG, SVG or PDF")
    args = parser.parse_args()
    possible = [name for name in SCENARIOS if not (args.url and name in NEED_OWN_DAEMON)]
    args.scenarios = possible if "all" in args.scenarios else args.scenarios or ["performance"]
    for name in args.scenarios:
        if name not in possible:
            parser.error(f"cannot run {name!r}: choose from {', '.join(possible)}")
    if args.seconds is not None and not 0.5 <= args.seconds < math.inf:
        parser.error("--seconds must be 0.5 or more")
    for path in filter(None, (args.json, args.plot)):
        if not path.parent.is_dir():
            parser.error(f"there is no folder {path.parent}")
    if args.plot and args.plot.suffix.lower() not in (".png", ".svg", ".pdf"):
        parser.error("--plot must end in .png, .svg or .pdf")
    if args.plot and importlib.util.find_spec("matplotlib") is None:
        parser.error("--plot needs matplotlib: install midispell[bench]")
    return args


def read_piece(path: str) -> Performance:
    piece = read_midi(path)
    if not any(is_key_down(message) for _, message in piece.messages):
        raise FileError(path, "it has no notes")
    return piece


def measure(args: argparse.Namespace) -> None:
    pieces = [read_piece(path) for path in args.midi] or [demo.performance()]
    settings = Settings(pieces, args.seconds, args.url, args.backend, args.period)
    print(report.machine())
    results = {}
    for name in args.scenarios:
        print(f"\n{name}: {SCENARIOS[name].__doc__}", flush=True)
        results[name] = SCENARIOS[name](settings)
        print(*report.lines(results[name]), sep="\n", flush=True)
    if args.json:
        with blaming(args.json):
            args.json.write_text(json.dumps(report.as_json(results), indent=2) + "\n")
    if args.plot:
        with blaming(args.plot):
            report.plot(results, args.plot)


def main() -> None:
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # Leave no server behind.
    try:
        measure(parse())
    except (FileError, MeasurementError, PortError) as error:
        sys.exit(f"latency: {error}")
    except KeyboardInterrupt:
        sys.exit(130)


if __name__ == "__main__":
    main()
