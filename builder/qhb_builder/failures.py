"""SQLite's failures as one line with their true cause. Only a file that is known to be corrupt is to be deleted."""

import errno
import sqlite3
from pathlib import Path

from qhb_builder.errors import CatalogueError, InputError, QhbError

ELSEWHERE = "choose another file with --db"
_OF_LOCKS = {"SQLITE_IOERR_LOCK", "SQLITE_IOERR_RDLOCK", "SQLITE_IOERR_UNLOCK", "SQLITE_IOERR_CHECKRESERVEDLOCK"}
_OF_SPACE = {"SQLITE_FULL", "SQLITE_IOERR_WRITE", "SQLITE_IOERR_TRUNCATE", "SQLITE_IOERR_FSYNC"}


class UnwritableError(CatalogueError):
    """The catalogue is sound, but read-only, locked, or on a disk that fails."""


def damaged(what: str) -> CatalogueError:
    return CatalogueError(f"the catalogue is damaged: {what}; run `qhb check`, which says how to repair it")


def foreign(path: Path) -> InputError:
    return InputError(f"{path} is not a qhb catalogue, and was left as it is; {ELSEWHERE}")


def corrupt(path: Path, reason: object) -> CatalogueError:
    return CatalogueError(f"{path} is damaged or truncated ({reason}); delete it, and `qhb build` makes it again")


def without_locks(path: Path) -> UnwritableError:
    return UnwritableError(
        f"the disk of {path} has no file locks, which SQLite needs; keep the catalogue on a local disk, with --db PATH"
        " or $QHB_DB"
    )


def lacks_locks(folder: Path) -> bool:
    """SQLite takes a lock that the disk refuses for one that another process holds.

    A file of its own is tried, since closing a second handle on the catalogue would drop its locks.
    """
    try:
        import fcntl
        import tempfile

        with tempfile.TemporaryFile(dir=folder) as probe:
            fcntl.lockf(probe, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except ImportError:
        return False
    except OSError as error:
        return error.errno in (errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP)
    return False


def is_busy(error: sqlite3.Error) -> bool:
    return getattr(error, "sqlite_errorcode", 0) & 0xFF == sqlite3.SQLITE_BUSY


def explained(error: sqlite3.Error, path: Path) -> QhbError:
    name = getattr(error, "sqlite_errorname", "")
    if name in _OF_LOCKS:
        return without_locks(path)
    if name in _OF_SPACE:
        return UnwritableError(
            f"cannot write {path} ({error}), most likely for a full disk or quota;"
            " free some disk space and run again: nothing is lost"
        )
    match getattr(error, "sqlite_errorcode", 0) & 0xFF:
        case sqlite3.SQLITE_NOTADB:
            return foreign(path)
        case sqlite3.SQLITE_CORRUPT:
            return corrupt(path, error)
        case sqlite3.SQLITE_READONLY:
            place = "is in a read-only folder" if name == "SQLITE_READONLY_DIRECTORY" else "is read-only"
            need = "holds a build that was cut off" if name.endswith("ROLLBACK") else "lacks diagrams that this needs"
            return UnwritableError(
                f"{path} {place} and {need}; use a file that you can write, with --db PATH or $QHB_DB"
                " (a copy of this one will do)"
            )
        case sqlite3.SQLITE_CANTOPEN | sqlite3.SQLITE_PERM:
            return UnwritableError(f"cannot open or write {path}; check its permissions, or {ELSEWHERE}")
        case sqlite3.SQLITE_BUSY | sqlite3.SQLITE_LOCKED:
            return UnwritableError(f"another process keeps {path} locked; wait for it, or {ELSEWHERE}")
        case sqlite3.SQLITE_IOERR:
            return UnwritableError(f"the disk of {path} failed ({name}); check it and its connection, or {ELSEWHERE}")
    return CatalogueError(f"SQLite cannot use {path} ({error}), and left it as it is; {ELSEWHERE}")
