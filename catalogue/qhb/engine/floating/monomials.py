"""Where each monomial A*^u A^v ξ*^s ξ^t has its row in an array of coefficients.

The powers u of the modes are ranked by degree, and so are v, and (s, t) together. A *block* holds every monomial of
the degrees (a, b, c) = (|u|, |v|, |s| + |t|), with its rows in the order of u, then v, then (s, t).
"""

from functools import cached_property, lru_cache
from itertools import combinations_with_replacement
from math import comb
from typing import NamedTuple

import numpy as np

_WEIGHTS = np.random.default_rng(0).integers(2**62, size=256)


def codes_of(powers: np.ndarray) -> np.ndarray:
    """A number for each row of whole numbers. It is linear in them, and rows share one with a chance of 2^-62."""
    return powers @ _WEIGHTS[: powers.shape[-1]]


class Finder:
    """A search for codes in a fixed list of them."""

    def __init__(self, codes: np.ndarray) -> None:
        self._rank = np.argsort(codes)
        self._sorted = codes[self._rank]

    def __call__(self, codes: np.ndarray) -> np.ndarray:
        """The place of each code in the list, or -1 for a code that the list lacks."""
        places = np.searchsorted(self._sorted, codes) % len(self._sorted)
        return np.where(self._sorted[places] == codes, self._rank[places], -1)


def count(variables: int, degree: int) -> int:
    """How many monomials have this degree."""
    return comb(variables + degree - 1, degree) if variables else int(degree == 0)


class Ranking(NamedTuple):
    """The powers of some variables through a degree, and the tables that multiply them.

    Attributes:
        start: by degree, the first row of `powers` that has it.
        row: where the entries of each u begin in `plus` and `ways`. The entry for u and u′ is at row[u] + u′,
            with u and u′ counted as rows of `powers`.
        plus: the place of u + u′ among the powers of its degree.
        ways: Π (u + u′)! / (u! u′!).
        factorials: Π u!, by row.
    """

    powers: np.ndarray
    start: np.ndarray
    row: np.ndarray
    plus: np.ndarray
    ways: np.ndarray
    factorials: np.ndarray


def _powers_through(variables: int, top: int) -> np.ndarray:
    """The powers of every monomial through the degree `top`, by monomial and variable, with low degrees first."""
    rows = []
    for degree in range(top + 1):
        for factors in combinations_with_replacement(range(variables), degree):
            rows.append([factors.count(variable) for variable in range(variables)])
    return np.array(rows, dtype=np.int64).reshape(len(rows), variables)


@lru_cache(maxsize=64)
def ranking(variables: int, top: int) -> Ranking:
    """The monomials in so many variables through the degree `top`, with the tables of their products."""
    powers = _powers_through(variables, top)
    degrees = powers.sum(axis=1)
    start = np.searchsorted(degrees, np.arange(top + 2))

    # The tables list each monomial with every partner that keeps the product within the degree `top`.
    partners = start[top + 1 - degrees]
    row = np.cumsum(partners) - partners
    left = np.repeat(np.arange(len(powers)), partners)
    right = np.arange(len(left)) - row[left]

    codes = codes_of(powers)
    product = Finder(codes)(codes[left] + codes[right])
    place_in_degree = product - start[degrees[product]]

    factorial_of = np.cumprod([1.0, *range(1, top + 1)])
    factorials = factorial_of[powers].prod(axis=1)
    ways = np.round(factorials[product] / (factorials[left] * factorials[right]))
    return Ranking(powers, start, row, place_in_degree, ways, factorials)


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


def most_factors(quanta: int, slack: int) -> tuple[int, int, int]:
    """The most A*, A and both in a part of ∂K/∂A*, if so many can still be removed from it."""
    return quanta + slack - (slack == 0), quanta + slack, 2 * quanta - 1 + slack


def _count(ranked: Ranking, degrees: np.ndarray) -> np.ndarray:
    """The number of monomials of each of these degrees."""
    return np.diff(ranked.start)[degrees]


