"""The builder against bare insertion of the same rows, and against ten times the diagrams (with --full)."""

import sqlite3
import sys
import tempfile
from contextlib import closing
from pathlib import Path

from qhb_builder import build, store
from timing import command, header, row, timed


def insertion(source, target):
    """Only inserting the rows and edges, with their indexes, in one transaction."""
    with closing(sqlite3.connect(source)) as db:
        rows, edges = (db.execute(f"SELECT * FROM {table}").fetchall() for table in ("diagrams", "inputs"))

    def work():
        with store.connect(target) as db, store.transaction(db):
            db.execute(f"PRAGMA cache_size = -{build.CACHE_KIB}")
            db.executemany(f"INSERT INTO diagrams VALUES ({', '.join('?' * len(rows[0]))})", rows)
            db.executemany("INSERT INTO inputs VALUES (?, ?, ?)", edges)

    return timed(work)


def main(folder):
    header("Command", "Diagrams", "Time", "Memory", "File")
    lines = ["build", "build --order 6 --jobs 1", "build --order 6"] + ["build --order 7"] * ("--full" in sys.argv)
    for number, line in enumerate(lines):
        path = folder / f"{number}.db"
        seconds, memory = command(line, path)
        with closing(sqlite3.connect(path)) as db:
            count = db.execute("SELECT count(*) FROM diagrams WHERE kind != 'leaf'").fetchone()[0]
        row(f"`qhb {line}`", f"{count:,}", seconds, f"{memory:.0f} MB", f"{path.stat().st_size / 2**20:.0f} MB")
    row("only inserting the rows of order 6", "", insertion(folder / "1.db", folder / "bare.db"), "", "")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(temporary))
