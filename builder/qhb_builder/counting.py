"""How many diagrams there are, from their generating function and without enumerating them.

With T the series of diagrams, T = leaves + Σ_m M_{m-1}, where M_k counts the multisets of k diagrams and obeys
Pólya's k M_k(z) = Σ_j T(z^j) M_{k-j}(z).
"""

from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import product
from math import comb, prod

from qhb_builder.errors import LimitError
from qhb_builder.families import Counts, Family, named, portions, splits
from qhb_builder.notation import Leaves

DEFAULT_LIMIT = 5_000_000


def count(leaves: Leaves, allowed: tuple[int, ...]) -> int:
    """The number of diagrams with exactly these leaves, and mixers among those allowed.

    >>> count((("Ad", 2), ("xi", 2)), (3, 4, 5))
    12
    """
    return _trees(_key(n for _, n in leaves), allowed)


def _key(counts: Iterable[int]) -> Counts:
    return tuple(sorted(filter(None, counts)))


@lru_cache(maxsize=1 << 16)
def _trees(counts: Counts, allowed: tuple[int, ...]) -> int:
    size = sum(counts)
    return 1 if size == 1 else sum(_multisets(counts, m - 1, allowed) for m in allowed if m - 1 <= size)


@lru_cache(maxsize=1 << 18)
def _multisets(counts: Counts, k: int, allowed: tuple[int, ...]) -> int:
    size = sum(counts)
    if k == 0 or k >= size:
        return int(k == size)
    if k == 1:
        return _trees(counts, allowed)
    total = 0
    for j in range(1, k + 1):
        for part in product(*(range(n // j + 1) for n in counts)):
            if 0 < j * sum(part) <= size - (k - j) and (trees := _trees(_key(part), allowed)):
                rest = _key([n - j * taken for n, taken in zip(counts, part, strict=True)])
                total += trees * _multisets(rest, k - j, allowed)
    return total // k


@lru_cache(maxsize=1 << 16)
def family_size(family: Family) -> int:
    """The number of diagrams in one family."""
    if not family.mixers:
        return 1
    return sum(prod(comb(family_size(child) + n - 1, n) for child, n in split) for split in splits(family))


def contents(box: Leaves, order: int) -> Iterator[Leaves]:
    """Every choice of leaves within `box` through an order, smallest first."""
    names, counts = [name for name, _ in box], tuple(n for _, n in box)
    for size in range(1, order + 2):
        for taken in portions(counts, size):
            yield named(names, taken)


def check_size(wanted: Iterable[Leaves], order: int, allowed: tuple[int, ...], limit: int) -> None:
    """Refuse a set that is larger than the limit, counting no further than it takes to know."""
    total = 0
    for leaves in wanted:
        total += count(leaves, allowed) if leaves[1:] or leaves[0][1] > 1 else 0
        if total > limit:
            reached = sum(n for _, n in leaves) - 1
            raise LimitError(
                f"order {order} needs more than the limit of {limit:,} diagrams ({total:,} counted by order {reached});"
                " lower the order, restrict the mixers (--even), or raise --max-diagrams"
            )
