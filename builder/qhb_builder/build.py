"""Write missing families to the catalogue.

A family's rows and its entry in `families` go in one transaction, after the families of its inputs. So a family that
is listed is complete, and so is everything below it, whenever a build stops.
"""

import pickle
import sqlite3
from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache, partial
from itertools import chain, groupby, tee
from typing import TYPE_CHECKING

from qhb_builder import tasks
from qhb_builder.counting import count
from qhb_builder.enumeration import Chunk, Members, Task, bundles, chunks, enumerate_bundle
from qhb_builder.errors import CatalogueError
from qhb_builder.failures import damaged
from qhb_builder.families import Family, families_with, label_of, splits
from qhb_builder.notation import Leaves, digest, product_text
from qhb_builder.store import transaction

if TYPE_CHECKING:
    from concurrent.futures import Executor

BATCH = 50_000
CACHE_KIB = 200_000


def missing(db: sqlite3.Connection, contents: Iterable[Leaves], allowed: tuple[int, ...]) -> tuple[list[Family], int]:
    """The families with these leaves that are not yet stored, and how many diagrams they hold.

    `contents` ascends in size, and holds its own sub-multisets.
    """
    absent, total = [], 0
    for leaves in contents:
        if wanted := families_with(leaves, allowed):
            stored = dict(db.execute("SELECT mixers, size FROM families WHERE leaves = ?", wanted[0].texts[:1]))
            if lacking := [family for family in wanted if family.texts[1] not in stored]:
                absent += lacking
                if wanted[0].mixers:
                    total += count(leaves, allowed) - sum(stored.get(family.texts[1], 0) for family in wanted)
    return absent, total


def family_columns(family: Family) -> tuple[str, int, str, str, str | None, int | None, int | None]:
    """Kind, order, mixers, leaves and the three label columns, which all diagrams of a family share."""
    leaves, mixers = family.texts
    if leaves.split("^")[0] == "x":
        return family.kind, family.order, mixers, leaves, None, None, None
    label = label_of(family.leaves)
    return family.kind, family.order, mixers, leaves, product_text(label.items()), label.get("A", 0), label.get("xi", 0)


def build(
    db: sqlite3.Connection,
    families: list[Family],
    *,
    executor: "Executor | None" = None,
    advance: Callable[[int], None] = lambda rows: None,
) -> int:
    """Store the families that `missing` listed, and return the number of diagrams added."""
    db.execute(f"PRAGMA cache_size = -{CACHE_KIB}")
    members = lru_cache(maxsize=2048)(partial(_members, db))

    def task(family: Family) -> Task:
        ways = list(splits(family))
        return Task(family, ways, {child: members(child) for way in ways for child, _ in way})

    def results() -> Iterator[tuple[Family, Iterable[Chunk]]]:
        for _, same_order in groupby(families, key=lambda family: family.order):
            wave, again = tee(same_order)
            work = map(task, again)
            done: Iterable[Iterable[Chunk]] = map(chunks, work)
            if executor is not None:
                done = chain.from_iterable(
                    map(pickle.loads, tasks.run(enumerate_bundle, bundles(work), executor, ahead=8))
                )
            yield from zip(wave, done, strict=True)

    added, pending, finished = 0, results(), not families
    while not finished:
        with transaction(db):
            # A commit rewrites much of the hash index, so batches grow with the file to keep the total cost linear.
            goal = added + max(BATCH, _next_id(db) // 3)
            finished = True
            for family, pieces in pending:
                rows = _write(db, family, pieces, advance)
                added += rows if family.mixers else 0
                if added >= goal:
                    finished = False
                    break
    return added


def _next_id(db: sqlite3.Connection) -> int:
    last = db.execute("SELECT first_id + size FROM families ORDER BY first_id DESC LIMIT 1").fetchone()
    return last[0] if last else 1


def _members(db: sqlite3.Connection, family: Family) -> Members:
    rows = db.execute(
        "SELECT id, notation, hash, size FROM families f JOIN diagrams ON id BETWEEN first_id AND first_id + size - 1"
        " WHERE f.leaves = ? AND f.mixers = ? ORDER BY id",
        family.texts,
    ).fetchall()
    if not rows or len(rows) != rows[0][3] or any(digest(str(row[1])) != row[2] for row in rows):
        raise damaged("diagrams with leaves {} and mixers {} are missing or altered".format(*family.texts))
    return [row[:2] for row in rows]


def _write(db: sqlite3.Connection, family: Family, pieces: Iterable[Chunk], advance: Callable[[int], None]) -> int:
    if db.execute("SELECT 1 FROM families WHERE leaves = ? AND mixers = ?", family.texts).fetchone():
        return 0  # another process got there first
    first, size = _next_id(db), 0
    shared = family_columns(family)
    constants = ", ".join(db.execute("SELECT " + ", ".join(["quote(?)"] * len(shared)), shared).fetchone())
    insert = (
        "INSERT INTO diagrams (id, hash, notation, root_mixer, counting_factor, counting_factor_real, bond_counts,"
        f' kind, "order", mixers, leaves, label, label_A, label_xi) VALUES (? + {first}, ?, ?, ?, ?, ?, ?, {constants})'
    )
    for rows, edges in pieces:
        try:
            db.executemany(insert, rows)
            db.executemany(f"INSERT INTO inputs VALUES (? + {first}, ?, ?)", edges)
        except sqlite3.IntegrityError:
            raise _clash(db, rows) from None
        size += len(rows)
        advance(len(rows) if family.mixers else 0)
    db.execute("INSERT INTO families VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)", (first, size, *shared))
    return size


def _clash(db: sqlite3.Connection, rows: Iterable[tuple]) -> CatalogueError:
    for _, hash_, notation, *_ in rows:
        other = db.execute("SELECT notation FROM diagrams WHERE hash = ?", (hash_,)).fetchone()
        if other and other[0] != notation:
            return CatalogueError(
                f"{notation} and {other[0]} share the hash {hash_}; keep them in separate catalogues, and report this"
            )
    return damaged("it holds diagrams that belong to no complete family")
