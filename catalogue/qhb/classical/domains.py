"""Which orbits of a process exist, over the plane of δ and g₄."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import ceil
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from qhb.classical import solutions
from qhb.classical.balance import Balance
from qhb.classical.equation import DRIVE_RANGE, Equation
from qhb.classical.solutions import Solutions
from qhb.model.processes import process
from qhb.output.numbers import plain
from qhb.output.printing import Json, Result
from qhb.output.tables import Table, aligned
from qhb.support.errors import announce
from qhb.support.progress import counted

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

POINTS_AT_ONCE = 4000
"""It bounds the memory, which is a matrix of coefficients for each point."""
ROUNDING = 1e-12
"""A power of c₄ below this part of the largest is the fit's rounding, and would spoil the symmetry at c₄ = 0."""
STRAY_POINTS = 0.005
"""The part of the points that may be invalid without a warning. Up to this it would read as 0%."""


class _Census(NamedTuple):
    """The arrays of `Domains`."""

    nodes: np.ndarray
    saddles: np.ndarray
    origin_stable: np.ndarray
    in_phase: np.ndarray
    valid: np.ndarray


@dataclass(frozen=True, eq=False, repr=False)
class Domains(Result):
    """Arrays over g₄ (rows) and δ (columns). Orbits are counted without their copies, and without B = 0.

    Attributes:
        process: Q:P.
        order: the last one that is included.
        delta: δ = 1 − (p/q) ν of each column.
        g4: c₄/2 of each row.
        nodes: the number of stable orbits.
        saddles: the number of unstable ones.
        origin_stable: whether B = 0 is a stable state.
        in_phase: whether a saddle lies on the ray of a node, which marks a domain of its own for q = 3.
        valid: whether the point is in the perturbative range.
        warnings: the reasons to doubt the result.

    >>> oscillator = qhb.Duffing(gamma=0.01, c3=0.03)
    >>> oscillator.domains("2:1", delta=(-0.02, 0.02), g4=(0.008, 0.01), grid=(3, 2), order=4).nodes
    array([[1, 1, 0],
           [1, 1, 0]])
    """

    process: str
    order: int
    delta: np.ndarray
    g4: np.ndarray
    nodes: np.ndarray
    saddles: np.ndarray
    origin_stable: np.ndarray
    in_phase: np.ndarray
    valid: np.ndarray
    warnings: tuple[str, ...]

    def plot(self, *, ax: "Axes | None" = None) -> "Figure":
        """Draw the domains, and return the figure.

        Args:
            ax: the matplotlib axes to draw on; new ones by default.

        >>> oscillator = qhb.Duffing(gamma=0.01, c3=0.03)
        >>> figure = oscillator.domains("2:1", delta=(-0.02, 0.02), g4=(0.008, 0.01), grid=(9, 9), order=4).plot()
        """
        from qhb.output.plots import classical

        q, p = process(self.process)
        kinds, which = self._kinds()
        looks = [classical.domain_look(*kind, direct=q == p) for _, *kind in kinds]
        return classical.domains(self.delta, self.g4, which, looks, self.process, ax)

    def _columns(self) -> dict[str, np.ndarray]:
        return _Census(self.nodes, self.saddles, self.origin_stable, self.in_phase, self.valid)._asdict()

    def _kinds(self) -> tuple[np.ndarray, np.ndarray]:
        """The distinct rows of `_columns`, and which of them each point has."""
        rows = np.column_stack([(column * self.valid).ravel() for column in self._columns().values()])
        kinds, which = np.unique(rows, axis=0, return_inverse=True)
        return kinds, which.reshape(self.nodes.shape)

    def _title(self) -> str:
        return f"({self.process}) domains through order {self.order}, on {len(self.delta)} x {len(self.g4)} points"

    def _table(self) -> Table:
        columns = [*np.meshgrid(self.delta, self.g4), *self._columns().values()]
        rows = zip(*(column.ravel().tolist() for column in columns), strict=True)
        return ("delta", "g4", *self._columns()), list(rows)

    def _text(self) -> str:
        kinds, which = self._kinds()
        rows = [
            (nodes, saddles, *map(bool, flags), int((which == n).sum()))
            for n, (nodes, saddles, *flags) in enumerate(kinds.tolist())
        ]
        return f"# {self._title()}\n{aligned(((*self._columns(), 'points'), rows))}"

    def to_dict(self) -> Json:
        data = {"process": self.process, "order": self.order, "delta": plain(self.delta), "g4": plain(self.g4)}
        arrays = {name: column.tolist() for name, column in self._columns().items()}
        return data | arrays | {"warnings": list(self.warnings)}


