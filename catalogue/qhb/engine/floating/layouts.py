"""Where each monomial A*^u A^v ξ*^s ξ^t has its row in an array of coefficients.

The powers u of the modes are ranked by degree, and so are v, and (s, t) together. A *block* holds every monomial of
the degrees (a, b, c) = (|u|, |v|, |s| + |t|). Within a block, a row's place is a number of three digits: the ranks of
u, of v and of (s, t) within their degrees. So a monomial's row follows from its ranks, and is never searched for.
"""

from functools import cached_property, lru_cache, reduce
from typing import NamedTuple

import numpy as np

from qhb.engine.floating import monomials
from qhb.engine.floating.monomials import count

ABSENT = -1
"""The row of a monomial that a layout does not hold."""


class Extent(NamedTuple):
    """Which blocks a polynomial can have.

    Attributes:
        legs: the most factors. Quantum bonds take them away in pairs.
        any_parity: whether the number of factors can also be less than `legs` by an odd number.
        raised, lowered, quanta: the most A*, the most A, and the most of both.
    """

    legs: int
    any_parity: bool
    raised: int
    lowered: int
    quanta: int

    @classmethod
    def of(cls, legs: int, any_parity: bool = False, most: tuple[int, int, int] | None = None) -> "Extent":
        raised, lowered, quanta = (min(legs, n) for n in most or (legs,) * 3)
        return cls(legs, any_parity, raised, lowered, quanta)

    @property
    def most(self) -> tuple[int, int, int]:
        return self.raised, self.lowered, self.quanta

    def with_(self, other: "Extent") -> "Extent":
        """The extent of the sum of two polynomials."""
        any_parity = self.any_parity or other.any_parity or (self.legs + other.legs) % 2 == 1
        return Extent(max(self.legs, other.legs), any_parity, *map(max, self.most, other.most))

    def blocks(self, tones: int) -> list[tuple[int, int, int]]:
        """The degrees (a, b, c) of each block, in A*, in A, and in ξ* and ξ together."""
        every_size = range(self.legs + 1)
        sizes = every_size if self.any_parity else every_size[self.legs % 2 :: 2]
        blocks = []
        for size in sizes:
            for a in range(min(size, self.raised) + 1):
                most_b = min(size - a, self.lowered, self.quanta - a)
                for b in range(most_b + 1):
                    c = size - a - b
                    if tones or c == 0:
                        blocks.append((a, b, c))
        return blocks

    def size(self, modes: int, tones: int) -> int:
        return sum(count(modes, a) * count(modes, b) * count(2 * tones, c) for a, b, c in self.blocks(tones))


@lru_cache(maxsize=4096)
def most_of_order(quanta: int, orders_to_come: int, is_even: bool, legs_to_come: int = 0) -> tuple[int, int, int]:
    """The most A*, A and both in a monomial that can still reach the states of so many quanta.

    Each order to come removes at most two factors A* and A if the orders are even alone, and otherwise three.
    """
    removed_per_order = 2 if is_even else 3
    slack = removed_per_order * max(0, orders_to_come) + legs_to_come
    return quanta + slack - (slack == 0), quanta + slack, 2 * quanta - 1 + slack


def top_degree(quanta: int, order: int, is_even: bool) -> int:
    """The highest power of A* or of A in any value of an evaluation."""
    tops = []
    for n in range(order + 1):
        _, most_A, _ = most_of_order(quanta, order - n, is_even)
        tops.append(min(n + 2, most_A + 1))
    return max(tops)


class Digits(NamedTuple):
    """The monomials of some rows, by their blocks and by their ranks within the degrees of those blocks."""

    block: np.ndarray
    rank_Ad: np.ndarray
    rank_A: np.ndarray
    rank_xi: np.ndarray


