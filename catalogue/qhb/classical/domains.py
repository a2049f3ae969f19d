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
"""The points that are solved together. Each takes a matrix of coefficients, so this bounds the memory."""
ROUNDING = 1e-12
"""A power of c₄ below this part of the largest is the fit's rounding, and would spoil the symmetry at c₄ = 0."""
STRAY_POINTS = 0.005
"""The share of the points that may be invalid without a warning. A warning would round a smaller share to 0%."""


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
        samples = []
        for x in chebyshev:
            by_order = balance.series(equation._replace(c4=largest_c4 * x), nu)
            samples.append(by_order.sum(axis=0))

        # The polynomial in x = c₄ / largest_c4 that passes through the samples, with its rounding set to zero.
        from_samples = np.linalg.inv(np.vander(chebyshev, increasing=True))
        self.largest_c4 = largest_c4
        self.powers = np.tensordot(from_samples, np.array(samples), 1)
        sizes = abs(self.powers)
        self.powers[sizes < ROUNDING * sizes.max(axis=0)] = 0

    def at(self, c4: np.ndarray) -> np.ndarray:
        """The coefficients over powers of B*, powers of B and points, one row after the other."""
        c = np.tensordot(np.vander(c4 / self.largest_c4, len(self.powers), increasing=True), self.powers, 1)
        return np.moveaxis(c, 0, 2).reshape(*c.shape[1:3], -1)


def _in_phase(zeros: Solutions) -> np.ndarray:
    """For each point, whether a saddle lies on the same ray as a node. This only counts for threefold orbits."""
    each_with_each = zeros.B[:, :, None] * zeros.B[:, None, :].conj()
    same_ray = (each_with_each**zeros.fold).real > 0
    node_and_saddle = zeros.stable[:, :, None] & zeros.unstable[:, None, :]
    in_phase = np.any(same_ray & node_and_saddle, axis=(1, 2))
    return in_phase & (zeros.fold == 3)


def _census(c: np.ndarray, equation: Equation, xi: np.ndarray) -> _Census:
    """The census of some rows of the plane, as flat arrays.

    Args:
        c: the coefficients of f, over powers of B*, powers of B and points.
        equation: with c₄ as a column, which has one entry for each row of the plane.
        xi: the linear response at each δ.
    """
    reach = equation.reach(xi).ravel()
    zeros = solutions.solve(c, reach, thorough=False)
    nodes = zeros.stable.sum(axis=1)
    saddles = zeros.unstable.sum(axis=1)
    origin_is_state, origin_stable = solutions.origin(c)

    # By index theory, a disc that holds every state has one more node than it has saddles.
    index_of_orbits = zeros.fold * (nodes - saddles)
    index_of_origin = origin_is_state * np.where(origin_stable, 1, -1)
    is_complete = index_of_orbits + index_of_origin == 1

    drive_smallness = np.ravel(equation.smallness(abs(xi)))
    valid = is_complete & (drive_smallness < DRIVE_RANGE)
    return _Census(nodes, saddles, origin_stable, _in_phase(zeros), valid)


def _doubts(balance: Balance, equation: Equation, nu: np.ndarray, valid: np.ndarray) -> Iterator[str]:
    if (outside := np.mean(~valid)) > STRAY_POINTS:
        yield f"{outside:.0%} of the points are outside the perturbative range, and are marked so"
    yield from balance.doubts(equation._replace(c3=0.0, c4=0.0), nu)  # `valid` has judged the nonlinearity


def _census_of_plane(balance: Balance, equation: Equation, nu: np.ndarray, c4: np.ndarray) -> _Census:
    """The census over c₄ (rows) and ν (columns), taken a few rows at a time."""
    response = balance.response(equation, nu)
    f = _PolynomialInC4(balance, equation, nu, abs(c4).max())
    needed_blocks = ceil(len(c4) * len(nu) / POINTS_AT_ONCE)
    blocks = np.array_split(c4, min(len(c4), needed_blocks))

    parts = []
    with balance.file.working("blocks of the plane", len(blocks)) as advance:
        for block in counted(blocks, advance):
            rows = equation._replace(c4=block[:, None])
            parts.append(_census(f.at(block), rows, response))

    shape = len(c4), len(nu)
    by_field = zip(*parts, strict=True)
    return _Census(*(np.concatenate(pieces).reshape(shape) for pieces in by_field))


def compute(balance: Balance, equation: Equation, delta: np.ndarray, g4: np.ndarray, xi: float | None) -> Domains:
    """The domains over δ and g₄. If `xi` is given, the drive's amplitude follows ν so that |ξ| keeps that size."""
    nu = (1 - delta) * balance.q / balance.p
    if xi is not None:
        unit_response = balance.response(equation._replace(amplitude=1.0), nu)
        equation = equation._replace(amplitude=xi / abs(unit_response))
    census = _census_of_plane(balance, equation, nu, c4=2 * g4)
    warnings = announce(_doubts(balance, equation, nu, census.valid))
    return Domains(balance.name, balance.order, delta, g4, *census, warnings)
