"""The takes on disk, in one SQLite file. docs/takes.md has its format.

Every call opens the file anew and is one transaction, so daemons and commands can share it, and a
crash leaves it as it was after the last call. Calls wait for the disk: keep them off the loop.
"""

import contextlib
import json
import math
import os
import sqlite3
import threading
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from realtime.engine.take import NOTE, PEDAL, Entry, Passage, Take
from realtime.notation.note import Fields
from spellers.keys import KEYS, NO_KEY

FILE_NAME = "takes.sqlite"
FORMAT = 1
APPLICATION = int.from_bytes(b"MSPL")
LOCKED_S = 5.0  # How long to wait for another program that is writing.
CHECK_S = 0.7  # The search for damage stops then, so that it holds up no saving.

_SCHEMA = [
    """CREATE TABLE takes (
        number INTEGER PRIMARY KEY, id TEXT NOT NULL UNIQUE, title TEXT, started REAL,
        seconds REAL NOT NULL, notes INTEGER NOT NULL, key TEXT NOT NULL, until_ms REAL NOT NULL
    )""",
    """CREATE TABLE notes (
        take INTEGER REFERENCES takes ON DELETE CASCADE, id INTEGER, down_ms REAL NOT NULL,
        up_ms REAL, midi INTEGER NOT NULL, velocity INTEGER NOT NULL, channel INTEGER NOT NULL,
        name TEXT NOT NULL, fixed_key TEXT, PRIMARY KEY (take, id)
    ) WITHOUT ROWID""",
    """CREATE TABLE pedal (
        take INTEGER REFERENCES takes ON DELETE CASCADE, ms REAL, down INTEGER NOT NULL,
        PRIMARY KEY (take, ms)
    ) WITHOUT ROWID""",
    """CREATE TABLE passages (
        take INTEGER REFERENCES takes ON DELETE CASCADE, number INTEGER, started REAL,
        first INTEGER NOT NULL, last INTEGER NOT NULL, first_bar INTEGER NOT NULL,
        last_bar INTEGER NOT NULL, revision INTEGER NOT NULL, hints TEXT NOT NULL, meter TEXT,
        grid BLOB NOT NULL, PRIMARY KEY (take, number)
    )""",
    f"PRAGMA application_id = {APPLICATION}",
    f"PRAGMA user_version = {FORMAT}",
]
_ENTRY = "id, title, started, seconds, notes, key"
_KEY_NAMES: dict[int, str | None] = {NO_KEY: None, **dict(enumerate(map(str, KEYS)))}
_KEY_NUMBERS = {name: number for number, name in _KEY_NAMES.items()}


class StoreError(Exception):
    """The store cannot be used just now. `str()` gives the cause."""


class UnusableStore(StoreError):
    """It is damaged, or from a later release. Nothing must be written to it."""


class NotFound(LookupError):
    """There is no such take, passage or note. `str()` says which."""


def no_take(take_id: str) -> NotFound:
    return NotFound(f"there is no take {take_id[:40]!r}")


def no_passage(number: int) -> NotFound:
    return NotFound(f"the take has no passage {number}")


def passage_of(take: Take, number: int) -> Passage:
    for passage in take.passages:
        if passage.number == number:
            return passage
    raise no_passage(number)


def default_folder() -> Path:
    import platformdirs

    return platformdirs.user_data_path("midispell", appauthor=False)


