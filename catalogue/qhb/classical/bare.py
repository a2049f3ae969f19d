"""The stored shapes, summed as bare classical diagrams with damping.

Products commute, B is a plain number, and an edge at the frequency ω is 2 / (ω² + iγω − 1). A value of degree d holds
one complex number per monomial B*^j B^k ξ*^s ξ^x of that degree, for each point of a sweep.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache

import numpy as np
from scipy import sparse

from qhb.classical.equation import Real, nonzero
from qhb.engine.forest import Forest, Group, TreeSum, Words
from qhb.storage.selection import Nodes
from qhb.support.memo import memoised
from qhb_builder.families import portions

RADIX = 64
"""More than any power, so that a monomial's four powers are the digits of one number."""


@dataclass(frozen=True)
class Homogeneous:
    """A value of one degree, over monomials and points. The empty one is zero."""

    degree: int = 0
    coefficients: np.ndarray = field(default_factory=lambda: np.empty(0))

    def __len__(self) -> int:
        return len(self.coefficients)


@cache
def exponents(degree: int) -> np.ndarray:
    """The powers of B*, B, ξ* and ξ, in lexicographic order."""
    return np.array(list(portions((degree,) * 4, degree)))


def _codes(degree: int) -> np.ndarray:
    return exponents(degree) @ RADIX ** np.arange(3, -1, -1)


@cache
def _collector(left: int, right: int) -> sparse.csr_array:
    """The matrix that adds each product of two monomials into its place."""
    places = np.searchsorted(_codes(left + right), np.add.outer(_codes(left), _codes(right)).ravel())
    return sparse.csr_array((np.ones(len(places)), (places, np.arange(len(places)))))


def harmonics(degree: int, q: int, p: int) -> np.ndarray:
    """Each monomial's frequency, in units of ν/q."""
    return exponents(degree) @ [-p, p, -q, q]


class BareSum(TreeSum[Homogeneous]):
    """The tree sum in the (q:p) frame, at each drive frequency in `nu`. `g` holds the mixers by rank."""

    def __init__(self, nodes: Nodes, q: int, p: int, nu: np.ndarray, gamma: float, g: Mapping[int, Real]) -> None:
        super().__init__(Forest(nodes, dressed=False), ranks=g)
        self.q = q
        self.p = p
        self.nu = nu
        self.gamma = gamma
        self.g = g

    def propagator(self, degree: int) -> np.ndarray:
        """Over monomials and points. It drops those that turn with B."""
        steps = harmonics(degree, self.q, self.p)[:, None]
        omega = steps * self.nu / self.q
        return np.where(abs(steps) == self.p, 0, 2 / nonzero(omega**2 + 1j * self.gamma * omega - 1))

    @memoised
    def X(self, group: Group, n: int) -> Homogeneous:
        if n == 0:
            return Homogeneous(1, np.ones((4, len(self.nu)), dtype=complex))
        V = self.V(group, n)
        return Homogeneous(V.degree, V.coefficients * self.propagator(V.degree)) if V else V

    def multiply(self, pairs: Sequence[tuple[Homogeneous, Homogeneous]], legs: int, words: Words) -> Homogeneous:
        return _total([_product(f, g) for f, g in pairs])

    def mix(self, by_mixer: Mapping[int, Homogeneous], n: int) -> Homogeneous:
        return _total([Homogeneous(f.degree, self.g[m] * f.coefficients) for m, f in by_mixer.items() if f])


def _product(f: Homogeneous, g: Homogeneous) -> Homogeneous:
    each_with_each = (f.coefficients[:, None] * g.coefficients).reshape(len(f) * len(g), -1)
    return Homogeneous(f.degree + g.degree, _collector(f.degree, g.degree) @ each_with_each)


def _total(values: Sequence[Homogeneous]) -> Homogeneous:
    if not values:
        return Homogeneous()
    first, *others = values
    return Homogeneous(first.degree, sum((value.coefficients for value in others), first.coefficients))
