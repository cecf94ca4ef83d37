"""The `midispell` command: its options, and what each subcommand does."""

from realtime.cli.commands import main

__all__ = ["main"]
