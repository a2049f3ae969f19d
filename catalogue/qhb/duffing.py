"""The classical Duffing oscillator, as scripts see it."""

from dataclasses import dataclass, field
from functools import partial

import numpy as np

from qhb.catalogue import Catalogue, lasting, source_of
from qhb.circuits.fields import settle
from qhb.classical import branches, domains, states
from qhb.classical.balance import Balance
from qhb.classical.branches import Branches
from qhb.classical.domains import Domains
from qhb.classical.equation import Equation
from qhb.classical.states import SteadyStates
from qhb.reading.quantities import Quantity, Range, read, span
from qhb.support import limits
from qhb.support.errors import InputError

LARGEST = 1e6
"""The series takes high powers of every parameter, which must not overflow."""


def _single(name: str, given: object, sign: str = "any") -> float:
    value = read(name, given, sign=sign)
    if np.ndim(value) or abs(value) > LARGEST:
        raise InputError(f"{name} must be one number, of at most a million; sweep with branches or domains")
    return float(value)


def _side(name: str, ends: Range, points: int) -> np.ndarray:
    return np.linspace(*span(name, ends), limits.whole("a side of the grid", points, 2, limits.GRID))


@dataclass(frozen=True, kw_only=True)
class Duffing:
    """x″ + γx′ + x + c₃x² + c₄x³ = 2F cos νt.

    Everything is a pure number: frequencies and rates are in units of the free oscillator's angular frequency. The
    orbits of a process Q:P have their main component, of amplitude B, at (P/Q) ν.

    Args:
        gamma: the damping rate γ.
        c3: the coefficient of the quadratic force.
        c4: that of the cubic force.
        amplitude: F.
        catalogue: where the diagrams are stored; the default file if none is given.

    >>> len(qhb.Duffing(gamma=1e-5, c4=-0.03).states("5:3", nu=1.6))
    3
    """

    gamma: Quantity
    c3: Quantity = 0.0
    c4: Quantity = 0.0
    amplitude: Quantity = 1.0
    catalogue: Catalogue = field(default_factory=Catalogue, repr=False, compare=False)

    def __post_init__(self) -> None:
        settle(self, gamma=partial(_single, sign="not negative"), c3=_single, c4=_single, amplitude=_single)

    @property
    def _equation(self) -> Equation:
        return Equation(self.gamma, self.c3, self.c4, self.amplitude)

    def _balance(self, process: str, order: int | None, *, quartic: bool = False) -> Balance:
        file = source_of(self.catalogue).file
        return Balance.of(file, process, order, cubic=self.c3 != 0, quartic=quartic or self.c4 != 0)

    @lasting
    def states(self, process: str, *, nu: Quantity, order: int | None = None) -> SteadyStates:
        """A sequence of every steady state in the perturbative range, at one drive frequency.

        Args:
            process: Q:P.
            nu: the drive frequency ν, in units of the oscillator's own.
            order: the last one to include; by default 10, or the process's leading order if that is more.

        >>> states = qhb.Duffing(gamma=0.02, c4=0.05, amplitude=0.02).states("1:1", nu=1.05)
        >>> [round(abs(state.B), 1) for state in states]
        [0.2, 0.8, 0.9]
        """
        return states.compute(self._balance(process, order), self._equation, _single("nu", nu, "positive"))

    @lasting
    def branches(self, process: str, *, nu: Range, points: int = 201, order: int | None = None) -> Branches:
        """The steady states over a range of drive frequencies, and the bifurcations in it.

        Args:
            process: Q:P.
            nu: the lowest and the highest ν, in units of the oscillator's own frequency.
            points: the number of values of ν. Bifurcations are located more finely.
            order: as for `states`.

        >>> found = qhb.Duffing(gamma=0.01, c3=0.05).branches("2:1", nu=(1.95, 2.05), points=11, order=4)
        >>> len(found.ends)
        2
        """
        grid = np.linspace(*span("nu", nu), limits.whole("points", points, 2, limits.GRID))
        balance = self._balance(process, order)
        _single("nu", grid[0], "positive")
        return branches.compute(balance, self._equation, grid)

    @lasting
    def domains(
        self,
        process: str,
        *,
        delta: Range,
        g4: Range,
        grid: tuple[int, int] = (200, 200),
        xi: Quantity | None = None,
        order: int | None = None,
    ) -> Domains:
        """Which orbits exist, as arrays over a plane of detunings and nonlinearities.

        Args:
            process: Q:P.
            delta: the range of δ = 1 − (p/q) ν, in units of the oscillator's own frequency.
            g4: the range of g₄ = c₄/2. This oscillator's own c₄ plays no part.
            grid: the numbers of values of δ and of g₄.
            xi: hold the linear response at this size, in place of the amplitude.
            order: as for `states`.

        >>> oscillator = qhb.Duffing(gamma=0.01, c3=0.03)
        >>> oscillator.domains("2:1", delta=(-0.02, 0.02), g4=(0.008, 0.01), grid=(3, 2), order=4).origin_stable[0]
        array([ True, False,  True])
        """
        columns, rows = grid
        deltas = _side("delta", delta, columns)
        g4s = _side("g4", g4, rows)
        if deltas[-1] >= 1:
            raise InputError("delta must stay below 1, where the drive's frequency vanishes; narrow its range")
        balance = self._balance(process, order, quartic=True)
        if xi is not None and balance.direct:
            raise InputError("a (1:1) drive is not displaced, so it has no xi; give its amplitude")
        xi = None if xi is None else _single("xi", xi, "positive")
        return domains.compute(balance, self._equation, deltas, g4s, xi)
