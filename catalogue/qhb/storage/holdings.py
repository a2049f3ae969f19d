"""What a catalogue holds completely."""

import sqlite3
from collections.abc import Iterable
from typing import NamedTuple

from qhb import limits
from qhb.model.mixers import allowed_mixers
from qhb.output.printing import Listing
from qhb.storage import sets
from qhb_builder.counting import count
from qhb_builder.families import families_with
from qhb_builder.notation import Leaves, product_powers


class Holding(NamedTuple):
    """All shapes or coloured diagrams through an order, or the leading diagrams of a process."""

    kind: str
    process: str | None
    mixers: str
    order: int
    diagrams: int


def of(db: sqlite3.Connection) -> Listing[Holding]:
    stored = set(map(tuple, db.execute("SELECT leaves, mixers FROM families")))

    def complete(contents: Iterable[Leaves], allowed: tuple[int, ...]) -> int:
        """The last order before the first family that is missing."""
        last = 0
        for leaves in contents:
            for family in families_with(leaves, allowed):
                if family.texts not in stored:
                    return min(last, family.order - 1)
                last = family.order
        return last

    found = []
    for kind, whole in (("shape", sets.shapes), ("coloured", sets.coloured)):
        best = 0
        for mixers in ("all", "even"):
            allowed = allowed_mixers(mixers, limits.ORDER)
            order = complete(whole(limits.ORDER, allowed).contents(), allowed)
            order -= order % 2 * (mixers == "even")
            if order > best:
                sizes = (count(c, allowed) for c in whole(order, allowed).contents() if sum(n for _, n in c) > 1)
                found.append(Holding(kind, None, mixers, best := order, sum(sizes)))
    for leaves in sorted(
        {product_powers(text) for text, _ in stored}, key=lambda leaves: (sum(n for _, n in leaves), leaves)
    ):
        counts, order = dict(leaves), sum(n for _, n in leaves) - 1
        for mixers in ("all", "even") if order and "xi" in counts and set(counts) <= {"Ad", "xi"} else ():
            families = families_with(leaves, allowed := allowed_mixers(mixers, order))
            if families and all(family.texts in stored for family in families):
                found.append(
                    Holding(
                        "process", f"{counts.get('Ad', 0) + 1}:{counts['xi']}", mixers, order, count(leaves, allowed)
                    )
                )
                break
    return Listing("holdings", "complete sets of diagrams", Holding._fields, tuple(found))