class _PolynomialInC4:
    """f along a row of ν is a polynomial in c₄, so a few values of c₄ give every row exactly."""

    def __init__(self, balance: Balance, equation: Equation, nu: np.ndarray, largest_c4: float) -> None:
        count = balance.order // 2 + 1
        chebyshev = np.cos(np.pi * (np.arange(count) + 0.5) / count)
        sampled = [balance.series(equation._replace(c4=largest_c4 * x), nu).sum(axis=0) for x in chebyshev]
        self.largest_c4 = largest_c4
        self.powers = np.tensordot(np.linalg.inv(np.vander(chebyshev, increasing=True)), np.array(sampled), 1)
        self.powers[abs(self.powers) < ROUNDING * abs(self.powers).max(axis=0)] = 0

    def at(self, c4: np.ndarray) -> np.ndarray:
        """The coefficients over powers of B*, powers of B and points, one row after the other."""
        c = np.tensordot(np.vander(c4 / self.largest_c4, len(self.powers), increasing=True), self.powers, 1)
        return np.moveaxis(c, 0, 2).reshape(*c.shape[1:3], -1)


def _in_phase(zeros: Solutions) -> np.ndarray:
    same_ray = ((zeros.B[:, :, None] * zeros.B[:, None, :].conj()) ** zeros.fold).real > 0
    node_and_saddle = zeros.stable[:, :, None] & zeros.unstable[:, None, :]
    return (same_ray & node_and_saddle).any(axis=(1, 2)) & (zeros.fold == 3)


def _census(c: np.ndarray, equation: Equation, xi: np.ndarray) -> _Census:
    """That of some rows, flattened. The equation's c₄ is a column, and ξ a row."""
    zeros = solutions.solve(c, equation.reach(xi).ravel(), thorough=False)
    nodes = zeros.stable.sum(axis=1)
    saddles = zeros.unstable.sum(axis=1)
    origin_is_state, origin_stable = solutions.origin(c)
    # Index theory: nodes less saddles is 1 on a disc that holds them all.
    index = zeros.fold * (nodes - saddles) + origin_is_state * (2 * origin_stable - 1)
    valid = (index == 1) & (np.ravel(equation.smallness(abs(xi))) < DRIVE_RANGE)
    return _Census(nodes, saddles, origin_stable, _in_phase(zeros), valid)


def _doubts(balance: Balance, equation: Equation, nu: np.ndarray, valid: np.ndarray) -> Iterator[str]:
    if (outside := np.mean(~valid)) > STRAY_POINTS:
        yield f"{outside:.0%} of the points are outside the perturbative range, and are marked so"
    yield from balance.doubts(equation._replace(c3=0.0, c4=0.0), nu)  # `valid` has judged the nonlinearity


def compute(balance: Balance, equation: Equation, delta: np.ndarray, g4: np.ndarray, xi: float | None) -> Domains:
    """With `xi`, the amplitude follows ν so that the linear response keeps this size."""
    nu = (1 - delta) * balance.q / balance.p
    if xi is not None:
        equation = equation._replace(amplitude=xi / abs(balance.response(equation._replace(amplitude=1.0), nu)))
    response = balance.response(equation, nu)
    f = _PolynomialInC4(balance, equation, nu, 2 * abs(g4).max())
    blocks = np.array_split(2 * g4, min(len(g4), ceil(len(g4) * len(nu) / POINTS_AT_ONCE)))
    with balance.file.working("blocks of the plane", len(blocks)) as advance:
        parts = [_census(f.at(c4), equation._replace(c4=c4[:, None]), response) for c4 in counted(blocks, advance)]
    whole = _Census(*(np.concatenate(arrays).reshape(len(g4), len(nu)) for arrays in zip(*parts, strict=True)))
    warnings = announce(_doubts(balance, equation, nu, whole.valid))
    return Domains(balance.name, balance.order, delta, g4, *whole, warnings)
