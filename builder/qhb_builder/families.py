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
    """All diagrams with these leaves, and with these ranks of mixers, which are in ascending order."""

    leaves: Leaves
    mixers: tuple[int, ...]

    @property
    def order(self) -> int:
        return _order_of(self.mixers)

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
    """Every choice of allowed mixers whose orders add up to `order`, each as ranks in ascending order."""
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


def _order_of(mixers: tuple[int, ...]) -> int:
    return sum(mixers) - 2 * len(mixers)


def _shared_out(
    names: list[str], blocks: tuple[tuple[int, ...], ...], left: Counts, floor: Counts
) -> Iterator[tuple[Family, ...]]:
    """Every way to give leaves to the inputs of a root, as the families of those inputs.

    Args:
        names: the colours of the leaves.
        blocks: the mixers of each input that is more than a leaf.
        left: the number of leaves of each colour to give out. Those that no block takes enter the root directly.
        floor: the least that the first block may take. It keeps equal blocks in order, so that no way comes twice.
    """
    if not blocks:
        bare_leaves = []
        for name, count in named(names, left):
            bare_leaves += [Family(((name, 1),), ())] * count
        yield tuple(bare_leaves)
        return
    block = blocks[0]
    later_blocks = blocks[1:]
    next_is_equal = later_blocks[:1] == (block,)
    for taken in portions(left, _order_of(block) + 1):
        if taken < floor:
            continue
        child = Family(named(names, taken), block)
        next_floor = taken if next_is_equal else ()
        for rest in _shared_out(names, later_blocks, minus(left, taken), next_floor):
            yield (child, *rest)


def splits(family: Family) -> Iterator[Split]:
    """Every way, once each, to share a family's mixers and leaves among the inputs of its root."""
    names = [name for name, _ in family.leaves]
    counts = tuple(count for _, count in family.leaves)
    for root in sorted(set(family.mixers)):
        below_root = list(family.mixers)
        below_root.remove(root)
        for blocks in _blocks(tuple(below_root), root - 1, ()):
            for children in _shared_out(names, blocks, counts, ()):
                yield tuple(Counter(children).items())
