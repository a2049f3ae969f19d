"""Sets of diagrams that a query or a build needs, and the shelf that builds and reads them."""

import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from qhb import progress
from qhb.engine.forest import Node
from qhb.model.frames import process
from qhb.model.oscillator import Mixers, allowed_mixers
from qhb.storage.selection import select
from qhb_builder import build, counting, store
from qhb_builder.errors import InputError
from qhb_builder.notation import ANY, KINDS, Leaves, tally

if TYPE_CHECKING:
    from concurrent.futures import Executor


class DiagramSet(NamedTuple):
    """The diagrams through an order whose leaves fit in one of the boxes. It holds every input of its members."""

    boxes: tuple[Leaves, ...]
    order: int
    allowed: tuple[int, ...]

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


@dataclass(frozen=True)
class Shelf:
    """A catalogue file, which grows when it is asked for diagrams that it lacks."""

    path: Path
    limit: int
    executor: "Executor | None"
    quiet: bool
    memory: float
    read_only: bool = False

    def connect(self, wait: float = store.WAIT_SECONDS) -> AbstractContextManager[sqlite3.Connection]:
        return store.connect(self.path, wait=wait, read_only=self.read_only)

    def must_exist(self) -> None:
        if not self.path.exists():
            raise InputError(
                f"there is no catalogue at {self.path}; make one with `qhb build`, or name another with --db"
            )

    def check(self, wanted: DiagramSet) -> None:
        counting.check_size(wanted.contents(), wanted.order, wanted.allowed, self.limit)

    def ensure(self, db: sqlite3.Connection, wanted: DiagramSet) -> int:
        families, total = build.missing(db, wanted.contents(), wanted.allowed)
        if not families:
            return 0
        with store.transaction(db):  # a read-only file is refused here, before anything is announced
            db.execute(f"PRAGMA user_version = {store.FORMAT_VERSION}")
        kind = "shape" if wanted.boxes[0][0][0] == ANY else "coloured diagram"
        if total and not self.quiet:
            progress.say(f"building {total:,} {kind}{'s' * (total > 1)} through order {wanted.order} in {self.path}")
        large = total >= build.BATCH
        with progress.bar("diagrams", total, show=large and not self.quiet) as advance:
            return build.build(db, families, executor=self.executor if large else None, advance=advance)

    def build(self, sets: Iterable[DiagramSet]) -> int:
        sets = list(sets)
        for wanted in sets:
            self.check(wanted)
        with self.connect() as db:
            return sum(self.ensure(db, wanted) for wanted in sets)

    def read(self, wanted: DiagramSet) -> tuple[dict[int, Node], dict[Leaves, list[int]]]:
        self.check(wanted)
        with self.connect() as db:
            self.ensure(db, wanted)
            return select(db, wanted.contents(), wanted.allowed)
