"""The monomials of some variables, ranked by degree, and the tables that multiply them."""

from functools import cached_property, lru_cache
from math import comb
from typing import NamedTuple

import numpy as np

ENTRIES_AT_ONCE = 200_000
"""A table of products is filled in pieces of this size, which stay in the processor's cache and let Ctrl-C be heard."""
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


class Ranking:
    """The monomials in some variables through the degree `top`, with low degrees first. Make one with `ranking`.

    A monomial's *rank* is its place among those of its degree. Each monomial is a *parent* of one degree less times
    its last variable.

    Attributes:
        powers: by monomial and variable.
        start: by degree, the first row of `powers` that has it. The last entry is the number of rows.
        counts: the number of monomials of each degree.
        parents, last_variables: by degree, the rank of each monomial's parent, and its last variable.
    """

    def __init__(self, variables: int, top: int) -> None:
        self.variables = variables
        self.top = top
        self.parents = [np.zeros(1, dtype=np.int64)]
        self.last_variables = [np.zeros(1, dtype=np.int64)]
        by_degree = [np.zeros((1, variables), dtype=np.int64)]
        units = np.eye(variables, dtype=np.int64)
        for _ in range(top):
            may_follow = np.arange(variables) >= self.last_variables[-1][:, None]
            parents, last_variables = np.nonzero(may_follow)
            self.parents.append(parents)
            self.last_variables.append(last_variables)
            by_degree.append(by_degree[-1][parents] + units[last_variables])
        self.powers = np.concatenate(by_degree)
        self.counts = np.array([len(powers) for powers in by_degree])
        self.start = np.concatenate([[0], np.cumsum(self.counts)])

    def powers_of(self, degrees: np.ndarray, ranks: np.ndarray) -> np.ndarray:
        """The powers of the monomials that have these degrees and ranks, in the smallest type of integer."""
        return self.powers.astype(np.int8)[self.start[degrees] + ranks]

    def _ranks_of(self, codes: np.ndarray) -> np.ndarray:
        """The rank of each of the monomials with these codes."""
        ranks = np.arange(len(self.powers)) - np.repeat(self.start[:-1], self.counts)
        rows = Finder(codes_of(self.powers))(codes)
        return ranks[rows].astype(np.int32)

    @cached_property
    def successors(self) -> np.ndarray:
        """The rank of each monomial below the top degree times each variable, by monomial and variable."""
        below_top = self.powers[: self.start[self.top]]
        units = np.eye(self.variables, dtype=np.int64)
        return self._ranks_of(codes_of(below_top)[:, None] + codes_of(units))

    @cached_property
    def conjugates(self) -> np.ndarray:
        """The rank of each monomial's conjugate, if the variables are the ξ* and then the ξ."""
        exchanged = np.roll(self.powers, self.variables // 2, axis=1)
        return self._ranks_of(codes_of(exchanged))


@lru_cache(maxsize=256)
def ranking(variables: int, top: int) -> Ranking:
    return Ranking(variables, top)


class ProductTable(NamedTuple):
    """The product of each monomial of a `Ranking` with every partner that keeps it within the top degree.

    Attributes:
        start: that of the ranking.
        row: where the entries of each monomial u begin. The entry for u and u′ is at row[u] + u′, with u and u′ counted
            as rows of the ranking.
        plus: by entry, the rank of the product.
    """

    start: np.ndarray
    row: np.ndarray
    plus: np.ndarray


def entries(variables: int, top: int) -> int:
    """The number of entries of a `ProductTable`. A pair of monomials is one monomial in twice the variables."""
    return comb(2 * variables + top, top)


def _entries_of_degree(table: ProductTable, values: np.ndarray, degree: int) -> np.ndarray:
    """The part of some values by entry that belongs to the monomials of one degree, as a view by rank and partner."""
    top = len(table.start) - 2
    first, end = table.start[degree : degree + 2]
    partners = table.start[top + 1 - degree]
    first_entry = table.row[first] if first < end else 0
    return values[first_entry : first_entry + (end - first) * partners].reshape(end - first, partners)


@lru_cache(maxsize=64)
def product_table(variables: int, top: int) -> ProductTable:
    """The products of the monomials in so many variables through the degree `top`."""
    ranked = ranking(variables, top)
    start = ranked.start
    partners = np.repeat(start[:0:-1], ranked.counts)
    table = ProductTable(start, np.cumsum(partners) - partners, np.empty(partners.sum(), dtype=np.int32))
    for degree in range(top + 1):
        plus = _entries_of_degree(table, table.plus, degree)
        at_once = 1 + ENTRIES_AT_ONCE // plus.shape[1]
        for first in range(0, len(plus), at_once):
            _fill_products(plus[first : first + at_once], ranked, degree, first)
    return table


def _fill_products(plus: np.ndarray, ranked: Ranking, degree: int, first: int) -> None:
    """Write the ranks of the products of some monomials of one degree, from the rank `first` on, by rank and partner.

    They are found for one degree of the partners after another: u × partner = (u × its parent) × its last variable.
    """
    start = ranked.start
    products = first + np.arange(len(plus))[:, None]
    plus[:, :1] = products
    for added in range(1, ranked.top + 1 - degree):
        with_parents = products.take(ranked.parents[added], axis=1)
        successors = ranked.successors[start[degree + added - 1] :].ravel()
        products = successors.take(with_parents * ranked.variables + ranked.last_variables[added])
        plus[:, start[added] : start[added + 1]] = products


class BondWeights(NamedTuple):
    """The factors that count the ways to form quantum bonds.

    Attributes:
        ways: Π (u + u′)! / (u! u′!), by entry of the `ProductTable`.
        factorials: Π u!, by monomial.
    """

    ways: np.ndarray
    factorials: np.ndarray


@lru_cache(maxsize=64)
def bond_weights(variables: int, top: int) -> BondWeights:
    """The weights that go with the `product_table` of the same arguments."""
    table = product_table(variables, top)
    ranked = ranking(variables, top)
    factorial_of = np.cumprod([1.0, *range(1, top + 1)])
    factorials = factorial_of[ranked.powers].prod(axis=1)
    degrees = ranked.powers.sum(axis=1)

    ways = np.empty(len(table.plus))
    for degree in range(top + 1):
        plus = _entries_of_degree(table, table.plus, degree)
        partners = slice(plus.shape[1])
        of_products = factorials[plus + ranked.start[degree + degrees[partners]]]
        of_factors = np.outer(factorials[degrees == degree], factorials[partners])
        _entries_of_degree(table, ways, degree)[:] = np.round(of_products / of_factors)
    return BondWeights(ways, factorials)
