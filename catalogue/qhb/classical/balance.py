"""The equation for the resonant amplitude B of x″ + γx′ + x + c₃x² + c₄x³ = 2F cos νt, and its solutions."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from math import gcd
from typing import Any

import numpy as np

from qhb import limits
from qhb.classical.bare import BareSum, exponents, harmonics
from qhb.errors import InputError
from qhb.model.processes import process
from qhb.predictions.plane import Field, distinct, scattered
from qhb.storage import sets
from qhb.storage.file import CatalogueFile

RANGE = 0.2
"""The series is used while |c₄| X² + 2 c₃² X² stays below this, where X = |B| + |ξ|."""
BLOCK = 2_000_000


@dataclass(frozen=True, eq=False)
class Balance:
    """One process to one order, with the diagrams that it takes."""

    file: CatalogueFile
    q: int
    p: int
    order: int
    allowed: tuple[int, ...]

    @classmethod
    def of(cls, file: CatalogueFile, name: str, order: int | None, *, cubic: bool, quartic: bool) -> "Balance":
        q, p = process(name)
        # Without c₃ the equation is odd in x, so a process with an odd number of legs acts only in pairs.
        legs = (q + p) * (2 if (q + p) % 2 and not cubic else 1)
        order = limits.whole("the order", max(10, legs - 2) if order is None else order, 1, limits.PLAIN_ORDER)
        if order < legs - 2:
            raise InputError(
                f"the coupling of {name} first appears at order {legs - 2} here; raise the order to that or more"
            )
        return cls(file, q, p, order, (3,) * cubic + (4,) * quartic)

    @property
    def direct(self) -> bool:
        """Whether the drive is at the frequency of B, and so acts on it directly."""
        return self.q == self.p

    @cached_property
    def _nodes(self) -> Any:
        return self.file.read(sets.shapes(self.order, self.allowed))[0]

    def response(self, nu: Any, gamma: float, amplitude: Any) -> Any:
        """ξ"""
        gap = 1 - nu**2 - 1j * gamma * nu
        return 0 * gap if self.direct else amplitude / np.where(gap == 0, 1e-9, gap)

    def _sum(self, nu: np.ndarray, gamma: float, c3: Any, c4: Any) -> tuple[BareSum, frozenset[int]]:
        shapes = frozenset(id_ for id_, node in self._nodes.items() if node.inputs)
        return BareSum(self._nodes, self.q, self.p, nu, gamma, {3: c3 / 2, 4: c4 / 2}), shapes

    def series(self, nu: np.ndarray, gamma: float, c3: float, c4: Any, amplitude: Any) -> np.ndarray:
        """The equation's coefficients, over orders, powers of B*, powers of B and points."""
        c4, amplitude = np.broadcast_to(c4, nu.shape), np.broadcast_to(amplitude, nu.shape)
        step = max(1, BLOCK // len(exponents(self.order // 2 + 2)) ** 2)
        if len(nu) > step:
            spans = [slice(start, start + step) for start in range(0, len(nu), step)]
            return np.concatenate(
                [self.series(nu[span], gamma, c3, c4[span], amplitude[span]) for span in spans], axis=-1
            )
        c = np.zeros((self.order + 1, self.order + 2, self.order + 2, len(nu)), dtype=complex)
        omega, xi = nu * self.p / self.q, self.response(nu, gamma, amplitude)
        c[0, 0, 1], c[0, 0, 0] = (1 - omega**2 - 1j * gamma * omega) / 2, -amplitude / 2 * self.direct
        trees, shapes = self._sum(nu, gamma, c3, c4)
        for n in range(1, self.order + 1):
            if V := trees.V(shapes, n):
                for place in np.flatnonzero(harmonics(n + 1, self.q, self.p) == self.p):
                    j, k, starred, plain = exponents(n + 1)[place]
                    c[n, j, k] += V.coefficients[place] * np.conj(xi) ** starred * xi**plain
        return c

    def components(self, nu: float, gamma: float, c3: float, c4: float, amplitude: float) -> Any:
        """The function from B and an order to X, by frequency over ν, in x = Σ X exp(-iωt) + c.c."""
        trees, shapes = self._sum(np.array([nu]), gamma, c3, c4)
        xi = complex(self.response(nu, gamma, amplitude))

        def at(B: complex, order: int) -> dict[Fraction, complex]:
            found: dict[Fraction, complex] = {}
            for n in range(order + 1):
                if X := trees.X(trees.at(shapes, n), n):
                    values = X.coefficients[:, 0] * (
                        np.array([np.conj(B), B, np.conj(xi), xi]) ** exponents(n + 1)
                    ).prod(axis=1)
                    steps = harmonics(n + 1, self.q, self.p)
                    for step in np.unique(steps[steps >= 0]):
                        key = Fraction(int(step), self.q)
                        found[key] = found.get(key, 0) + complex(values[steps == step].sum()) / (1 if step else 2)
            return found

        return at


def smallness(c3: Any, c4: Any, X: Any) -> Any:
    return (abs(c4) + 2 * c3**2) * X**2


def radius(c3: Any, c4: Any, xi: Any) -> Any:
    """The largest |B| within the range."""
    return np.maximum(np.sqrt(RANGE / (smallness(c3, c4, 1.0) + 1e-30)) - abs(xi), 0)


def fold_of(field: Field) -> int:
    """How many turns of B leave the equation as it is; 0 if all do."""
    return gcd(*(k - j - 1 for j, k in field.powers))


def _seeds(field: Field, fold: int, reach: np.ndarray) -> np.ndarray:
    """With only the first harmonic in the angle, f/B = P(ρ) + Q(ρ) |B|^(fold − 2) exp(-i fold θ), and ρ = |B|² obeys
    a polynomial.
    """
    size, polynomial = len(field.c), np.polynomial.polynomial
    scale = np.minimum(reach, 1e6) + 1e-30
    P, Q = (
        np.array([field.c[m + j, m + k] * scale ** (2 * m + j + k) for m in range(size - max(j, k))])
        for j, k in ((0, 1), (fold - 1, 0))
    )
    equation = np.zeros((2 * size + fold, len(reach)))
    for series, shift, sign in ((P, int(fold == 1), 1), (Q, max(fold - 2, 0), -1)):
        for m, coefficient in enumerate(series):
            equation[m + shift : m + shift + len(series)] += sign * (coefficient * series.conj()).real
    equation = np.nan_to_num(equation[: max(2, 1 + np.flatnonzero(equation.any(axis=1)).max(initial=0))])
    top = np.where(
        abs(equation[-1]) > 1e-40 * abs(equation).max(axis=0), equation[-1], 1e-40 * abs(equation).max(axis=0) + 1e-300
    )
    companion = np.zeros((len(reach), len(equation) - 1, len(equation) - 1)) + np.eye(len(equation) - 1, k=-1)
    companion[:, 0] = -(equation[-2::-1] / top).T
    roots = np.linalg.eigvals(companion)
    # The other harmonics can turn a nearly real pair into two real roots.
    rho = np.where(
        (roots.real > 0) & (abs(roots.imag) < 0.1 * roots.real) & (roots.real < 1.2), roots.real + roots.imag, np.nan
    )
    rho = np.sort(rho, axis=1)[:, : max(1, np.isfinite(rho).sum(axis=1).max())]
    with np.errstate(all="ignore"):
        turn = -polynomial.polyval(rho, Q[..., None], tensor=False) / polynomial.polyval(
            rho, P[..., None], tensor=False
        )
        return scale[:, None] * np.sqrt(rho) * np.exp(1j * np.angle(np.where(np.isfinite(turn), turn, 1j)) / fold)


def solutions(c: np.ndarray, reach: np.ndarray, *, thorough: bool) -> tuple[np.ndarray, np.ndarray, int]:
    """For each point, the B ≠ 0 within its reach, one of each set of copies and padded with NaN; whether each is
    stable; the copies.

    With `thorough`, the search also starts from all over the disc, for where two harmonics in the angle compete.
    """
    field, fold = Field(c[..., None]), fold_of(Field(c))
    if not fold:
        return np.empty((len(reach), 0), dtype=complex), np.empty((len(reach), 0), dtype=bool), 0
    seeds = _seeds(Field(c), fold, reach)
    if thorough:
        seeds = np.hstack([seeds, np.minimum(reach, 1e6)[:, None] * scattered(fold)])
    B = distinct(field.polished(seeds, fold, 45 if thorough else 14), reach, fold)
    return B, field.index(B) > 0, fold
