"""What a catalogue holds completely."""

import sqlite3
from collections.abc import Callable, Iterator
from typing import NamedTuple

from qhb.model.mixers import allowed_mixers
from qhb.output.printing import Listing
from qhb.storage import sets
from qhb.storage.sets import DiagramSet
from qhb.support import limits
from qhb.support.errors import quoted
from qhb_builder.counting import count, family_size
from qhb_builder.failures import damaged
from qhb_builder.families import Family, families_with
from qhb_builder.notation import Leaves, product_powers

Stored = set[tuple[str, str]]
"""The leaves and mixers of each family in the file, as text."""


class Holding(NamedTuple):
    """A set of diagrams that a catalogue holds completely.

    Attributes:
        kind: ``"shape"`` or ``"coloured"`` for all such diagrams through an order, or ``"process"`` for the leading
            diagrams of one process.
        process: its Q:P, or None.
        mixers: ``"all"`` or ``"even"``.
        order: the last one that is held.
        diagrams: their number.

    >>> catalogue = qhb.Catalogue(folder / "new.db", quiet=True)
    >>> _ = catalogue.build(process="3:2")
    >>> catalogue.holdings()[-1]
    Holding(kind='process', process='3:2', mixers='all', order=3, diagrams=12)
    """

    kind: str
    process: str | None
    mixers: str
    order: int
    diagrams: int


def _order(leaves: Leaves) -> int:
    return sum(n for _, n in leaves) - 1


def _complete_through(stored: Stored, wanted: DiagramSet) -> int:
    """The last order before the first family that is missing."""
    last = 0
    for leaves in wanted.contents():
        for family in families_with(leaves, wanted.allowed):
            if family.texts not in stored:
                return min(last, family.order - 1)
            last = family.order
    return last


def _whole_orders(
    stored: Stored, kind: str, through: Callable[[int, tuple[int, ...]], DiagramSet]
) -> Iterator[Holding]:
    """The complete orders of one kind of diagram: with all mixers, and with even ones if those reach further."""
    listed = 0
    for mixers in ("all", "even"):
        allowed = allowed_mixers(mixers, limits.ORDER)
        order = _complete_through(stored, through(limits.ORDER, allowed))
        if mixers == "even":
            order -= order % 2
        if order > listed:
            size = sum(count(leaves, allowed) for leaves in through(order, allowed).contents() if _order(leaves))
            yield Holding(kind, None, mixers, order, size)
            listed = order


def _process(stored: Stored, leaves: Leaves) -> Holding | None:
    """The process whose leading diagrams have these leaves, if there is one and they are all stored."""
    counts = dict(leaves)
    order = _order(leaves)
    if not order or "xi" not in counts or not counts.keys() <= {"Ad", "xi"}:
        return None
    name = f"{counts.get('Ad', 0) + 1}:{counts['xi']}"
    for mixers in ("all", "even"):
        allowed = allowed_mixers(mixers, order)
        families = families_with(leaves, allowed)
        if families and all(family.texts in stored for family in families):
            return Holding("process", name, mixers, order, count(leaves, allowed))
    return None


def sizes(db: sqlite3.Connection) -> dict[tuple[str, str], int]:
    """The number of diagrams in each stored family. A number that its generating function contradicts is refused."""
    found = {(leaves, mixers): size for leaves, mixers, size in db.execute("SELECT leaves, mixers, size FROM families")}
    for texts, size in found.items():
        try:
            family = Family.from_texts(*texts)
            is_sound = family.order == _order(family.leaves) <= limits.ORDER and size == family_size(family)
        except (ValueError, TypeError, AttributeError, IndexError):
            is_sound = False
        if not is_sound:
            raise damaged(f"the entry of the family with leaves {quoted(texts[0])} is altered")
    return found


def of(db: sqlite3.Connection) -> Listing[Holding]:
    """The sets of diagrams that a file holds completely."""
    stored = set(sizes(db))
    contents = sorted({product_powers(text) for text, _ in stored}, key=lambda leaves: (_order(leaves), leaves))
    found = [*_whole_orders(stored, "shape", sets.shapes), *_whole_orders(stored, "coloured", sets.coloured)]
    found += [holding for leaves in contents if (holding := _process(stored, leaves))]
    return Listing("holdings", "complete sets of diagrams", Holding._fields, tuple(found))
