"""Perturbation theory for a Hermitian matrix, as a sum over paths between its diagonal entries.

A path starts at the level n and steps along off-diagonal entries, and ends if it comes back. A step from k to l is
worth H[l, k], and a stop at l ≠ n is worth 1 / (E − H[l, l]). Closed paths add up to E − H[n, n], and open ones to the
eigenvector's other components. Solving for E is Brillouin–Wigner theory; expanding E is Rayleigh–Schrödinger theory.
"""

from collections import defaultdict
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from math import prod
from typing import Any, NamedTuple

import networkx as nx
import numpy as np

from qhb import limits
from qhb.errors import InputError, LimitError, announce
from qhb.output import latex
from qhb.output.printing import Typeset
from qhb.output.tables import Table, aligned, records


class Path(NamedTuple):
    """The entries visited, from the level on, and the product of the off-diagonal entries passed."""

    stops: tuple[int, ...]
    weight: Any


def _times(f: list[Any], g: list[Any]) -> list[Any]:
    """The product of two power series, as far as both are known."""
    return [sum(f[i] * g[n - i] for i in range(n + 1)) for n in range(min(len(f), len(g)))]


def _power(f: list[Any], exponent: Any, first: Any) -> list[Any]:
    """A power of a series, given that power of its first coefficient."""
    result = [first]
    for n in range(1, len(f)):
        result.append(sum((exponent * i - (n - i)) * f[i] * result[n - i] for i in range(1, n + 1)) / (n * f[0]))
    return result


@dataclass(frozen=True, repr=False, eq=False)
class MatrixPaths(Typeset):
    """The paths of at most `order` steps from `level`, and what they add up to."""

    matrix: np.ndarray
    level: int
    order: int
    closed: tuple[Path, ...]
    open: tuple[Path, ...]

    @property
    def _exact(self) -> bool:
        return self.matrix.dtype == object

    def value(self, path: Path, energy: Any) -> Any:
        """What a path is worth at the eigenvalue `energy`, which may be a symbol."""
        return path.weight / prod(energy - self.matrix[stop, stop] for stop in path.stops if stop != self.level)

    def _at_order(self, paths: list[Path] | tuple[Path, ...], energies: list[Any], n: int) -> Any:
        """The part of order n in a sum of paths, with E expanded in the denominators."""
        alike: dict[tuple[int, tuple[int, ...]], Any] = defaultdict(int)
        for stops, weight in paths:
            if len(stops) - 1 <= n:
                alike[n + 1 - len(stops), tuple(sorted(stop for stop in stops if stop != self.level))] += weight
        total = 0
        for (left, stops), weight in alike.items():
            series = [weight] + [0] * left
            for stop in stops:
                gap = energies[0] - self.matrix[stop, stop]
                series = _times(series, _power([gap, *energies[1 : left + 1]], -1, 1 / gap))
            total += series[left]
        return total

    @cached_property
    def energies(self) -> list[Any]:
        """The eigenvalue's parts of order 0, 1, …"""
        found = [self.matrix[self.level, self.level]]
        for n in range(1, self.order + 1):
            found.append(self._at_order(self.closed, found, n))
        return found if self._exact else [float(np.real(part)) for part in found]

    @cached_property
    def states(self) -> np.ndarray:
        """The normalized eigenvector's parts of order 0, 1, …, one in each row."""
        orders = range(self.order + 1)
        ending = [[path for path in self.open if path.stops[-1] == k] for k in range(len(self.matrix))]
        rows = [[self._at_order(paths, self.energies, n) for n in orders] for paths in ending]
        one = self.matrix[0, 0] ** 0
        rows[self.level][0] = one
        norm = [sum(parts) for parts in zip(*(_times([x.conjugate() for x in row], row) for row in rows), strict=True)]
        scale = _power(norm, -one / 2, one)
        return np.array([_times(row, scale) for row in rows], dtype=self.matrix.dtype).T

    @property
    def energy(self) -> Any:
        return sum(self.energies)

    @property
    def state(self) -> np.ndarray:
        return self.states.sum(axis=0)

    def equation(self) -> Any:
        """The self-consistent equation for the eigenvalue, in the sympy symbol E."""
        import sympy

        E = sympy.Symbol("E", real=True)
        return sympy.Eq(E, self.energies[0] + sum(self.value(path, E) for path in self.closed))

    def self_consistent(self) -> tuple[float, np.ndarray]:
        """The eigenvalue that solves `equation`, and its normalized eigenvector. The matrix must be numeric."""
        from scipy.optimize import newton

        try:
            numeric = _paths(self.matrix.astype(complex), self.level, self.order) if self._exact else self
        except TypeError:
            raise InputError("a symbolic matrix has no numeric solution; use equation(), or put in numbers") from None
        start = numeric.energies[0]

        def mismatch(energy: float) -> float:
            return start - energy + sum(numeric.value(path, energy) for path in numeric.closed).real

        scale = float(abs(numeric.matrix).max()) or 1.0
        energy, outcome = newton(
            mismatch, start, x1=start + 1e-7 * scale, tol=1e-15 * scale, full_output=True, disp=False
        )
        if not outcome.converged and abs(mismatch(energy)) > 1e-12 * scale:
            raise InputError(
                "the paths have no self-consistent solution near this level; diagonalize the matrix instead"
            )
        vector = np.eye(len(self.matrix), dtype=complex)[self.level]
        for path in numeric.open:
            vector[path.stops[-1]] += numeric.value(path, energy)
        return float(energy), vector / np.linalg.norm(vector)

    def _plain(self, value: Any) -> Any:
        return str(value) if self._exact else float(np.real(value)) if np.imag(value) == 0 else str(complex(value))

    def _title(self) -> str:
        return (
            f"level {self.level}, through order {self.order}: energy"
            f" {self.energy if self._exact else format(self.energy, '.12g')}"
        )

    def _table(self) -> Table:
        bare = self.matrix[self.level, self.level]
        paths = [("closed", path) for path in self.closed] + [("open", path) for path in self.open]
        rows = [
            (kind, " > ".join(map(str, p.stops)), len(p.stops) - 1, self._plain(self.value(p, bare)))
            for kind, p in paths
        ]
        return ("kind", "path", "order", "leading_value"), rows

    def _text(self) -> str:
        data = self.to_dict()
        orders = aligned((("order", "energy"), list(enumerate(data["energies"]))))
        solved = data.get("self_consistent", {})
        columns = [range(len(self.matrix)), data["state"], *([solved["state"]] if solved else [])]
        state = aligned((("entry", "state", "self_consistent")[: len(columns)], list(zip(*columns, strict=True))))
        ending = f"\n\nself-consistent energy: {solved['energy']:.12g}" if solved else ""
        return f"{super()._text()}\n\n{orders}\n\n{state}{ending}"

    def _equation(self) -> str:
        import sympy

        def formula(value: Any) -> list[str]:
            return [sympy.latex(value if self._exact else sympy.N(sympy.sympify(complex(value)), 9, chop=1e-300))]

        rows = [(f"E^{{({n})}} =", formula(part)) for n, part in enumerate(self.energies)]
        return latex.equations(rows + [(rf"\psi_{{{k}}} =", formula(part)) for k, part in enumerate(self.state)])

    def to_dict(self) -> dict[str, Any]:
        data = {"level": self.level, "order": self.order, "energy": self._plain(self.energy)}
        data |= {"energies": list(map(self._plain, self.energies)), "state": list(map(self._plain, self.state))}
        if not self._exact:
            energy, vector = self.self_consistent()
            data["self_consistent"] = {"energy": energy, "state": list(map(self._plain, vector))}
        return data | {"paths": records(self._table())}


