"""The catalogue's schema, as the steps that lead from an empty file to the present format.

A new file takes every step and an older one takes those that it lacks, so both end alike. A released step never
changes. The file's `user_version` counts the steps taken: `sqlite_utils.Migrations` would keep a second record, with
times in it, and two builds would no longer give the same file.

sqlite-utils loads numpy and pandas where it finds them, so import this module only when there is a step to take.
"""

import json
import sqlite3
from collections.abc import Callable

from sqlite_utils import Database

# sqlite-utils has no public way to declare WITHOUT ROWID, or a table's UNIQUE constraint.
_INPUTS = """CREATE TABLE inputs (
    parent INTEGER NOT NULL REFERENCES diagrams(id),
    child INTEGER NOT NULL REFERENCES diagrams(id),
    times INTEGER NOT NULL,
    PRIMARY KEY (parent, child)
) WITHOUT ROWID"""
_FAMILIES = """CREATE TABLE families (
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
)"""


def _create_diagrams(db: Database) -> None:
    """The diagrams, their edges, and the record of complete families."""
    diagrams = db.create_table(
        "diagrams",
        {
            "id": int,
            "hash": str,
            "notation": str,
            "kind": str,
            "order": int,
            "root_mixer": int,
            "mixers": str,
            "leaves": str,
            "label": str,
            "label_A": int,
            "label_xi": int,
            "counting_factor": str,
            "counting_factor_real": float,
            "bond_counts": str,
        },
        pk="id",
        not_null=["hash", "notation", "kind", "order", "mixers", "leaves", "counting_factor", "counting_factor_real"],
    )
    diagrams.create_index(["hash"], "diagrams_hash", unique=True)
    diagrams.create_index(["kind", "order"], "diagrams_kind")
    for column in ("order", "leaves", "mixers"):
        diagrams.create_index([column], f"diagrams_{column}")
    db.execute(_INPUTS)
    db.table("inputs").create_index(["child"], "inputs_child")
    db.execute(_FAMILIES)


def _create_lookups(db: Database) -> None:
    """The stored results, and their terms."""
    db.create_table(
        "lookups",
        {"key": str, "request": str, "revision": int, "checksum": str},
        pk="key",
        not_null=["request", "revision", "checksum"],
    )
    columns = {
        "quantity": str,
        "frame": str,
        "model": str,
        "order": int,
        "operator": str,
        "expression": str,
        "series": str,
        "lookup": str,
    }
    terms = db.create_table(
        "terms", {"id": int, **columns}, pk="id", not_null=list(columns), foreign_keys=[("lookup", "lookups", "key")]
    )
    terms.create_index(["lookup"], "terms_lookup")


def _format_1(db: Database) -> None:
    """Make the tables."""
    _create_diagrams(db)
    _create_lookups(db)


def _format_2(db: Database) -> None:
    """Let terms be browsed by frame and operator, and by mixers.

    This step can be taken twice: a qhb of format 1 that had the file open during it may mark the file as 1 again.
    """
    terms = db.table("terms")
    terms.create_index(["frame", "operator"], "terms_frame_operator", if_not_exists=True)
    if "mixers" not in terms.columns_dict:
        terms.add_column("mixers", str)
    for lookup in db.table("lookups").rows:
        db.execute("UPDATE terms SET mixers = ? WHERE lookup = ?", [_mixers_in(lookup["request"]), lookup["key"]])


def _mixers_in(request: str) -> str | None:
    """The mixers of a format-1 request, as `--mixers` takes them.

    A damaged request has none. It must not stop the migration, which comes before the repair that removes it.

    >>> _mixers_in('{"oscillator": {"mixers": [3, 4]}}')
    '3,4'
    """
    try:
        mixers = json.loads(request)["oscillator"]["mixers"]
        return mixers if isinstance(mixers, str) else ",".join(map(str, mixers)) or "none"
    except (ValueError, TypeError, KeyError):
        return None


STEPS: tuple[Callable[[Database], None], ...] = (_format_1, _format_2)
"""`STEPS[n]` leads from format n to the next. An empty file has format 0."""


def take_steps(connection: sqlite3.Connection, version: int) -> None:
    """Bring the tables from a format to the present one, inside the caller's transaction."""
    db = Database(connection, recursive_triggers=False, execute_plugins=False)
    for step in STEPS[version:]:
        step(db)
