"""Stored results. A key names everything that a result depends on, so a stale one is never found."""

import json
import sqlite3
from collections.abc import Callable, Iterable
from functools import cache, lru_cache, partial
from hashlib import sha256
from typing import NamedTuple, Self

from qhb.model import operators
from qhb.model.mixers import mixers_text
from qhb.model.model import Model
from qhb.model.operators import Coefficients, Operator
from qhb.model.oscillator import Oscillator, arguments_of, model_of, oscillator_of
from qhb.model.series import Key, Series
from qhb.model.symbols import Symbol, factor_named
from qhb.support import limits
from qhb_builder.failures import damaged
from qhb_builder.store import transaction

REVISION = 1
"""Raise this whenever a change alters any result. A test that pins a fingerprint of results enforces it."""


class Request(NamedTuple):
    """A question for the evaluator.

    Attributes:
        what: ``"K"``, its ``"constant"``, the generator ``"W"``, or a mode's ``"b"`` or ``"B"``.
        operator: the one term of K that is wanted, or None for all.
        mode: the index of the mode whose b or B is wanted.
    """

    model: Model
    order: int
    what: str = "K"
    operator: Operator | None = None
    mode: int = 0

    @classmethod
    def of(cls, model: Model, order: int | None, term: str | None = None, *, lowest: int = 1) -> Self:
        """The request for K, or for the term of K that a user typed. A term's order is by default its leading one."""
        operator = None if term is None else model.term(term)
        if order is None and operator is not None:
            order = model.leading_order(operator)
        return cls(model, limits.whole("the order", order, lowest, limits.ORDER), operator=operator)

    def topic(self) -> str:
        """A hash of everything but the order. A stored result also answers for lower orders of its topic."""
        model = self.model
        frame = model.frame
        forms = [[str(c) for c in form] for form in frame.solution.forms]
        bases = [base.name for base in frame.bases]
        facts = [REVISION, frame.modes, frame.tones, forms, bases, frame.slow, frame.resum]
        facts += [model.mixers, model.hbar, model.delta_order, self.what, self.operator, self.mode]
        if model.has_named_junctions:
            facts.append(model.junctions)
        return sha256(json.dumps(facts).encode()).hexdigest()[:32]

    def key(self) -> str:
        return f"{self.topic()}:{self.order:03}"

    def to_json(self) -> str:
        asked = {"order": self.order, "what": self.what, "operator": self.operator, "mode": self.mode}
        return json.dumps({"oscillator": arguments_of(oscillator_of(self.model))} | asked)

    @classmethod
    def from_json(cls, text: str) -> Self:
        data = json.loads(text)
        operator = data["operator"] and tuple(data["operator"])
        return cls(model_of(Oscillator(**data["oscillator"])), data["order"], data["what"], operator, data["mode"])


@lru_cache(maxsize=64)
def _key_reader(symbols: tuple[Symbol, ...]) -> Callable[[int, tuple[tuple[str, int], ...]], Key]:
    """A function that turns a stored order and powers by name into the key of a `Series`.

    It gives one object for equal keys, which spares the garbage collector most of its work.
    """
    factor = cache(partial(factor_named, symbols={symbol.name: symbol for symbol in symbols}))

    @lru_cache(maxsize=1 << 15)
    def key_of(order: int, powers: tuple[tuple[str, int], ...]) -> Key:
        return order, tuple((factor(name), power) for name, power in powers)

    return key_of


def _checksum(key: str, rows: Iterable[tuple[object, ...]]) -> str:
    return sha256(repr([key, *rows]).encode()).hexdigest()[:32]


def read(db: sqlite3.Connection, key: str, request: Request) -> Coefficients | None:
    """The result that is stored under a key, or None. One that fails its checksum is refused."""
    joined = db.execute(
        "SELECT checksum, operator, expression, series FROM lookups LEFT JOIN terms ON lookup = key"
        " WHERE key = ? ORDER BY id",
        (key,),
    ).fetchall()
    if not joined:
        return None
    rows = [row[1:] for row in joined if row[1] is not None]
    if _checksum(key, rows) != joined[0][0]:
        raise damaged(f"the stored result {key} is altered")
    frame = request.model.frame
    key_of = _key_reader(tuple(request.model.symbols.values()))
    return {operators.parse(frame, text): Series.from_data(json.loads(data), key_of) for text, _, data in rows}


def _cut_down(stored: Coefficients, request: Request) -> Coefficients:
    """The part of a larger result that a request asks for."""
    wanted = {}
    for operator, series in stored.items():
        if request.operator in (None, operator) and (through_order := series.through(request.order)):
            wanted[operator] = through_order
    return wanted


def find(db: sqlite3.Connection, request: Request) -> Coefficients | None:
    """The stored answer to a request, or None. A higher order answers too, and so does all of K for one term."""
    whole_operator = request._replace(operator=None)
    for source in dict.fromkeys([request, whole_operator]):
        this_order_or_higher = source.key(), source.topic() + ":999"
        (key,) = db.execute("SELECT min(key) FROM lookups WHERE key BETWEEN ? AND ?", this_order_or_higher).fetchone()
        stored = read(db, key, request)
        if stored is not None:
            return stored if key == request.key() else _cut_down(stored, request)
    return None


def descriptions(request: Request) -> dict[str, object]:
    """The columns of `terms` that serve browsing. No query reads them."""
    model = request.model
    about = {"quantity": request.what, "frame": model.frame.text, "model": model.describe()}
    return about | {"mixers": mixers_text(model.mixers), "order": request.order}


def save(db: sqlite3.Connection, request: Request, result: Coefficients) -> None:
    model = request.model
    key = request.key()
    rows = [(operators.text(model.frame, o), s.text(), json.dumps(s.to_data())) for o, s in sorted(result.items())]
    with transaction(db):
        entry = (key, request.to_json(), REVISION, _checksum(key, rows))
        if db.execute("INSERT OR IGNORE INTO lookups VALUES (?, ?, ?, ?)", entry).rowcount:
            db.execute("DELETE FROM terms WHERE lookup = ?", (key,))
            shared = (*descriptions(request).values(), key)
            db.executemany(
                'INSERT INTO terms (operator, expression, series, quantity, frame, model, mixers, "order", lookup)'
                " VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)",
                [row + shared for row in rows],
            )