class Store(NamedTuple):
    """Each method raises StoreError, and NotFound for an id that is not there."""

    folder: Path

    @property
    def path(self) -> Path:
        return self.folder / FILE_NAME

    def check(self) -> None:
        """Look for damage."""
        with self._open() as db:
            patience = threading.Timer(CHECK_S, db.interrupt)
            patience.start()
            try:
                (verdict,) = db.execute("PRAGMA quick_check(1)").fetchone()
            except sqlite3.OperationalError as error:
                if error.sqlite_errorcode != sqlite3.SQLITE_INTERRUPT:
                    raise
                verdict = "ok"
            finally:
                patience.cancel()
                patience.join()
        if verdict != "ok":
            raise self._damaged()

    def entries(self) -> list[Entry]:
        """Newest first."""
        with self._open() as db:
            rows = db.execute(f"SELECT {_ENTRY} FROM takes ORDER BY started DESC, number DESC")
            return [*map(Entry._make, rows)]

    def outline(self, take_id: str) -> Take:
        """A take without its notes and pedalling."""
        with self._open() as db:
            return _outline(db, _number(db, take_id))

    def read(self, take_id: str) -> Take:
        with self._open() as db:
            number = _number(db, take_id)
            notes = db.execute("SELECT * FROM notes WHERE take = ? ORDER BY id", [number])
            pedal = db.execute("SELECT ms, down FROM pedal WHERE take = ? ORDER BY ms", [number])
            return _outline(db, number)._replace(
                notes=b"".join(map(_packed_note, notes)),
                pedal=b"".join(PEDAL.pack(*row) for row in pedal),
            )

    def save(self, take: Take) -> bool:
        """Add what is new in a take. Returns whether the store had the take before."""
        with self._open(write=True, create=True) as db:
            had = db.execute("SELECT 1 FROM takes WHERE id = ?", [take.entry.id]).fetchone()
            db.execute(
                f"""INSERT INTO takes ({_ENTRY}, until_ms) VALUES (?, ?, ?, ?, ?, ?, ?)
                ON CONFLICT (id) DO UPDATE SET title = coalesce(excluded.title, title),
                    seconds = excluded.seconds, notes = excluded.notes, key = excluded.key,
                    until_ms = excluded.until_ms""",
                [*take.entry, take.until],
            )
            number = _number(db, take.entry.id)
            for table, width, rows in [
                ("notes", 8, map(_note_row, NOTE.iter_unpack(take.notes))),
                ("pedal", 2, PEDAL.iter_unpack(take.pedal)),
                ("passages", 10, map(_passage_row, take.passages)),
            ]:
                db.executemany(f"REPLACE INTO {table} VALUES ({number}{', ?' * width})", rows)
        return bool(had)

    def rename(self, take_id: str, title: str) -> None:
        with self._open(write=True) as db:
            db.execute("UPDATE takes SET title = ? WHERE number = ?", [title, _number(db, take_id)])

    def revise(self, take_id: str, passage: int, hints: Fields) -> Take:
        """Replace a passage's hints. Returns the new `outline`."""
        with self._open(write=True) as db:
            number = _number(db, take_id)
            db.execute(
                """UPDATE passages SET hints = ?, revision = revision + 1
                WHERE take = ? AND number = ?""",
                [json.dumps(hints), number, passage],
            )
            return _outline(db, number)

    def delete(self, take_id: str) -> None:
        with self._open(write=True) as db:
            db.execute("DELETE FROM takes WHERE number = ?", [_number(db, take_id)])

    @contextlib.contextmanager
    def _open(self, write: bool = False, create: bool = False) -> Iterator[sqlite3.Connection]:
        """One transaction. A store that is not there yet reads as an empty one."""
        try:
            if create and not self.path.exists():
                self.folder.mkdir(0o700, parents=True, exist_ok=True)
                os.close(os.open(self.path, os.O_CREAT | os.O_WRONLY, 0o600))
            with contextlib.ExitStack() as stack:
                db = None
                if self.path.exists():
                    db = stack.enter_context(_transaction(self.path, write))
                if db is None or not self._has_tables(db):
                    if db is None or not create:
                        db = stack.enter_context(_transaction(":memory:", write))
                    for statement in _SCHEMA:
                        db.execute(statement)
                yield db
        except (OSError, sqlite3.OperationalError) as error:
            cause = getattr(error, "strerror", None) or error
            raise StoreError(f"cannot use {self.path}: {cause}") from None
        except sqlite3.DatabaseError:
            raise self._damaged() from None

    def _has_tables(self, db: sqlite3.Connection) -> bool:
        (application,), (version,), (tables,) = (
            db.execute(query).fetchone()
            for query in ("PRAGMA application_id", "PRAGMA user_version", "PRAGMA schema_version")
        )
        if version > FORMAT:
            raise UnusableStore(
                f"{self.path} is from a newer midispell, and is left as it is: "
                "upgrade, or choose another folder with --takes"
            )
        if tables and (application, version) != (APPLICATION, FORMAT):
            raise self._damaged()
        return bool(tables)

    def _damaged(self) -> UnusableStore:
        return UnusableStore(
            f"{self.path} is damaged or holds no takes, and is left as it is: "
            "move it away and start again, or choose another folder with --takes"
        )


@contextlib.contextmanager
def _transaction(path: Path | str, write: bool) -> Iterator[sqlite3.Connection]:
    with contextlib.closing(sqlite3.connect(path, LOCKED_S, isolation_level=None)) as db:
        db.execute("PRAGMA foreign_keys = ON")
        db.execute("PRAGMA secure_delete = ON")  # A deleted take leaves no trace in the file.
        db.execute("BEGIN IMMEDIATE" if write else "BEGIN")
        yield db
        db.commit()


def _number(db: sqlite3.Connection, take_id: str) -> int:
    row = db.execute("SELECT number FROM takes WHERE id = ?", [ascii(take_id)[1:-1]]).fetchone()
    if row is None:
        raise no_take(take_id)
    return int(row[0])


def _outline(db: sqlite3.Connection, number: int) -> Take:
    query = f"SELECT {_ENTRY}, until_ms FROM takes WHERE number = ?"
    *entry, until = db.execute(query, [number]).fetchone()
    rows = db.execute("SELECT * FROM passages WHERE take = ? ORDER BY number", [number])
    passages = [*map(_passage, rows)]
    if passages:  # After a crash, the notes of the bars that were open belong to it too.
        (last,) = db.execute("SELECT max(id) FROM notes WHERE take = ?", [number]).fetchone()
        ends = [*(each.first - 1 for each in passages[1:]), last]
        passages = [each._replace(last=end) for each, end in zip(passages, ends, strict=True)]
    return Take(Entry(*entry), until, b"", b"", tuple(passages))


def _note_row(note: tuple[Any, ...]) -> tuple[Any, ...]:
    note_id, down, up, *played, name, key = note
    up = None if up == math.inf else up
    return note_id, down, up, *played, name.rstrip(b"\0").decode(), _KEY_NAMES[key]


def _packed_note(row: tuple[Any, ...]) -> bytes:
    _, note_id, down, up, *played, name, key = row
    up = math.inf if up is None else up
    return NOTE.pack(note_id, down, up, *played, name.encode(), _KEY_NUMBERS[key])


def _passage_row(passage: Passage) -> tuple[Any, ...]:
    meter = passage.meter and "{}/{}".format(*passage.meter)
    hints = json.dumps(passage.hints)
    return *passage[:4], *passage.bars, passage.revision, hints, meter, passage.grid


def _passage(row: tuple[Any, ...]) -> Passage:
    _, number, started, first, last, first_bar, last_bar, revision, hints, meter, grid = row
    meter = meter and tuple(map(int, meter.split("/")))
    bars = first_bar, last_bar
    return Passage(
        number, started, first, last, bars, revision, True, json.loads(hints), meter, grid
    )
