"""The cost of building a catalogue, against only inserting the same rows. With --full, order 7 is built too."""

import sqlite3
import sys
import tempfile
from contextlib import closing
from pathlib import Path

from qhb_builder import build, store
from timing import command, header, row, timed


def insertion_time(source, target):
    """The seconds to insert the rows of one catalogue into a new one, with their indexes, in one transaction.

    No builder that writes through SQLite can be faster than this.
    """
    with closing(sqlite3.connect(source)) as db:
        diagrams = db.execute("SELECT * FROM diagrams").fetchall()
        edges = db.execute("SELECT * FROM inputs").fetchall()
    placeholders = ", ".join("?" for _ in diagrams[0])

    def insert():
        with store.connect(target) as db, store.transaction(db):
            db.execute(f"PRAGMA cache_size = -{build.CACHE_KIB}")
            db.executemany(f"INSERT INTO diagrams VALUES ({placeholders})", diagrams)
            db.executemany("INSERT INTO inputs VALUES (?, ?, ?)", edges)

    return timed(insert)


def show_build(line, path):
    """Run a build command on a new file, and print its row."""
    cost = command(line, path)
    with closing(sqlite3.connect(path)) as db:
        (diagrams,) = db.execute("SELECT count(*) FROM diagrams WHERE kind != 'leaf'").fetchone()
    file_megabytes = path.stat().st_size / 2**20
    row(f"`qhb {line}`", f"{diagrams:,}", cost.seconds, f"{cost.megabytes:.0f} MB", f"{file_megabytes:.0f} MB")


def main(folder):
    header("Command", "Diagrams", "Time", "Memory", "File")
    show_build("build", folder / "standard.db")
    show_build("build --order 6 --jobs 1", folder / "serial.db")
    show_build("build --order 6", folder / "parallel.db")
    if "--full" in sys.argv:
        show_build("build --order 7", folder / "large.db")
    seconds = insertion_time(folder / "serial.db", folder / "copy.db")
    row("only inserting the rows of order 6", "", seconds, "", "")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(temporary))
