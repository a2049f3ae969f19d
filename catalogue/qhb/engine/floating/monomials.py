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
    """The places of some codes."""

    def __init__(self, codes: np.ndarray) -> None:
        self._rank = np.argsort(codes)
        self._sorted = codes[self._rank]

    def __call__(self, codes: np.ndarray) -> np.ndarray:
        """-1 for one that is not among them."""
        places = np.searchsorted(self._sorted, codes) % len(self._sorted)
        return np.where(self._sorted[places] == codes, self._rank[places], -1)


def count(variables: int, degree: int) -> int:
    """How many monomials have this degree."""
    return comb(variables + degree - 1, degree) if variables else int(degree == 0)


class Ranking(NamedTuple):
    """The powers of some variables through a degree, and the tables that multiply them.

    Attributes:
        start: by degree, the first row of `powers` that has it.
        row: for the powers u, where their entries begin in the two tables. That for u′ lies its own row further on.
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


@lru_cache(maxsize=64)
def ranking(variables: int, top: int) -> Ranking:
    choices = [one for degree in range(top + 1) for one in combinations_with_replacement(range(variables), degree)]
    powers = np.array([[one.count(v) for v in range(variables)] for one in choices], dtype=np.int64)
    powers = powers.reshape(len(choices), variables)
    degrees = powers.sum(axis=1)
    start = np.searchsorted(degrees, np.arange(top + 2))
    partners = start[top + 1 - degrees]
    row = np.cumsum(partners) - partners
    first = np.repeat(np.arange(len(powers)), partners)
    second = np.arange(len(first)) - row[first]
    codes = codes_of(powers)
    sums = Finder(codes)(codes[first] + codes[second])
    factorials = np.cumprod([1.0, *range(1, top + 1)])[powers].prod(axis=1)
    ways = np.round(factorials[sums] / (factorials[first] * factorials[second]))
    return Ranking(powers, start, row, sums - start[degrees[sums]], ways, factorials)


class Extent(NamedTuple):
    """Which blocks a polynomial can have.

    Attributes:
        legs: the most factors. Quantum bonds take them away in pairs.
        any_parity: whether it has blocks of an odd number of factors fewer, too.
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
        """That of a sum."""
        any_parity = self.any_parity or other.any_parity or (self.legs + other.legs) % 2 == 1
        return Extent(max(self.legs, other.legs), any_parity, *map(max, self.most, other.most))

    def blocks(self, tones: int) -> list[tuple[int, int, int]]:
        sizes = range(0 if self.any_parity else self.legs % 2, self.legs + 1, 1 if self.any_parity else 2)
        return [
            (a, b, size - a - b)
            for size in sizes
            for a in range(min(size, self.raised) + 1)
            for b in range(min(size - a, self.lowered, self.quanta - a) + 1)
            if tones or a + b == size
        ]

    def size(self, modes: int, tones: int) -> int:
        return sum(count(modes, a) * count(modes, b) * count(2 * tones, c) for a, b, c in self.blocks(tones))


class Layout:
    """The rows of a polynomial. Make one with `layout`.

    Attributes:
        blocks: a, b, c, the first row and the row past the last, of each.
        powers: of each row, in the order of an `Operator`.
    """

    def __init__(self, modes: int, tones: int, extent: Extent) -> None:
        self.modes = modes
        self.tones = tones
        self.extent = extent
        degrees = np.array(extent.blocks(tones), dtype=np.int64).reshape(-1, 3)
        of_modes = ranking(modes, max(extent.raised, extent.lowered))
        of_tones = ranking(2 * tones, extent.legs)
        rankings = (of_modes, of_modes, of_tones)
        counts = np.transpose([np.diff(one.start)[degree] for one, degree in zip(rankings, degrees.T, strict=True)])
        sizes = counts.prod(axis=1)
        ends = np.cumsum(sizes)
        self.blocks = np.column_stack([degrees, ends - sizes, ends])
        self.size = int(sizes.sum())
        self.block_of = np.repeat(np.arange(len(sizes)), sizes)
        rest, s = np.divmod(np.arange(self.size) - (ends - sizes)[self.block_of], counts[self.block_of, 2])
        ranks = (*np.divmod(rest, counts[self.block_of, 1]), s)
        parts = zip(rankings, degrees[self.block_of].T, ranks, strict=True)
        self.powers = np.hstack([one.powers.astype(np.int8)[one.start[degree] + rank] for one, degree, rank in parts])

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
        """Of a monomial and its adjoint, the one with fewer A*; both if they have as many."""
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
    return within.find(of.adjoint_codes)


@lru_cache(maxsize=1024)
def raised_places(of: Layout, within: Layout) -> np.ndarray:
    """The row of each monomial times A*_k, by monomial and k."""
    return within.find(of.codes[:, None] + codes_of(np.eye(of.modes, dtype=np.int64)))
