"""Audit a catalogue against what its rows must be, and remove what is damaged.

sqlite-utils loads numpy and pandas where it finds them, so import this module only when there is an audit to make.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

from sqlite_utils import Database

from qhb.model.operators import Coefficients
from qhb.output.printing import Json, Result
from qhb.output.tables import Table, counted
from qhb.storage import lookups
from qhb.storage.file import CatalogueFile
from qhb.support import progress
from qhb.support.errors import QhbError
from qhb_builder import bonds, failures, store
from qhb_builder.build import family_columns
from qhb_builder.counting import family_size
from qhb_builder.enumeration import factor_columns
from qhb_builder.families import Family
from qhb_builder.notation import digest, leaves_of, mixers_of, vertex

Evaluate = Callable[[lookups.Request], Coefficients]
Inputs = list[tuple[str, int]]
"""The notation of each distinct input of a diagram, and how many times it occurs."""

TOO_MANY_TIMES = 99
"""No mixer takes this many inputs. A damaged count is not repeated, since it could fill the memory."""

_SHARED = ("kind", "order", "mixers", "leaves", "label", "label_A", "label_xi")
"""The columns that a family and all its diagrams have alike, in the order of `family_columns`."""
_FAMILIES = (
    'SELECT first_id, size, kind, "order", mixers, leaves, label, label_A, label_xi FROM families ORDER BY "order"'
)
_DIAGRAMS = """SELECT id, hash, notation, root_mixer, counting_factor, counting_factor_real, bond_counts,
    kind, "order", mixers, leaves, label, label_A, label_xi FROM diagrams WHERE id BETWEEN ? AND ?"""
_EDGES = "SELECT parent, notation, times FROM inputs LEFT JOIN diagrams ON id = child WHERE parent BETWEEN ? AND ?"
_MEMBERS = "SELECT id FROM families JOIN diagrams ON id BETWEEN first_id AND first_id + size - 1"
_STRAY = {"diagrams": f"id NOT IN ({_MEMBERS})", "inputs": f"parent NOT IN ({_MEMBERS})"}
"""By table, the rows that belong to no family."""
_ORPHAN = "lookup NOT IN (SELECT key FROM lookups)"
_LACKS_AN_INPUT = f"""first_id IN (
    SELECT first_id FROM families JOIN inputs ON parent BETWEEN first_id AND first_id + size - 1
    WHERE child NOT IN ({_MEMBERS}))"""


@dataclass(frozen=True, repr=False)
class Audit(Result):
    """What was checked, and each problem found.

    Attributes:
        diagrams: the number of diagrams checked, without the leaves.
        families: the number of complete sets that they form.
        lookups: the number of stored results.
        problems: one sentence for each.
        repaired: whether damaged parts were removed.

    >>> catalogue = qhb.Catalogue(folder / "new.db", quiet=True)
    >>> _ = catalogue.build(order=1)
    >>> audit = catalogue.check()
    >>> audit.diagrams, audit.problems
    (11, ())
    """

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
        results = counted(self.lookups, "stored result")
        return f"checked {self.diagrams:,} diagrams in {self.families:,} families, and {results}"

    def _table(self) -> Table:
        return ("problem",), [(problem,) for problem in self.problems]

    def _verdict(self) -> str:
        if not self.problems:
            return "All is sound."
        if self.repaired:
            return "The damaged parts were removed."
        return "`qhb check --repair` removes the damaged parts, and queries build them again as they need them."

    def _text(self) -> str:
        return "\n".join([f"# {self._title()}", *self.problems, self._verdict()])

    def to_dict(self) -> Json:
        counts = {"diagrams": self.diagrams, "families": self.families, "lookups": self.lookups}
        return counts | {"problems": list(self.problems), "repaired": self.repaired, "sound": self.sound}


def _inputs(db: Database, ids: tuple[int, int]) -> dict[int, Inputs]:
    inputs = defaultdict(list)
    for parent, child, times in db.execute(_EDGES, ids):
        inputs[parent].append((child, times if 0 < times < TOO_MANY_TIMES else 0))
    return inputs


def _derived_columns(family: Family, modes: int, inputs: Inputs) -> tuple[object, ...] | None:
    """The columns from hash to bond counts that these inputs imply, or None if their diagram is not in the family."""
    if not family.mixers:
        leaf = family.leaves[0][0]
        return digest(leaf), leaf, None, "1", 1.0, "[1]"
    repeated = [child for child, times in inputs for _ in range(times)]
    notation = vertex(repeated)
    expansions = tuple([(bonds.expansion(child, modes), times) for child, times in inputs])
    factors = factor_columns(expansions, family.kind == "coloured")
    if (leaves_of(notation), mixers_of(notation)) != family:
        return None
    return digest(notation), notation, len(repeated) + 1, *factors


def _family_problem(db: Database, entry: Json) -> str | None:
    """What is wrong with one row of `families` or with its diagrams, or None if they are sound."""
    family = Family.from_texts(entry["leaves"], entry["mixers"])
    shared = tuple(entry[column] for column in _SHARED)
    leaf_count = sum(count for _, count in family.leaves)
    if shared != family_columns(family) or leaf_count != family.order + 1:
        return "its entry in families is altered"

    first_id = entry["first_id"]
    ids = first_id, first_id + entry["size"] - 1
    rows = db.execute(_DIAGRAMS, ids).fetchall()  # as tuples: there may be millions
    notations = {notation for _, _, notation, *_ in rows}
    expected = family_size(family)
    if len(notations) != expected or entry["size"] != expected:
        return f"it holds {len(rows):,} of {expected:,} diagrams"

    inputs = _inputs(db, ids)
    modes = bonds.modes_in(family.leaves)
    for row in rows:
        id_, hash_ = row[:2]
        derived = _derived_columns(family, modes, inputs[id_])
        if derived is None or row[1:] != derived + shared:
            return f"diagram {hash_} does not match its edges"
    return None


def _damaged_families(db: Database, entries: Iterable[Json]) -> dict[int, str]:
    """The problem of each damaged family, by the id of its first diagram."""
    damaged = {}
    for entry in entries:
        try:
            problem = _family_problem(db, entry)
        except (ValueError, TypeError, AttributeError, IndexError):
            problem = "some of its rows or edges are missing or unreadable"
        if problem:
            name = f"the family with leaves {entry['leaves']} and mixers {entry['mixers'] or 'none'}"
            damaged[entry["first_id"]] = f"{name}: {problem}"
    return damaged


def _stray_rows(db: Database) -> Iterator[str]:
    for table, is_stray in _STRAY.items():
        if count := db.table(table).count_where(is_stray):
            yield f"{count:,} rows of {table} belong to no complete family"


def _lookup_problem(db: Database, entry: Json, evaluate: Evaluate | None) -> str | None:
    """What is wrong with one stored result, or None if it is sound.

    A result of another revision of the evaluator has a key that no query asks for, so it need not be readable.
    """
    key = entry["key"]
    is_current = entry["revision"] == lookups.REVISION
    try:
        request = lookups.Request.from_json(entry["request"])
        if (request.key() == key) != is_current:
            return "its request is altered"
        stored = lookups.read(db.conn, key, request)
    except (QhbError, ValueError, TypeError, KeyError, AttributeError):
        return "it is altered" if is_current else None
    described = lookups.descriptions(request)
    for term in db.table("terms").rows_where("lookup = ?", [key]):
        if wrong := [column for column, value in described.items() if term.get(column, value) != value]:
            return f"the {wrong[0]} of its terms is altered"
    if is_current and evaluate and evaluate(request) != stored:
        return "it differs from a fresh evaluation"
    return None


def _damaged_lookups(db: Database, entries: Iterable[Json], evaluate: Evaluate | None) -> dict[str, str]:
    """The problem of each damaged stored result, by its key."""
    problems = {entry["key"]: _lookup_problem(db, entry, evaluate) for entry in entries}
    return {key: f"the stored result {key}: {problem}" for key, problem in problems.items() if problem}


def _remove(db: Database, first_ids: Iterable[int], keys: Iterable[str]) -> None:
    """Delete families and stored results, with all that rests on them."""
    with store.transaction(db.conn):
        families = db.table("families")
        for first_id in first_ids:
            families.delete_where("first_id = ?", [first_id])
        while families.count_where(_LACKS_AN_INPUT):
            families.delete_where(_LACKS_AN_INPUT)
        for table, is_stray in _STRAY.items():
            db.table(table).delete_where(is_stray)
        for key in keys:
            db.table("lookups").delete_where("key = ?", [key])
        db.table("terms").delete_where(_ORPHAN)


def _check_pages(db: Database, file: CatalogueFile) -> None:
    (verdict,) = db.execute("PRAGMA integrity_check(1)").fetchone()
    if verdict != "ok":
        raise failures.corrupt(file.path, " ".join(verdict.split()))


def audit(file: CatalogueFile, evaluate: Evaluate, *, repair: bool) -> Audit:
    """Audit a file. If its diagrams are sound, each stored result is compared with a fresh one from `evaluate`."""
    file.must_exist()
    with file.connect() as connection:
        db = Database(connection, recursive_triggers=False, execute_plugins=False)
        _check_pages(db, file)
        diagrams = db.table("diagrams").count_where("kind != 'leaf'")
        # `rows_where` would take a missing table for an empty one, and `query` does not.
        families = list(db.query(_FAMILIES))
        with file.working("checking families", len(families)) as advance:
            damaged_families = _damaged_families(db, progress.counted(families, advance))
        problems = [*damaged_families.values(), *_stray_rows(db)]
        results = list(db.query("SELECT key, request, revision FROM lookups"))
        with file.working("checking stored results", len(results)) as advance:
            damaged_results = _damaged_lookups(db, progress.counted(results, advance), None if problems else evaluate)
        if orphans := db.execute(f"SELECT count(*) FROM terms WHERE {_ORPHAN}").fetchone()[0]:
            problems.append(f"{orphans:,} rows of terms belong to no stored result")
        problems += damaged_results.values()
        if repaired := repair and bool(problems):
            _remove(db, damaged_families, damaged_results)
    return Audit(diagrams, len(families), len(results), tuple(problems), repaired)