class Layout:
    """The rows of a polynomial. Make one with `layout`.

    Attributes:
        blocks: for each block, its a, b and c, its first row, and the row past its last.
        block_of: the block of each row.
    """

    def __init__(self, modes: int, tones: int, extent: Extent) -> None:
        self.modes = modes
        self.tones = tones
        self.extent = extent
        self._of_modes = monomials.ranking(modes, max(extent.raised, extent.lowered))
        self._of_tones = monomials.ranking(2 * tones, extent.legs)

        degrees = np.array(extent.blocks(tones), dtype=np.int64).reshape(-1, 3)
        a, b, c = degrees.T
        self._count_A = self._of_modes.counts[b]
        self._count_xi = self._of_tones.counts[c]
        sizes = self._of_modes.counts[a] * self._count_A * self._count_xi
        ends = np.cumsum(sizes)
        self.blocks = np.column_stack([degrees, ends - sizes, ends])
        self.size = int(sizes.sum())
        self.block_of = np.repeat(np.arange(len(sizes), dtype=np.int32), sizes)

    @property
    def degrees(self) -> np.ndarray:
        """The three rows a, b and c, by block."""
        return self.blocks[:, :3].T

    @cached_property
    def raised_degrees(self) -> np.ndarray:
        """The degree of each row in the A*."""
        return self.blocks[:, 0].astype(np.int8)[self.block_of]

    @cached_property
    def leading(self) -> np.ndarray:
        """Whether each row has no more A* than A. Of a monomial and its adjoint, at least one is leading."""
        a, b, _ = self.degrees
        return (a <= b)[self.block_of]

    @cached_property
    def starts(self) -> np.ndarray:
        """By a, b and c, a block's first row, or `ABSENT`."""
        found = np.full((self.extent.raised + 1, self.extent.lowered + 1, self.extent.legs + 1), ABSENT)
        found[*self.degrees] = self.blocks[:, 3]
        return found

    def first_rows(self, a: np.ndarray, b: np.ndarray, c: np.ndarray) -> np.ndarray:
        """The first row of the block of each of these degrees, or `ABSENT`. The degrees may lie beyond the extent."""
        fits = (a <= self.extent.raised) & (b <= self.extent.lowered) & (c <= self.extent.legs)
        found = np.full(len(a), ABSENT)
        found[fits] = self.starts[a[fits], b[fits], c[fits]]
        return found

    def digits(self, rows: np.ndarray | None = None) -> Digits:
        """The monomials of some rows, by default of all."""
        if rows is None:
            rows = np.arange(self.size)
        block = self.block_of[rows]
        place = rows - self.blocks[block, 3]
        higher_digits, rank_xi = np.divmod(place, self._count_xi[block])
        rank_Ad, rank_A = np.divmod(higher_digits, self._count_A[block])
        return Digits(block, rank_Ad, rank_A, rank_xi)

    def powers(self, rows: np.ndarray | None = None) -> np.ndarray:
        """The powers of the monomials of some rows, by default of all, in the order of an `Operator`."""
        block, rank_Ad, rank_A, rank_xi = self.digits(rows)
        a, b, c = self.degrees
        Ad = self._of_modes.powers_of(a[block], rank_Ad)
        A = self._of_modes.powers_of(b[block], rank_A)
        drives = self._of_tones.powers_of(c[block], rank_xi)
        return np.hstack([Ad, A, drives])

    @cached_property
    def labels(self) -> np.ndarray:
        """The quanta that each row's monomial takes from each mode and each tone."""
        columns = [self.modes, 2 * self.modes, 2 * self.modes + self.tones]
        Ad, A, xis, xi = np.split(self.powers(), columns, axis=1)
        return np.hstack([A - Ad, xi - xis])

    def rows_of(self, degrees: tuple[np.ndarray, np.ndarray, np.ndarray], digits: Digits) -> np.ndarray:
        """The row of each of some monomials, or `ABSENT`. It is the inverse of `digits`.

        Args:
            degrees: a, b and c of the blocks to which `digits.block` refers. They may be those of another layout.
        """
        _, b, c = degrees
        first_row = self.first_rows(*degrees)[digits.block]
        # A degree beyond the rankings is clipped. Its block is absent, so its count does not matter.
        count_A = self._of_modes.counts.take(b, mode="clip")[digits.block]
        count_xi = self._of_tones.counts.take(c, mode="clip")[digits.block]
        place = (digits.rank_Ad * count_A + digits.rank_A) * count_xi + digits.rank_xi
        return np.where(first_row == ABSENT, ABSENT, first_row + place)


@lru_cache(maxsize=1024)
def layout(modes: int, tones: int, extent: Extent) -> Layout:
    return Layout(modes, tones, extent)


@lru_cache(maxsize=4096)
def of_sum(*terms: Layout) -> Layout:
    """The layout that holds the sum of polynomials with these layouts."""
    extent = reduce(Extent.with_, [term.extent for term in terms])
    return layout(terms[0].modes, terms[0].tones, extent)


@lru_cache(maxsize=4096)
def of_products(pairs: tuple[tuple[Layout, Layout], ...], most: tuple[int, int, int], bonded_legs: int) -> Layout:
    """The layout that holds every product of polynomials with these layouts.

    Args:
        most: the most A*, the most A, and the most of both in a monomial that is formed.
        bonded_legs: the legs that every term of a product has lost to quantum bonds.
    """
    extents = []
    for left, right in pairs:
        legs = left.extent.legs + right.extent.legs - bonded_legs
        extents.append(Extent.of(legs, left.extent.any_parity or right.extent.any_parity, most))
    return layout(left.modes, left.tones, reduce(Extent.with_, extents))


@lru_cache(maxsize=4096)
def truncated(whole: Layout, most: tuple[int, int, int]) -> Layout:
    """The part of a layout that has at most so many A*, so many A, and so many of both."""
    extent = whole.extent
    cut = Extent(extent.legs, extent.any_parity, *map(min, extent.most, most))
    return whole if cut == extent else layout(whole.modes, whole.tones, cut)


@lru_cache(maxsize=4096)
def places(of: Layout, within: Layout) -> np.ndarray:
    """The row of each monomial in another layout, or `ABSENT`. A block has the same order in every layout."""
    first_rows = within.first_rows(*of.degrees)
    moves = first_rows - of.blocks[:, 3]
    rows = np.arange(of.size) + moves[of.block_of]
    return np.where((first_rows == ABSENT)[of.block_of], ABSENT, rows)


@lru_cache(maxsize=4096)
def adjoint_places(of: Layout, within: Layout) -> np.ndarray:
    """The row of each monomial's adjoint in another layout, or `ABSENT`."""
    a, b, c = of.degrees
    block, rank_Ad, rank_A, rank_xi = of.digits()
    of_tones = monomials.ranking(2 * of.tones, of.extent.legs)
    conjugate = of_tones.conjugates[of_tones.start[c][block] + rank_xi]
    return within.rows_of((b, a, c), Digits(block, rank_A, rank_Ad, conjugate))


@lru_cache(maxsize=1024)
def raised_places(of: Layout, within: Layout) -> np.ndarray:
    """The row of each monomial times A*_k in another layout, or `ABSENT`, by monomial and k."""
    a, b, c = of.degrees
    digits = of.digits()
    of_modes = monomials.ranking(of.modes, of.extent.raised + 1)
    rows_of_Ad = of_modes.start[a][digits.block] + digits.rank_Ad
    found = np.empty((of.size, of.modes), dtype=np.int64)
    for k in range(of.modes):
        raised = digits._replace(rank_Ad=of_modes.successors[rows_of_Ad, k])
        found[:, k] = within.rows_of((a + 1, b, c), raised)
    return found
