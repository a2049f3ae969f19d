"""Audit a catalogue against what its rows must be, and remove what is damaged."""

import sqlite3
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass

from qhb import progress
from qhb.errors import CatalogueError, QhbError
from qhb.model.operators import Coefficients
from qhb.output.printing import Json, Result
from qhb.output.tables import Table, counted
from qhb.storage import lookups
from qhb.storage.file import CatalogueFile
from qhb_builder import bonds, store
from qhb_builder.build import family_columns
from qhb_builder.counting import family_size
from qhb_builder.enumeration import factor_columns
from qhb_builder.families import Family
from qhb_builder.notation import digest, leaves_of, mixers_of, vertex

Evaluate = Callable[[lookups.Request], Coefficients]

_FAMILIES = (
    'SELECT first_id, size, kind, "order", mixers, leaves, label, label_A, label_xi FROM families ORDER BY "order"'
)
_DIAGRAMS = """SELECT id, hash, notation, root_mixer, counting_factor, counting_factor_real, bond_counts,
    kind, "order", mixers, leaves, label, label_A, label_xi FROM diagrams WHERE id BETWEEN ? AND ?"""
_EDGES = "SELECT parent, notation, times FROM inputs LEFT JOIN diagrams ON id = child WHERE parent BETWEEN ? AND ?"
_STRAY = """{0} NOT IN (SELECT id FROM families JOIN diagrams ON id BETWEEN first_id AND first_id + size - 1)"""
_DROP_DEPENDENTS = f"""DELETE FROM families WHERE first_id IN (
    SELECT first_id FROM families JOIN inputs ON parent BETWEEN first_id AND first_id + size - 1
    WHERE {_STRAY.format("child")})"""


@dataclass(frozen=True, repr=False)
class Audit(Result):
    """What was checked, and each problem found."""

    diagrams: int
    families: int
    lookups: int
    problems: tuple[str, ...]
    repaired: bool

    @property
    def sound(self) -> bool:
        """Whether the catalogue is sound now."""
        return self.repaired or not self.problems

    def _title(self) -> str:
        return (
            f"checked {self.diagrams:,} diagrams in {self.families:,} families, and"
            f" {counted(self.lookups, 'stored result')}"
        )

    def _table(self) -> Table:
        return ("problem",), [(problem,) for problem in self.problems]

    def _text(self) -> str:
        advice = "`qhb check --repair` removes the damaged parts, and queries build them again as they need them."
        ending = (
            "All is sound." if not self.problems else "The damaged parts were removed." if self.repaired else advice
        )
        return "\n".join([f"# {self._title()}", *self.problems, ending])

    def to_dict(self) -> Json:
        counts = {"diagrams": self.diagrams, "families": self.families, "lookups": self.lookups}
        return counts | {"problems": list(self.problems), "repaired": self.repaired, "sound": self.sound}


def _family_problem(db: sqlite3.Connection, entry: tuple) -> str | None:
    first, size, *shared = entry
    try:
        family = Family.from_texts(shared[3], shared[2])
        if tuple(shared) != family_columns(family) or sum(n for _, n in family.leaves) != family.order + 1:
            return "its entry in families is altered"
        rows = db.execute(_DIAGRAMS, (first, first + size - 1)).fetchall()
        if not len({row[2] for row in rows}) == size == family_size(family):
            return f"it holds {len(rows):,} of {family_size(family):,} diagrams"
        inputs = defaultdict(list)
        for parent, child, times in db.execute(_EDGES, (first, first + size - 1)):
            inputs[parent].append((child, times if 0 < times < 99 else 0))
        modes = bonds.modes_in(family.leaves)
        for id_, *stored in rows:
            notation, mixer, factors = family.leaves[0][0], None, ("1", 1.0, "[1]")
            if family.mixers:
                notation = vertex(child for child, times in inputs[id_] for _ in range(times))
                mixer = 1 + sum(times for _, times in inputs[id_])
                expansions = tuple((bonds.expansion(child, modes), times) for child, times in inputs[id_])
                factors = factor_columns(expansions, family.kind == "coloured")  # type: ignore[assignment]
            belongs = (leaves_of(notation), mixers_of(notation)) == family
            if not belongs or stored != [digest(notation), notation, mixer, *factors, *shared]:
                return f"diagram {stored[0]} does not match its edges"
    except (ValueError, TypeError, AttributeError, IndexError):
        return "some of its rows or edges are missing or unreadable"
    return None


def _lookup_problem(db: sqlite3.Connection, key: str, text: str, evaluate: Evaluate | None) -> str | None:
    try:
        request = lookups.Request.from_json(text)
        stored = lookups.read(db, key, request)
        if request.key() != key:
            return "its request is altered"
    except (QhbError, ValueError, TypeError, KeyError):
        return "it is altered"
    if evaluate and evaluate(request) != stored:
        return "it differs from a fresh evaluation"
    return None


def audit(file: CatalogueFile, evaluate: Evaluate, *, repair: bool) -> Audit:
    """`evaluate` gives a fresh result, with which each stored one is compared."""
    file.must_exist()
    with file.connect() as db:
        if (verdict := db.execute("PRAGMA integrity_check(1)").fetchone()[0]) != "ok":
            raise CatalogueError(
                f"{file.path} is corrupt ({' '.join(verdict.split())}); delete it, and `qhb build` makes it again"
            )
        entries = db.execute(_FAMILIES).fetchall()
        total = db.execute("SELECT count(*) FROM diagrams WHERE kind != 'leaf'").fetchone()[0]
        problems, bad_families, bad_keys = [], set(), []
        with progress.bar("families", len(entries), show=total > 100_000) as advance:
            for entry in entries:
                if problem := _family_problem(db, entry):
                    problems.append(f"the family with leaves {entry[5]} and mixers {entry[4] or 'none'}: {problem}")
                    bad_families.add(entry[0])
                advance(1)
        for table, column in (("diagrams", "id"), ("inputs", "parent")):
            if stray := db.execute(f"SELECT count(*) FROM {table} WHERE {_STRAY.format(column)}").fetchone()[0]:
                problems.append(f"{stray:,} rows of {table} belong to no complete family")
        diagrams_sound = not problems
        stored = db.execute("SELECT key, request FROM lookups WHERE revision = ?", (lookups.REVISION,)).fetchall()
        for key, text in stored:
            if problem := _lookup_problem(db, key, text, evaluate if diagrams_sound else None):
                problems.append(f"the stored result {key}: {problem}")
                bad_keys.append((key,))
        if repair and problems:
            _repair(db, bad_families, bad_keys)
    return Audit(total, len(entries), len(stored), tuple(problems), repair and bool(problems))


def _repair(db: sqlite3.Connection, families: set[int], keys: list[tuple[str]]) -> None:
    with store.transaction(db):
        db.executemany("DELETE FROM families WHERE first_id = ?", [(first,) for first in families])
        while db.execute(_DROP_DEPENDENTS).rowcount:
            pass
        db.execute(f"DELETE FROM inputs WHERE {_STRAY.format('parent')}")
        db.execute(f"DELETE FROM diagrams WHERE {_STRAY.format('id')}")
        db.executemany("DELETE FROM lookups WHERE key = ?", keys)
        db.execute("DELETE FROM terms WHERE lookup NOT IN (SELECT key FROM lookups)")
