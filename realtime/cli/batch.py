"""One call of `midispell spell`: whatever fails gets its line, and the rest is still done."""

import itertools
import logging
import sys
from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path

from tqdm import tqdm
from tqdm.contrib.logging import logging_redirect_tqdm

from realtime.cli.output import drafting, has_content, spare_name
from realtime.cli.plan import InputFile, Job, find_inputs, identity, is_folder, plan
from realtime.cli.spell_command import SCORE_OPTIONS
from realtime.cli.spelling import Method, spell_notes
from realtime.files.errors import FileError, FormatError, blaming
from realtime.files.formats import format_of, writer_of
from realtime.files.reading import read_notes
from realtime.files.recording import Spelled
from realtime.files.source import STANDARD_INPUT, name_of
from spellers.jit import before_compiling

log = logging.getLogger(__name__)

FAILED, MISUSED = 1, 2


def spell_files(arguments: Namespace) -> int:
    """Do what the arguments of `spell` ask, and return the exit status."""
    if sys.stderr.isatty():
        before_compiling.append(_announce_compiling)
    try:
        batch = _Batch(arguments)
    except ValueError as error:
        log.error("%s", error)
        return MISUSED
    return batch.run()


def _announce_compiling() -> None:
    before_compiling.remove(_announce_compiling)
    log.info("compiling the speller for this machine; later runs are quick")


def _check_score_options(arguments: Namespace, output_format: str) -> None:
    """Raises ValueError."""
    values = {name: getattr(arguments, name.replace("-", "_")) for name in SCORE_OPTIONS}
    given = [name for name, value in values.items() if value is not None and value is not False]
    if given and output_format != "musicxml":
        raise ValueError(f"--{given[0]} is for scores: add --format musicxml")
    if given:
        from realtime.transcription import Hints, check_hints

        check_hints([], Hints(arguments.meter, arguments.tempo, upbeat=arguments.upbeat))


def _with_score(spelled: Spelled, arguments: Namespace) -> Spelled:
    """Tables do not wait for the models of a score to load. Raises FormatError."""
    from realtime.transcription import HintError, Hints, musicxml
    from realtime.transcription.from_file import ScoreOptions, score_of_file

    hints = Hints(arguments.meter, arguments.tempo, upbeat=arguments.upbeat)
    options = ScoreOptions(
        hints, arguments.free_bars, arguments.layout or "piano", arguments.symbols
    )
    try:
        score, remarks = score_of_file(spelled, options)
    except HintError as error:
        raise FormatError(str(error)) from None
    spelled.notes.remarks.extend(remarks)
    return spelled._replace(score=musicxml(score, Path(spelled.file).stem))


class _Batch:
    """Raises ValueError for a wrong option, before it reads or writes anything."""

    def __init__(self, arguments: Namespace) -> None:
        paths, output = arguments.files, arguments.output
        if not paths and (sys.stdin is None or sys.stdin.isatty()):
            raise ValueError("no file to spell: name one, or pipe one in")
        if output == "":
            raise ValueError("--output is empty: give a path, or leave the option out")
        self._failures = 0
        self._channels, self._encoding = arguments.channels, arguments.encoding
        choices = arguments.algorithm, arguments.key, arguments.lean, arguments.file_keys
        self._method = Method(*choices, dict(arguments.parameter))
        self._method.check()
        self._to_folder = is_folder(output)
        self._format = format_of(None if self._to_folder else output, arguments.format)
        self._arguments = arguments
        _check_score_options(arguments, self._format)
        self._write = writer_of(self._format)
        inputs = [each for path in paths or [STANDARD_INPUT] for each in self._find(path, output)]
        self._originals = {identity(each.path) for each in inputs} - {None}
        self._jobs = plan(inputs, output, f".{self._format}")
        if self._format == "musicxml" and len(inputs) > 1 and not self._to_folder:
            raise ValueError(
                "a MusicXML file holds one piece: give a folder, as in --output scores/"
            )

    def run(self) -> int:
        count = sum(len(job.inputs) for job in self._jobs)
        # With None, tqdm draws only on a terminal.
        bar = tqdm(total=count, unit="file", leave=False, disable=None if count > 1 else True)
        with bar, logging_redirect_tqdm():
            for job in self._jobs:
                try:
                    self._do(job, bar)
                except FileError as error:
                    self._fail(error)
        return FAILED if self._failures else 0

    def _find(self, path: str, output: str | None) -> list[InputFile]:
        try:
            return find_inputs(path, output)
        except FileError as error:
            self._fail(error)
            return []

    def _do(self, job: Job, bar: tqdm) -> None:
        if job.target and identity(job.target) in self._originals:
            raise FileError(job.target, "this would overwrite an input: choose another --output")
        results = self._results(job.inputs, bar)
        first = next(results, None)
        if first is None:
            return
        with drafting(job.target, make_folder=self._to_folder) as draft:
            self._write(draft.file, itertools.chain([first], results))
            is_partial = self._failures and not self._to_folder
            if is_partial and draft.target and has_content(draft.target):
                # The earlier result may hold what the failed input can no longer give.
                draft.target = spare_name(draft.target)
                log.warning("%s is kept as it was; the rest is in %s", job.target, draft.target)

    def _results(self, paths: list[str], bar: tqdm) -> Iterator[Spelled]:
        for path in paths:
            try:
                spelled = self._spell(path, one_of_many=len(paths) > 1)
            except FileError as error:
                self._fail(error)
            else:
                for remark in spelled.notes.remarks:
                    log.warning("%s: %s", spelled.file, remark)
                yield spelled
            bar.update()

    def _spell(self, path: str, one_of_many: bool) -> Spelled:
        notes = read_notes(path, self._channels, self._encoding)
        spelled = spell_notes(notes, name_of(path), self._method, one_of_many)
        if self._format == "musicxml":
            with blaming(name_of(path)):
                return _with_score(spelled, self._arguments)
        return spelled

    def _fail(self, error: FileError) -> None:
        log.error("%s", error)
        self._failures += 1