def _hermitian(matrix: Any) -> np.ndarray:
    entries = np.array(matrix.tolist() if hasattr(matrix, "tolist") else matrix, dtype=object)
    if entries.ndim != 2 or entries.shape[0] != entries.shape[1]:
        raise InputError(f"the matrix must be square; got the shape {entries.shape}")
    limits.whole("the size of the matrix", len(entries), 1, limits.MATRIX)
    if not all(
        isinstance(x, int | float | complex | Fraction | np.number) or hasattr(x, "free_symbols") for x in entries.flat
    ):
        raise InputError("the matrix must hold numbers or sympy expressions; convert its entries")
    if any(hasattr(x, "free_symbols") for x in entries.flat):
        import sympy

        entries = np.vectorize(sympy.sympify, otypes=[object])(entries)
        wrong = [
            (i, j)
            for i, j in np.ndindex(entries.shape)
            if i < j and sympy.expand(entries[i, j] - entries[j, i].conjugate()) != 0
        ]
    else:
        entries = entries.astype(complex)
        wrong = [(i, j) for i, j in np.argwhere(~(abs(entries - entries.conj().T) <= 1e-12 * abs(entries).max()))]
    if wrong:
        raise InputError(
            "the matrix is not Hermitian and finite at [{}, {}]; mirror it, and declare real symbols real".format(
                *wrong[0]
            )
        )
    return entries


def _paths(H: np.ndarray, level: int, order: int) -> MatrixPaths:
    graph = nx.Graph((i, j) for i, j in np.ndindex(H.shape) if i < j and H[i, j] != 0)
    graph.add_node(level)
    walks: list[tuple[int, ...]] = [(level,)]
    every: list[tuple[int, ...]] = []
    for _ in range(order):
        if len(every) + sum(graph.degree(walk[-1]) for walk in walks) > limits.LISTED:
            raise LimitError(f"order {order} has more than the limit of {limits.LISTED:,} paths; lower the order")
        longer = [(*walk, step) for walk in walks for step in sorted(graph[walk[-1]])]
        every += longer
        walks = [walk for walk in longer if walk[-1] != level]
    for stop in sorted({walk[-1] for walk in every} - {level}):
        if H[stop, stop] - H[level, level] == 0:
            raise InputError(
                f"levels {level} and {stop} are degenerate and a path joins them; diagonalize their block first"
            )
    paths = [Path(walk, prod(H[l, k] for k, l in pairwise(walk))) for walk in every]
    return MatrixPaths(
        H,
        level,
        order,
        *(tuple(p for p in paths if (p.stops[-1] == level) == is_closed) for is_closed in (True, False)),
    )


def matrix_paths(matrix: Any, *, level: int = 0, order: int) -> MatrixPaths:
    """The paths that make up one eigenvalue and eigenvector of a Hermitian matrix, numeric or sympy.

    The diagonal is the unperturbed part, and each off-diagonal entry has order 1.

    >>> matrix_paths([[0, 0.125], [0.125, 1]], order=2).energies
    [0.0, 0.0, -0.015625]
    """
    H = _hermitian(matrix)
    found = _paths(
        H, limits.whole("level", level, 0, len(H) - 1), limits.whole("the order", order, 1, limits.PLAIN_ORDER)
    )
    if not found._exact and (ratio := max((abs(found.value(p, H[level, level])) for p in found.open), default=0)) > 0.5:
        announce(
            [f"a path from level {level} has the amplitude {ratio:.2g}, which is not small; the series may diverge"]
        )
    return found
