"""The catalogue file: its schema, and connections that turn SQLite's failures into one-line errors.

The file uses a rollback journal rather than WAL, so it stays a single file that works on network and read-only disks.
"""

import os
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from qhb_builder.errors import CatalogueError, InputError, QhbError

APPLICATION_ID = int.from_bytes(b"QHB1", "big")
FORMAT_VERSION = 1
WAIT_SECONDS = 3600.0

SCHEMA = (
    """CREATE TABLE diagrams (
    id INTEGER PRIMARY KEY,
    hash TEXT NOT NULL,
    notation TEXT NOT NULL,
    kind TEXT NOT NULL,
    "order" INTEGER NOT NULL,
    root_mixer INTEGER,
    mixers TEXT NOT NULL,
    leaves TEXT NOT NULL,
    label TEXT,
    label_A INTEGER,
    label_xi INTEGER,
    counting_factor TEXT NOT NULL,
    counting_factor_real REAL NOT NULL,
    bond_counts TEXT
)""",
    """CREATE TABLE inputs (
    parent INTEGER NOT NULL REFERENCES diagrams(id),
    child INTEGER NOT NULL REFERENCES diagrams(id),
    times INTEGER NOT NULL,
    PRIMARY KEY (parent, child)
) WITHOUT ROWID""",
    """CREATE TABLE families (
    first_id INTEGER PRIMARY KEY,
    size INTEGER NOT NULL,
    kind TEXT NOT NULL,
    "order" INTEGER NOT NULL,
    mixers TEXT NOT NULL,
    leaves TEXT NOT NULL,
    label TEXT,
    label_A INTEGER,
    label_xi INTEGER,
    UNIQUE (leaves, mixers)
)""",
    """CREATE TABLE lookups (
    key TEXT PRIMARY KEY,
    request TEXT NOT NULL,
    revision INTEGER NOT NULL,
    checksum TEXT NOT NULL
)""",
    """CREATE TABLE terms (
    id INTEGER PRIMARY KEY,
    quantity TEXT NOT NULL,
    frame TEXT NOT NULL,
    model TEXT NOT NULL,
    "order" INTEGER NOT NULL,
    operator TEXT NOT NULL,
    expression TEXT NOT NULL,
    series TEXT NOT NULL,
    lookup TEXT NOT NULL REFERENCES lookups(key)
)""",
    "CREATE UNIQUE INDEX diagrams_hash ON diagrams (hash)",
    'CREATE INDEX diagrams_kind ON diagrams (kind, "order")',
    'CREATE INDEX diagrams_order ON diagrams ("order")',
    "CREATE INDEX diagrams_leaves ON diagrams (leaves)",
    "CREATE INDEX diagrams_mixers ON diagrams (mixers)",
    "CREATE INDEX inputs_child ON inputs (child)",
    "CREATE INDEX terms_lookup ON terms (lookup)",
)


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
        with transaction(db):
            if db.execute(identity).fetchone() == (0, 0, 0):
                for statement in SCHEMA:
                    db.execute(statement)
                db.execute(f"PRAGMA application_id = {APPLICATION_ID}")
                db.execute(f"PRAGMA user_version = {FORMAT_VERSION}")
    application, version, _ = db.execute(identity).fetchone()
    if application != APPLICATION_ID:
        raise _foreign(path)
    if version != FORMAT_VERSION:
        raise InputError(
            f"{path} has catalogue format {version} and this qhb reads format {FORMAT_VERSION};"
            " upgrade qhb, or choose another file with --db"
        )
    if path.stat().st_size % 512:  # SQLite notices missing pages, but pads a last page that is cut short
        raise _unreadable(path, "it is cut short")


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
