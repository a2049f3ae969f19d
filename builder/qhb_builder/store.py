"""The catalogue file: connections that turn SQLite's failures into one-line errors, and transactions.

The file uses a rollback journal rather than WAL, so it stays a single file that works on network and read-only disks.
A file of an older format is read as it stands, and is migrated by the first transaction that writes to it.
"""

import os
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from qhb_builder.errors import CatalogueError, InputError, QhbError

APPLICATION_ID = int.from_bytes(b"QHB1", "big")
FORMAT_VERSION = 2
WAIT_SECONDS = 3600.0


class UnwritableError(CatalogueError):
    """The catalogue is sound, but read-only, locked, or on a full disk."""


def damaged(what: str) -> CatalogueError:
    return CatalogueError(f"the catalogue is damaged: {what}; run `qhb check`, which says how to repair it")


@contextmanager
def connect(path: Path, *, wait: float = WAIT_SECONDS, read_only: bool = False) -> Iterator[sqlite3.Connection]:
    """Open a catalogue, creating an empty one if there is no file."""
    if os.path.isdir(path):
        raise InputError(f"{path} is a folder; give the path of a catalogue file, such as {path / 'qhb.db'}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder of {path} ({error.strerror}); choose another with --db") from None
    address = f"{path.absolute().as_uri()}?mode={'ro' if read_only else 'rwc'}"
    try:
        with closing(sqlite3.connect(address, timeout=wait, isolation_level=None, uri=True)) as db:
            _admit(db, path)
            yield db
    except sqlite3.Error as error:
        raise _explain(error, path) from error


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
        with closing(sqlite3.connect(f"{Path(path).absolute().as_uri()}?immutable=1", uri=True)) as db:
            return db.execute("PRAGMA application_id").fetchone()[0] == APPLICATION_ID
    except sqlite3.Error:
        return False


def _admit(db: sqlite3.Connection, path: Path) -> None:
    identity = "SELECT *, (SELECT count(*) FROM sqlite_master) FROM pragma_application_id, pragma_user_version"
    if db.execute(identity).fetchone() == (0, 0, 0):
        if path.stat().st_size == 1:  # SQLite takes any file of one byte for an empty database
            raise _foreign(path)
        with _write_lock(db):
            if db.execute(identity).fetchone() == (0, 0, 0):
                db.execute(f"PRAGMA application_id = {APPLICATION_ID}")
                _migrate(db)
    application, version, _ = db.execute(identity).fetchone()
    if application != APPLICATION_ID:
        raise _foreign(path)
    if not 1 <= version <= FORMAT_VERSION:
        raise _unknown_format(path, version)
    if path.stat().st_size % 512:  # SQLite notices missing pages, but pads a last page that is cut short
        raise _unreadable(path, "it is cut short")


def _unknown_format(file: Path | str, version: int) -> InputError:
    return InputError(
        f"{file} has catalogue format {version} and this qhb reads formats 1 to {FORMAT_VERSION};"
        " upgrade qhb, or choose another file with --db"
    )


def _foreign(path: Path) -> InputError:
    return InputError(f"{path} is not a qhb catalogue, and was left as it is; choose another file with --db")


def _unreadable(path: Path, reason: object) -> CatalogueError:
    return CatalogueError(f"{path} is damaged or truncated ({reason}); delete it, and `qhb build` makes it again")


def _explain(error: sqlite3.Error, path: Path) -> QhbError:
    code = getattr(error, "sqlite_errorcode", 0) & 0xFF
    if code == sqlite3.SQLITE_NOTADB:
        return _foreign(path)
    if code == sqlite3.SQLITE_READONLY:
        return UnwritableError(
            f"{path} is read-only and lacks diagrams that this needs;"
            " put them in a file that you can write, with --db PATH or $QHB_DB (a copy of this one will do)"
        )
    if code == sqlite3.SQLITE_CANTOPEN:
        return UnwritableError(f"cannot open or write {path}; check its permissions, or choose another file with --db")
    if code in (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED):
        return UnwritableError(f"another process keeps {path} locked; wait for it, or choose another file with --db")
    if code in (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR):
        return UnwritableError(f"cannot write {path} ({error}); free some disk space and run again: nothing is lost")
    return _unreadable(path, error)
