"""The steady states of a process against ν, and the bifurcations at which they appear or vanish."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from qhb.classical import solutions
from qhb.classical.balance import Balance
from qhb.classical.equation import Equation
from qhb.output.numbers import plain
from qhb.output.printing import Json, Result
from qhb.output.tables import Table
from qhb.support.errors import announce

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

LEAVING = 0.9
"""An orbit past this part of the reach may vanish by leaving the range, which is no bifurcation."""
PARTS = 8
"""An interval of ν that holds a bifurcation is divided into so many parts, to narrow it down."""
DIVISIONS = 5
"""How often that is repeated. It places a bifurcation within 1/30,000 of a step of the grid."""
MOST_INTERVALS = 200
"""The most intervals that are divided. The number of orbits flickers where two of them are almost degenerate."""


class Branch(NamedTuple):
    """One orbit, followed along ν for as long as the number of orbits with its stability stays the same.

    Attributes:
        stable: whether it is a node, and not a saddle.
        nu: the drive frequencies, in units of the oscillator's own.
        amplitude: |B| at each.

    >>> (branch,) = qhb.Duffing(gamma=0.1).branches("1:1", nu=(0.9, 1.1), points=3).branches
    >>> branch.amplitude.round(1)
    array([ 4.8, 10. ,  4.2])
    """

    stable: bool
    nu: np.ndarray
    amplitude: np.ndarray


@dataclass(frozen=True, eq=False, repr=False)
class Branches(Result):
    """|B| against ν.

    Attributes:
        process: Q:P.
        order: the last one that is included.
        branches: the stable ones, and then the unstable ones.
        ends: the bifurcations: the ν at which orbits appear or vanish.
        warnings: the reasons to doubt the result.

    >>> found = qhb.Duffing(gamma=0.01, c3=0.05).branches("2:1", nu=(1.95, 2.05), points=11, order=4)
    >>> np.round(found.ends, 2)
    array([1.97, 2.03])
    """

    process: str
    order: int
    branches: tuple[Branch, ...]
    ends: tuple[float, ...]
    warnings: tuple[str, ...]

    def plot(self, *, ax: "Axes | None" = None) -> "Figure":
        """Draw the branches, and return the figure.

        Args:
            ax: the matplotlib axes to draw on; new ones by default.

        >>> figure = qhb.Duffing(gamma=0.1).branches("1:1", nu=(0.9, 1.1), points=21).plot()
        """
        from qhb.output.plots import classical

        return classical.branches(self.branches, self.ends, self.process, ax)

    def _title(self) -> str:
        places = ", ".join(f"{end:.6f}" for end in self.ends)
        ends = f"bifurcations at nu = {places}" if places else "no bifurcation in this range"
        return f"({self.process}) branches through order {self.order}; {ends}"

    def _table(self) -> Table:
        rows = [
            (n, branch.stable, float(nu), float(size))
            for n, branch in enumerate(self.branches)
            for nu, size in zip(branch.nu, branch.amplitude, strict=True)
        ]
        return ("branch", "stable", "nu", "amplitude"), rows

    def to_dict(self) -> Json:
        branches = [{"stable": b.stable, "nu": plain(b.nu), "amplitude": plain(b.amplitude)} for b in self.branches]
        return {
            "process": self.process,
            "order": self.order,
            "ends": list(self.ends),
            "branches": branches,
            "warnings": list(self.warnings),
        }


class _StatesAlongNu(NamedTuple):
    """The steady states at each drive frequency.

    Attributes:
        sizes: |B| by point and state. B = 0 comes first, and a state that is absent has NaN.
        stable: by point and state.
        orbits: by point, the number of states with B ≠ 0; or -1 where one is about to leave the perturbative range.
        lost: by point, whether some orbit lies outside that range.
    """

    sizes: np.ndarray
    stable: np.ndarray
    orbits: np.ndarray
    lost: np.ndarray


def _sweep(balance: Balance, equation: Equation, nu: np.ndarray) -> _StatesAlongNu:
    """Solve f(B) = 0 at each of these drive frequencies."""
    coefficients = balance.series(equation, nu).sum(axis=0)
    xi = balance.response(equation, nu)
    reach = equation.reach(xi)

    zeros = solutions.solve(coefficients, reach, thorough=True)
    sizes = abs(zeros.B)
    count = np.isfinite(sizes).sum(axis=1)
    is_leaving = np.any(sizes > LEAVING * reach[:, None], axis=1)

    origin_is_state, origin_stable = solutions.origin(coefficients)
    origin_size = np.where(origin_is_state, 0.0, np.nan)
    return _StatesAlongNu(
        sizes=np.column_stack([origin_size, sizes]),
        stable=np.column_stack([origin_stable, zeros.stable]),
        orbits=np.where(is_leaving, -1, count),
        lost=solutions.beyond_reach(coefficients, reach),
    )


def _changes(counts: np.ndarray) -> np.ndarray:
    """The indices i at which counts[i + 1] differs from counts[i]."""
    return np.flatnonzero(np.diff(counts))


def _ends(nu: np.ndarray, orbits: np.ndarray, orbits_at: Callable[[np.ndarray], np.ndarray]) -> Iterator[float]:
    """The bifurcations: the ν at which the number of orbits changes. One step of the grid may hold several.

    Args:
        orbits: that number at each ν of the grid, or -1 where it cannot be trusted.
        orbits_at: finds that number at other values of ν.
    """
    intervals = []
    for i in _changes(orbits):
        if orbits[i] >= 0 and orbits[i + 1] >= 0:
            intervals.append((nu[i], nu[i + 1], 0))
    for low, high, divisions in intervals:  # the list grows as its intervals are divided
        if divisions == DIVISIONS:
            yield float(low + high) / 2
        elif len(intervals) < MOST_INTERVALS:
            fine = np.linspace(low, high, PARTS + 1)
            for i in _changes(orbits_at(fine)):
                intervals.append((fine[i], fine[i + 1], divisions + 1))


def _runs(mask: np.ndarray) -> list[np.ndarray]:
    """The indices of each unbroken stretch of True."""
    places = np.flatnonzero(mask)
    return np.split(places, np.flatnonzero(np.diff(places) > 1) + 1) if len(places) else []


def _joined(nu: np.ndarray, sweep: _StatesAlongNu, *, stable: bool) -> Iterator[Branch]:
    """The stable states joined into branches, or the unstable ones.

    Orbits of one stability keep their order by size for as long as their number stays the same.
    """
    sizes = np.where(sweep.stable == stable, sweep.sizes, np.nan)

    origin = sizes[:, 0]
    for run in _runs(np.isfinite(origin)):
        yield Branch(stable, nu[run], origin[run])

    by_size = np.sort(sizes[:, 1:], axis=1)
    counts = np.isfinite(by_size).sum(axis=1)
    for count in range(1, counts.max() + 1):
        for run in _runs(counts == count):
            for rank in range(count):
                yield Branch(stable, nu[run], by_size[run, rank])


def _doubts(nu: np.ndarray, sweep: _StatesAlongNu) -> Iterator[str]:
    if sweep.lost.any():
        yield (
            f"a branch has left the perturbative range, and is missing from nu = {nu[sweep.lost][0]:.4g}"
            f" to about {nu[sweep.lost][-1]:.4g}; narrow the range of nu, or integrate the equation there"
        )


def compute(balance: Balance, equation: Equation, nu: np.ndarray) -> Branches:
    sweep = _sweep(balance, equation, nu)
    branches = (*_joined(nu, sweep, stable=True), *_joined(nu, sweep, stable=False))

    def orbits_at(finer_nu: np.ndarray) -> np.ndarray:
        return _sweep(balance, equation, finer_nu).orbits

    ends = sorted(_ends(nu, sweep.orbits, orbits_at))
    warnings = announce([*balance.doubts(equation, nu), *_doubts(nu, sweep)])
    return Branches(balance.name, balance.order, branches, tuple(ends), warnings)
