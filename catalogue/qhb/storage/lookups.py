"""Stored results. A key names everything that a result depends on, so a stale one is never found."""

import json
import sqlite3
from collections.abc import Iterable
from hashlib import sha256
from typing import NamedTuple

from qhb.model import operators
from qhb.model.operators import Operator
from qhb.model.oscillator import Oscillator
from qhb.model.series import Series
from qhb_builder.store import damaged, transaction

REVISION = 1
"""Raise this whenever a change alters any result. A test that pins a fingerprint of results enforces it."""


class Request(NamedTuple):
    """K, one `operator` of it, the generator W, or a mode's b or B."""

    oscillator: Oscillator
    order: int
    what: str = "K"
    operator: Operator | None = None
    mode: int = 0

    def topic(self) -> str:
        """The key without the order: a result also answers for every lower one."""
        model, frame = self.oscillator, self.oscillator._frame
        forms = [[str(c) for c in form] for form in frame._solve(frame.conditions)[1]]
        facts = [frame.modes, frame.tones, forms, frame.bases, frame.slow, frame.resum, model.mixers, model.hbar]
        return sha256(json.dumps([REVISION, *facts, model.delta_order, *self[2:]]).encode()).hexdigest()[:32]

    def key(self) -> str:
        return f"{self.topic()}:{self.order:03}"

    def to_json(self) -> str:
        return json.dumps(self._asdict() | {"oscillator": self.oscillator._arguments()})

    @classmethod
    def from_json(cls, text: str) -> "Request":
        data = json.loads(text)
        operator = data["operator"] and tuple(data["operator"])
        return cls(**data | {"oscillator": Oscillator(**data["oscillator"]), "operator": operator})


def _checksum(key: str, rows: Iterable[tuple[object, ...]]) -> str:
    return sha256(repr([key, *rows]).encode()).hexdigest()[:32]


def read(db: sqlite3.Connection, key: str, request: Request) -> dict[Operator, Series] | None:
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
    frame = request.oscillator._frame
    return {operators.parse(frame, text): Series.from_data(json.loads(data)) for text, _, data in rows}


def find(db: sqlite3.Connection, request: Request) -> dict[Operator, Series] | None:
    """The result, from the same request or from one that holds it."""
    for source in dict.fromkeys([request, request._replace(operator=None)]):
        row = db.execute(
            "SELECT min(key) FROM lookups WHERE key BETWEEN ? AND ?", (source.key(), source.topic() + ":999")
        )
        if (stored := read(db, key := row.fetchone()[0], request)) is not None:
            if key == request.key():
                return stored
            wanted = {o: s.through(request.order) for o, s in stored.items() if request.operator in (None, o)}
            return {operator: series for operator, series in wanted.items() if series}
    return None


def save(db: sqlite3.Connection, request: Request, result: dict[Operator, Series]) -> None:
    model, key = request.oscillator, request.key()
    rows = [(operators.text(model._frame, o), s.text(), json.dumps(s.to_data())) for o, s in sorted(result.items())]
    with transaction(db):
        entry = (key, request.to_json(), REVISION, _checksum(key, rows))
        if db.execute("INSERT OR IGNORE INTO lookups VALUES (?, ?, ?, ?)", entry).rowcount:
            db.execute("DELETE FROM terms WHERE lookup = ?", (key,))
            shared = (request.what, model._frame.text, model.describe(), model._mixers_text(), request.order, key)
            db.executemany(
                'INSERT INTO terms (operator, expression, series, quantity, frame, model, mixers, "order", lookup)'
                " VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)",
                [row + shared for row in rows],
            )
