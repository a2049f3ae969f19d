"""The catalogue file: connections that turn SQLite's failures into one-line errors, and transactions.

The file uses a rollback journal rather than WAL, so it stays a single file that works on network and read-only disks.
A file of an older format is read as it stands, and is migrated by the first transaction that writes to it.
"""

import os
import sqlite3
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path, PurePath
from typing import Any
from urllib.parse import quote

from qhb_builder import failures
from qhb_builder.errors import InputError

APPLICATION_ID = int.from_bytes(b"QHB1", "big")
FORMAT_VERSION = 2
WAIT_SECONDS = 3600.0
QUIET_WAIT = 1.0
DEAF_WAIT = 0.2
"""For a lock, in seconds: in all, before that is said, and within SQLite at a time."""


class _Connection(sqlite3.Connection):
    """It waits for a lock in Python, where Ctrl-C is heard. A statement that meets a lock has done nothing."""

    path: Path
    wait: float
    say: Callable[[str], None] | None

    def execute(self, sql: str, parameters: Any = (), /) -> sqlite3.Cursor:
        start = time.monotonic()
        while True:
            try:
                return super().execute(sql, parameters)
            except sqlite3.OperationalError as error:
                waited = time.monotonic() - start
                if not failures.is_busy(error):
                    raise
                if failures.lacks_locks(self.path.parent):
                    raise failures.without_locks(self.path) from None
                if waited > self.wait:
                    raise
            if self.say and waited > QUIET_WAIT:
                self.say(f"waiting for another process, which keeps {self.path} locked (Ctrl-C stops this one)")
                self.say = None
            time.sleep(DEAF_WAIT / 10)


def address(path: PurePath, options: str) -> str:
    """SQLite takes no host in a URI, so a Windows share keeps its server in the path."""
    text = quote(path.as_posix(), safe="/:", errors="surrogateescape")
    return f"file://{'' if text.startswith('/') else '/'}{text}?{options}"


@contextmanager
def connect(
    path: Path, *, wait: float = WAIT_SECONDS, read_only: bool = False, say: Callable[[str], None] | None = None
) -> Iterator[sqlite3.Connection]:
    """Open a catalogue, creating an empty one if there is no file. `say` is told when it has to wait."""
    if os.path.isdir(path):
        raise InputError(f"{path} is a folder; give the path of a catalogue file, such as {path / 'qhb.db'}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder of {path} ({error.strerror}); choose another with --db") from None
    uri = address(path.absolute(), "mode=ro" if read_only else "mode=rwc")
    try:
        with closing(
            sqlite3.connect(uri, timeout=DEAF_WAIT, isolation_level=None, uri=True, factory=_Connection)
        ) as db:
            db.path = path
            db.wait = wait
            db.say = say
            _admit(db, path)
            yield db
    except sqlite3.Error as error:
        raise failures.explained(error, path) from error


@contextmanager
def transaction(db: sqlite3.Connection) -> Iterator[None]:
    """Write to a catalogue in the present format. A migration stands or falls with the write that needed it."""
    with _write_lock(db):
        _migrate(db)
        yield


def _migrate(db: sqlite3.Connection) -> None:
    """Bring the file to the present format. The write lock must be held, or another process may get there first."""
    (version,) = db.execute("PRAGMA user_version").fetchone()
    if version == FORMAT_VERSION:
        return
    if version > FORMAT_VERSION:  # a newer qhb has migrated it since it was opened
        raise _unknown_format("the file now", version)
    db.execute(f"PRAGMA user_version = {FORMAT_VERSION}")  # a read-only file is refused here, before the slow import
    from qhb_builder import schema

    schema.take_steps(db, version)


@contextmanager
def _write_lock(db: sqlite3.Connection) -> Iterator[None]:
    """All or nothing, with other writers kept out from the start."""
    db.execute("BEGIN IMMEDIATE")
    try:
        yield
        db.execute("COMMIT")
    finally:
        if db.in_transaction:
            db.execute("ROLLBACK")


def is_catalogue(path: str | Path) -> bool:
    """Whether a file says that it is a catalogue.

    It is asked through SQLite: closing a plain handle would drop its locks.
    """
    try:
        with closing(sqlite3.connect(address(Path(path).absolute(), "immutable=1"), uri=True)) as db:
            return db.execute("PRAGMA application_id").fetchone()[0] == APPLICATION_ID
    except sqlite3.Error:
        return False


def _admit(db: sqlite3.Connection, path: Path) -> None:
    identity = "SELECT *, (SELECT count(*) FROM sqlite_master) FROM pragma_application_id, pragma_user_version"
    if db.execute(identity).fetchone() == (0, 0, 0):
        if path.stat().st_size == 1:  # SQLite takes any file of one byte for an empty database
            raise failures.foreign(path)
        with _write_lock(db):
            if db.execute(identity).fetchone() == (0, 0, 0):
                db.execute(f"PRAGMA application_id = {APPLICATION_ID}")
                _migrate(db)
    application, version, _ = db.execute(identity).fetchone()
    if application != APPLICATION_ID:
        raise failures.foreign(path)
    if not 1 <= version <= FORMAT_VERSION:
        raise _unknown_format(path, version)
    if path.stat().st_size % db.execute("PRAGMA page_size").fetchone()[0]:  # SQLite would pad the last page
        raise failures.corrupt(path, "it is cut short")


def _unknown_format(file: Path | str, version: int) -> InputError:
    return InputError(
        f"{file} has catalogue format {version} and this qhb reads formats 1 to {FORMAT_VERSION};"
        " upgrade qhb, or choose another file with --db"
    )
