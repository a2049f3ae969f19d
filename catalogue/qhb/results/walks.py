"""The paths between the diagonal entries of a Hermitian matrix, and their sums as power series.

A path starts at the level n and steps along off-diagonal entries, and ends if it comes back. A step from k to l is
worth H[l, k], and a stop at l ≠ n is worth 1 / (E − H[l, l]).
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import pairwise
from math import prod
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

import networkx as nx
import numpy as np
from numpy.typing import ArrayLike

from qhb.support import limits
from qhb.support.errors import InputError, LimitError

if TYPE_CHECKING:
    from sympy import Expr, MatrixBase

Scalar: TypeAlias = "complex | Expr"
Matrix: TypeAlias = "ArrayLike | Sequence[Sequence[Scalar]] | MatrixBase"

ROUNDING = 1e-12
"""The part of the largest entry by which a numeric matrix may differ from its adjoint."""


class Path(NamedTuple):
    """One path through a matrix.

    Attributes:
        stops: the diagonal entries visited, from the level on.
        weight: the product of the off-diagonal entries passed.

    >>> qhb.matrix_paths([[0, 0.5], [0.5, 2]], order=2).closed[0].stops
    (0, 1, 0)
    """

    stops: tuple[int, ...]
    weight: Scalar


def _is_sympy(entry: object) -> bool:
    return hasattr(entry, "free_symbols")


def hermitian(matrix: Matrix) -> np.ndarray:
    """The checked matrix: of sympy expressions if it holds any, and otherwise of complex numbers."""
    H = np.array(matrix.tolist() if hasattr(matrix, "tolist") else matrix, dtype=object)
    if H.ndim != 2 or H.shape[0] != H.shape[1]:
        raise InputError(f"the matrix must be square; got the shape {H.shape}")
    limits.whole("the size of the matrix", len(H), 1, limits.MATRIX)
    if not all(isinstance(x, int | float | complex | Fraction | np.number) or _is_sympy(x) for x in H.flat):
        raise InputError("the matrix must hold numbers or sympy expressions; convert its entries")
    if any(map(_is_sympy, H.flat)):
        import sympy

        H = np.vectorize(sympy.sympify, otypes=[object])(H)
        wrong = [(i, j) for i, j in np.ndindex(H.shape) if i < j and sympy.expand(H[i, j] - H[j, i].conjugate()) != 0]
    else:
        H = H.astype(complex)
        mirrored = abs(H - H.conj().T) <= ROUNDING * abs(H).max()
        wrong = [(i, j) for i, j in np.argwhere(~mirrored)]
    if wrong:
        i, j = wrong[0]
        raise InputError(
            f"the matrix is not Hermitian and finite at [{i}, {j}]; mirror it, and declare real symbols real"
        )
    return H


def _walks(H: np.ndarray, level: int, order: int) -> list[tuple[int, ...]]:
    graph = nx.Graph((i, j) for i, j in np.ndindex(H.shape) if i < j and H[i, j] != 0)
    graph.add_node(level)
    growing: list[tuple[int, ...]] = [(level,)]
    every: list[tuple[int, ...]] = []
    for _ in range(order):
        if len(every) + sum(graph.degree(walk[-1]) for walk in growing) > limits.LISTED:
            raise LimitError(f"order {order} has more than the limit of {limits.LISTED:,} paths; lower the order")
        longer = [(*walk, step) for walk in growing for step in sorted(graph[walk[-1]])]
        every += longer
        growing = [walk for walk in longer if walk[-1] != level]
    return every


def paths_from(H: np.ndarray, level: int, order: int) -> list[Path]:
    """Those of at most `order` steps, shortest first."""
    walks = _walks(H, level, order)
    for stop in sorted({walk[-1] for walk in walks} - {level}):
        if H[stop, stop] - H[level, level] == 0:
            raise InputError(
                f"levels {level} and {stop} are degenerate and a path joins them; diagonalize their block first"
            )
    return [Path(walk, prod(H[l, k] for k, l in pairwise(walk))) for walk in walks]


def times(f: Sequence[Scalar], g: Sequence[Scalar]) -> list[Scalar]:
    """The product of two power series, as far as both are known."""
    return [sum(f[i] * g[n - i] for i in range(n + 1)) for n in range(min(len(f), len(g)))]


def power(f: Sequence[Scalar], exponent: Scalar, first: Scalar) -> list[Scalar]:
    """A power of a series, given that power of its first coefficient."""
    result = [first]
    for n in range(1, len(f)):
        result.append(sum((exponent * i - (n - i)) * f[i] * result[n - i] for i in range(1, n + 1)) / (n * f[0]))
    return result


def sum_at_order(H: np.ndarray, paths: Iterable[Path], energies: Sequence[Scalar], n: int) -> Scalar:
    """The part of order n in a sum of paths, with E = Σ `energies` expanded in the denominators."""
    alike: dict[tuple[int, tuple[int, ...]], Scalar] = defaultdict(int)
    for (level, *stops), weight in paths:
        if (orders_left := n - len(stops)) >= 0:
            alike[orders_left, tuple(sorted(stop for stop in stops if stop != level))] += weight
    total: Scalar = 0
    for (orders_left, denominators), weight in alike.items():
        series = [weight] + [0] * orders_left
        for stop in denominators:
            gap = energies[0] - H[stop, stop]
            series = times(series, power([gap, *energies[1 : orders_left + 1]], -1, 1 / gap))
        total += series[orders_left]
    return total