def _powers_of(ranked: Ranking, degrees: np.ndarray, ranks: np.ndarray) -> np.ndarray:
    """The powers of the monomials that have these degrees, and these ranks within their degrees."""
    return ranked.powers.astype(np.int8)[ranked.start[degrees] + ranks]


class Layout:
    """The rows of a polynomial. Make one with `layout`.

    Attributes:
        blocks: for each block, its a, b and c, its first row, and the row past its last.
        block_of: the block of each row.
        powers: the powers of each row's monomial, in the order of an `Operator`.
    """

    def __init__(self, modes: int, tones: int, extent: Extent) -> None:
        self.modes = modes
        self.tones = tones
        self.extent = extent
        of_modes = ranking(modes, max(extent.raised, extent.lowered))
        of_tones = ranking(2 * tones, extent.legs)

        degrees = np.array(extent.blocks(tones), dtype=np.int64).reshape(-1, 3)
        a, b, c = degrees.T
        count_A = _count(of_modes, b)
        count_xi = _count(of_tones, c)
        sizes = _count(of_modes, a) * count_A * count_xi
        ends = np.cumsum(sizes)
        starts = ends - sizes
        self.blocks = np.column_stack([degrees, starts, ends])
        self.size = int(sizes.sum())
        self.block_of = np.repeat(np.arange(len(sizes)), sizes)

        # Within a block, a row's place has three digits: the ranks of its powers of A*, of A, and of ξ* and ξ.
        block = self.block_of
        place = np.arange(self.size) - starts[block]
        higher_digits, rank_xi = np.divmod(place, count_xi[block])
        rank_Ad, rank_A = np.divmod(higher_digits, count_A[block])
        Ad = _powers_of(of_modes, a[block], rank_Ad)
        A = _powers_of(of_modes, b[block], rank_A)
        drives = _powers_of(of_tones, c[block], rank_xi)
        self.powers = np.hstack([Ad, A, drives])

    @property
    def raised_degrees(self) -> np.ndarray:
        """The degree of each row in the A*."""
        return self.blocks[self.block_of, 0]

    @cached_property
    def starts(self) -> np.ndarray:
        """By a, b and c, a block's first row; -1 for one that is absent."""
        found = np.full((self.extent.raised + 1, self.extent.lowered + 1, self.extent.legs + 1), -1)
        found[*self.blocks[:, :3].T] = self.blocks[:, 3]
        return found

    @cached_property
    def codes(self) -> np.ndarray:
        return codes_of(self.powers)

    @cached_property
    def find(self) -> Finder:
        return Finder(self.codes)

    @cached_property
    def parts(self) -> list[np.ndarray]:
        """The powers of A*, A, ξ* and ξ."""
        return np.split(self.powers, [self.modes, 2 * self.modes, 2 * self.modes + self.tones], axis=1)

    @cached_property
    def labels(self) -> np.ndarray:
        Ad, A, xis, xi = self.parts
        return np.hstack([A - Ad, xi - xis])

    @cached_property
    def adjoint_codes(self) -> np.ndarray:
        Ad, A, xis, xi = self.parts
        return codes_of(np.hstack([A, Ad, xi, xis]))

    @cached_property
    def leading(self) -> np.ndarray:
        """Whether each row has no more A* than A. Of a monomial and its adjoint, at least one is leading."""
        return (self.blocks[:, 0] <= self.blocks[:, 1])[self.block_of]


@lru_cache(maxsize=1024)
def layout(modes: int, tones: int, extent: Extent) -> Layout:
    return Layout(modes, tones, extent)


@lru_cache(maxsize=4096)
def places(of: Layout, within: Layout) -> np.ndarray:
    """The row of each monomial in another layout, or -1."""
    return within.find(of.codes)


@lru_cache(maxsize=4096)
def adjoint_places(of: Layout, within: Layout) -> np.ndarray:
    """The row of each monomial's adjoint in another layout, or -1."""
    return within.find(of.adjoint_codes)


@lru_cache(maxsize=1024)
def raised_places(of: Layout, within: Layout) -> np.ndarray:
    """The row of each monomial times A*_k, by monomial and k."""
    return within.find(of.codes[:, None] + codes_of(np.eye(of.modes, dtype=np.int64)))
