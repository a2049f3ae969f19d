"""The stored shapes, summed as bare classical diagrams with damping.

Products commute, B is a plain number, and an edge at the frequency ω is 2 / (ω² + iγω − 1). A value of degree d holds
one complex number per monomial B*^j B^k ξ*^s ξ^x of that degree, for each point of a sweep.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from scipy import sparse

from qhb.engine.forest import Group, TreeSum, Words
from qhb.memo import memoised
from qhb.storage.selection import Node
from qhb_builder.families import portions


@dataclass(frozen=True)
class Homogeneous:
    degree: int = 0
    coefficients: Any = ()

    def __len__(self) -> int:
        return len(self.coefficients)


@cache
def exponents(degree: int) -> np.ndarray:
    """The powers of B*, B, ξ* and ξ, in lexicographic order."""
    return np.array(list(portions((degree,) * 4, degree)))


def _codes(degree: int) -> np.ndarray:
    return exponents(degree) @ 64 ** np.arange(3, -1, -1)


@cache
def _collector(left: int, right: int) -> Any:
    """The matrix that adds each product of two monomials into its place."""
    places = np.searchsorted(_codes(left + right), np.add.outer(_codes(left), _codes(right)).ravel())
    return sparse.csr_array((np.ones(len(places)), (places, np.arange(len(places)))))


def harmonics(degree: int, q: int, p: int) -> np.ndarray:
    """Each monomial's frequency, in units of ν/q."""
    return exponents(degree) @ [-p, p, -q, q]


class BareSum(TreeSum[Homogeneous]):
    def __init__(
        self, nodes: Mapping[int, Node], q: int, p: int, nu: np.ndarray, gamma: float, g: Mapping[int, Any]
    ) -> None:
        super().__init__(nodes, ranks=g, dressed=False)
        self.q, self.p, self.nu, self.gamma, self.g = q, p, nu, gamma, g

    @memoised
    def X(self, group: Group, n: int) -> Homogeneous:
        if n == 0:
            return Homogeneous(1, np.ones((4, len(self.nu)), dtype=complex))
        V = self.V(group, n)
        if not V:
            return V
        steps = harmonics(V.degree, self.q, self.p)[:, None]
        omega = steps * self.nu / self.q
        gap = omega**2 + 1j * self.gamma * omega - 1
        return Homogeneous(
            V.degree, V.coefficients * np.where(abs(steps) == self.p, 0, 2 / np.where(gap == 0, 1e-9, gap))
        )

    def multiply(self, pairs: Sequence[tuple[Homogeneous, Homogeneous]], legs: int, words: Words) -> Homogeneous:
        products = [
            _collector(f.degree, g.degree) @ (f.coefficients[:, None] * g.coefficients).reshape(-1, len(self.nu))
            for f, g in pairs
        ]
        return Homogeneous(pairs[0][0].degree + pairs[0][1].degree, sum(products)) if pairs else Homogeneous()

    def mix(self, by_mixer: Mapping[int, Homogeneous], n: int) -> Homogeneous:
        present = {m: value for m, value in by_mixer.items() if value}
        if not present:
            return Homogeneous()
        return Homogeneous(
            next(iter(present.values())).degree, sum(self.g[m] * value.coefficients for m, value in present.items())
        )
