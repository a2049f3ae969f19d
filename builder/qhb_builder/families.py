"""Families: the disjoint sets in which diagrams are built, stored and declared complete.

A family is every diagram with given leaves and a given multiset of mixers. Any selection by order, mixers, label or
process is a union of families, so nothing is ever built twice or thrown away.
"""

from collections import Counter
from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import NamedTuple

from qhb_builder.notation import ANY, Leaves, leaf_parts, product_powers, product_text

Counts = tuple[int, ...]


class Family(NamedTuple):
    leaves: Leaves
    mixers: tuple[int, ...]

    @property
    def order(self) -> int:
        return sum(self.mixers) - 2 * len(self.mixers)

    @property
    def kind(self) -> str:
        if not self.mixers:
            return "leaf"
        return "shape" if self.leaves[0][0] == ANY else "coloured"

    @property
    def texts(self) -> tuple[str, str]:
        """Leaves and mixers as the catalogue writes them, such as ``Ad^2 xi^2`` and ``g3 g4``."""
        return product_text(self.leaves), product_text((f"g{m}", n) for m, n in Counter(self.mixers).items())

    @classmethod
    def from_texts(cls, leaves: str, mixers: str) -> "Family":
        return cls(product_powers(leaves), tuple(int(g[1:]) for g, n in product_powers(mixers) for _ in range(n)))


Split = tuple[tuple[Family, int], ...]
"""The families from which a root takes its inputs, each with the number of inputs that it supplies."""


def label_of(leaves: Leaves) -> dict[str, int]:
    """The frequency label: for each mode and tone, its plain leaves minus its conjugate ones."""
    label: dict[str, int] = {}
    for name, count in leaves:
        kind, _ = leaf_parts(name)
        if kind != ANY:
            plain = {"Ad": "A", "xis": "xi"}.get(kind, kind)
            key = plain + name[len(kind) :]
            label[key] = label.get(key, 0) + (count if kind == plain else -count)
    return {key: label[key] for key in sorted(label) if label[key]}


def portions(counts: Counts, size: int) -> Iterator[Counts]:
    """Every way to take `size` items from stocks of the given sizes."""
    if not counts:
        if size == 0:
            yield ()
        return
    for first in range(max(0, size - sum(counts[1:])), min(counts[0], size) + 1):
        for rest in portions(counts[1:], size - first):
            yield (first, *rest)


def minus(counts: Counts, taken: Counts) -> Counts:
    return tuple(a - b for a, b in zip(counts, taken, strict=True))


def named(names: Iterable[str], counts: Counts) -> Leaves:
    return tuple((name, count) for name, count in zip(names, counts, strict=True) if count)


@lru_cache(maxsize=4096)
def mixer_multisets(order: int, allowed: tuple[int, ...]) -> tuple[tuple[int, ...], ...]:
    """The multisets of allowed mixers, which ascend, whose orders add up to `order`."""
    if order == 0:
        return ((),)
    return tuple(
        (m, *rest)
        for place, m in enumerate(allowed)
        if m - 2 <= order
        for rest in mixer_multisets(order - m + 2, allowed[place:])
    )


def families_with(leaves: Leaves, allowed: tuple[int, ...]) -> list[Family]:
    order = sum(count for _, count in leaves) - 1
    return [Family(leaves, mixers) for mixers in mixer_multisets(order, allowed)]


@lru_cache(maxsize=65536)
def _blocks(mixers: tuple[int, ...], most: int, floor: tuple[int, ...]) -> tuple[tuple[tuple[int, ...], ...], ...]:
    """Partitions of a multiset into at most `most` blocks, which ascend from `floor`."""
    if not mixers:
        return ((),)
    if most == 0:
        return ()
    stock = Counter(mixers[1:])
    counts = tuple(stock.values())
    found = []
    for size in range(len(mixers)):
        for taken in portions(counts, size):
            block = (mixers[0], *(m for m, n in zip(stock, taken, strict=True) for _ in range(n)))
            if block >= floor:
                left = tuple(m for m, n in zip(stock, minus(counts, taken), strict=True) for _ in range(n))
                found += [(block, *rest) for rest in _blocks(left, most - 1, block)]
    return tuple(found)


def splits(family: Family) -> Iterator[Split]:
    """Every way, once each, to share a family's mixers and leaves among the inputs of its root."""
    names = [name for name, _ in family.leaves]

    def share(blocks: tuple[tuple[int, ...], ...], left: Counts, floor: Counts) -> Iterator[tuple[Family, ...]]:
        if not blocks:
            yield tuple(Family(((name, 1),), ()) for name, count in named(names, left) for _ in range(count))
            return
        block, twin = blocks[0], blocks[1:2] == blocks[:1]
        for taken in portions(left, sum(block) - 2 * len(block) + 1):
            if taken >= floor:
                child = Family(named(names, taken), block)
                for rest in share(blocks[1:], minus(left, taken), taken if twin else ()):
                    yield (child, *rest)

    for root in sorted(set(family.mixers)):
        place = family.mixers.index(root)
        for blocks in _blocks(family.mixers[:place] + family.mixers[place + 1 :], root - 1, ()):
            for children in share(blocks, tuple(count for _, count in family.leaves), ()):
                yield tuple(Counter(children).items())
