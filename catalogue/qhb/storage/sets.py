"""Sets of diagrams that a query or a build needs."""

from collections.abc import Iterator
from typing import NamedTuple

from qhb.model.mixers import Mixers, allowed_mixers
from qhb.model.processes import process
from qhb.support.errors import InputError
from qhb_builder import counting
from qhb_builder.notation import ANY, KINDS, Leaves, tally


class DiagramSet(NamedTuple):
    """The diagrams through an order whose leaves fit in one of the boxes. Every input of a member is a member too.

    Attributes:
        boxes: each gives the most leaves of each colour.
        allowed: the ranks of the mixers.
    """

    boxes: tuple[Leaves, ...]
    order: int
    allowed: tuple[int, ...]

    @property
    def of_shapes(self) -> bool:
        return self.boxes[0][0][0] == ANY

    def contents(self) -> Iterator[Leaves]:
        boxes = [dict(box) for box in self.boxes]
        hull = tally({name: max(box.get(name, 0) for box in boxes) for one in boxes for name in one})
        for leaves in counting.contents(hull, self.order):
            if any(all(box.get(name, 0) >= count for name, count in leaves) for box in boxes):
                yield leaves


def shapes(order: int, allowed: tuple[int, ...]) -> DiagramSet:
    return DiagramSet((((ANY, order + 1),),), order, allowed)


def coloured(order: int, allowed: tuple[int, ...]) -> DiagramSet:
    return DiagramSet((tuple((kind, order + 1) for kind in KINDS),), order, allowed)


def with_leaves(leaves: Leaves, mixers: Mixers) -> DiagramSet:
    order = sum(count for _, count in leaves) - 1
    return DiagramSet((leaves,), order, allowed_mixers(mixers, order))


def leading_leaves(text: str) -> Leaves:
    """The leaves of the leading diagrams of a process."""
    q, p = process(text)
    if q + p < 3:
        raise InputError("the process 1:1 is linear and has no leading diagram; choose one with Q + P of 3 or more")
    return tally({"Ad": q - 1, "xi": p})
