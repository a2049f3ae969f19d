"""The paths between the diagonal entries of a Hermitian matrix, and their sums as power series.

A path starts at the level n and steps along off-diagonal entries, and ends if it comes back. A step from k to l is
worth H[l, k], and a stop at l ≠ n is worth 1 / (E − H[l, l]).
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import combinations, pairwise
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


def _asymmetric_entries(H: np.ndarray) -> list[tuple[int, int]]:
    """The places at which a matrix differs from its adjoint, or a numeric one is not finite."""
    if H.dtype != object:
        difference = abs(H - H.conj().T)
        is_mirrored = difference <= ROUNDING * abs(H).max()
        return [(i, j) for i, j in np.argwhere(~is_mirrored)]
    import sympy

    above_diagonal = combinations(range(len(H)), 2)
    return [(i, j) for i, j in above_diagonal if sympy.expand(H[i, j] - H[j, i].conjugate()) != 0]


def _is_scalar(entry: object) -> bool:
    return isinstance(entry, int | float | complex | Fraction | np.number) or _is_sympy(entry)


def hermitian(matrix: Matrix) -> np.ndarray:
    """The checked matrix: of sympy expressions if it holds any, and otherwise of complex numbers."""
    rows = matrix.tolist() if hasattr(matrix, "tolist") else matrix
    H = np.array(rows, dtype=object)
    if H.ndim != 2 or H.shape[0] != H.shape[1]:
        raise InputError(f"the matrix must be square; got the shape {H.shape}")
    limits.whole("the size of the matrix", len(H), 1, limits.MATRIX)
    if not all(map(_is_scalar, H.flat)):
        raise InputError("the matrix must hold numbers or sympy expressions; convert its entries")

    if any(map(_is_sympy, H.flat)):
        import sympy

        H = np.vectorize(sympy.sympify, otypes=[object])(H)
    else:
        H = H.astype(complex)
    if wrong := _asymmetric_entries(H):
        i, j = wrong[0]
        raise InputError(
            f"the matrix is not Hermitian and finite at [{i}, {j}]; mirror it, and declare real symbols real"
        )
    return H


def _coupling_graph(H: np.ndarray) -> nx.Graph:
    """The levels, with an edge wherever an off-diagonal entry joins two of them."""
    levels = range(len(H))
    graph = nx.Graph()
    graph.add_nodes_from(levels)
    graph.add_edges_from((i, j) for i, j in combinations(levels, 2) if H[i, j] != 0)
    return graph


def _walks(H: np.ndarray, level: int, order: int) -> list[tuple[int, ...]]:
    """The stops of every path of at most `order` steps, shortest first. A path ends if it returns to the level."""
    graph = _coupling_graph(H)
    walks: list[tuple[int, ...]] = []
    unfinished: list[tuple[int, ...]] = [(level,)]
    for _ in range(order):
        next_steps = sum(graph.degree(walk[-1]) for walk in unfinished)
        if len(walks) + next_steps > limits.LISTED:
            raise LimitError(f"order {order} has more than the limit of {limits.LISTED:,} paths; lower the order")
        longer = []
        for walk in unfinished:
            neighbours = sorted(graph[walk[-1]])
            longer += [(*walk, stop) for stop in neighbours]
        walks += longer
        unfinished = [walk for walk in longer if walk[-1] != level]
    return walks


def paths_from(H: np.ndarray, level: int, order: int) -> list[Path]:
    """The paths of at most `order` steps from a level, shortest first. A stop of the same energy is refused."""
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


def _inverse_gap(H: np.ndarray, stop: int, energies: Sequence[Scalar], order: int) -> list[Scalar]:
    """1 / (E − H[stop, stop]) as a series through an order, where E = Σ `energies`."""
    bare_gap = energies[0] - H[stop, stop]
    gap = [bare_gap, *energies[1 : order + 1]]
    return power(gap, exponent=-1, first=1 / bare_gap)


def sum_at_order(H: np.ndarray, paths: Iterable[Path], energies: Sequence[Scalar], n: int) -> Scalar:
    """The part of order n in a sum of paths, with E = Σ `energies` expanded in the denominators."""
    # Paths of one length that have the same stops, in any sequence, share their expansion.
    weights: dict[tuple[int, tuple[int, ...]], Scalar] = defaultdict(int)
    for path in paths:
        level, *stops = path.stops
        orders_left = n - len(stops)
        if orders_left >= 0:
            away = sorted(stop for stop in stops if stop != level)
            weights[orders_left, tuple(away)] += path.weight

    total: Scalar = 0
    for (orders_left, denominators), weight in weights.items():
        series = [weight] + [0] * orders_left
        for stop in denominators:
            series = times(series, _inverse_gap(H, stop, energies, orders_left))
        total += series[orders_left]
    return total
