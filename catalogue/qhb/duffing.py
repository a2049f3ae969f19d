"""The classical Duffing oscillator, as scripts see it."""

from dataclasses import dataclass, field
from functools import partial

import numpy as np

from qhb import limits
from qhb.catalogue import Catalogue, source_of
from qhb.circuits.quantities import read, settle, span
from qhb.classical import bifurcations, states
from qhb.classical.balance import Balance
from qhb.classical.bifurcations import Branches, Domains
from qhb.classical.states import Equation, SteadyStates
from qhb.errors import InputError


def _single(name: str, given: object, sign: str = "any") -> float:
    if np.ndim(value := read(name, given, sign=sign)) or abs(value) > 1e6:
        raise InputError(f"{name} must be one number, of at most a million; sweep with branches or domains")
    return float(value)


@dataclass(frozen=True, kw_only=True)
class Duffing:
    """x″ + γx′ + x + c₃x² + c₄x³ = 2 · amplitude · cos νt.

    Each method takes a process Q:P, whose orbits have their main component at (P/Q) ν, and an order: by default 10, or
    the process's leading order if that is more.
    """

    gamma: float
    c3: float = 0.0
    c4: float = 0.0
    amplitude: float = 1.0
    catalogue: Catalogue = field(default_factory=Catalogue, repr=False, compare=False)

    def __post_init__(self) -> None:
        settle(self, gamma=partial(_single, sign="not negative"), c3=_single, c4=_single, amplitude=_single)

    def _problem(
        self, process: str, order: int | None, nu: float, *, quartic: bool = False
    ) -> tuple[Balance, Equation]:
        balance = Balance.of(
            source_of(self.catalogue).file, process, order, cubic=self.c3 != 0, quartic=quartic or self.c4 != 0
        )
        return balance, Equation(_single("nu", nu, "positive"), self.gamma, self.c3, self.c4, self.amplitude)

    def states(self, process: str, *, nu: float, order: int | None = None) -> SteadyStates:
        """Every steady state in the perturbative range at the drive frequency ν."""
        return states.compute(*self._problem(process, order, nu))

    def branches(
        self, process: str, *, nu: tuple[float, float], points: int = 201, order: int | None = None
    ) -> Branches:
        """The steady states over a range of ν, and the bifurcations in it."""
        grid = np.linspace(*span("nu", nu), limits.whole("points", points, 2, limits.GRID))
        return bifurcations.branches(*self._problem(process, order, grid[0]), grid)

    def domains(
        self,
        process: str,
        *,
        delta: tuple[float, float],
        g4: tuple[float, float],
        grid: tuple[int, int] = (200, 200),
        xi: float | None = None,
        order: int | None = None,
    ) -> Domains:
        """Which orbits exist over ranges of δ = 1 − (p/q) ν and of g₄ = c₄/2. This oscillator's own c₄ plays no part.

        Args:
            xi: hold the linear response at this size, in place of the amplitude.
        """
        axes = [
            np.linspace(*span(name, ends), limits.whole("a side of the grid", n, 2, limits.GRID))
            for name, ends, n in zip(("delta", "g4"), (delta, g4), grid, strict=True)
        ]
        if axes[0][-1] >= 1:
            raise InputError("delta must stay below 1, where the drive's frequency vanishes; narrow its range")
        balance, equation = self._problem(process, order, 1.0, quartic=True)
        if xi is not None and balance.direct:
            raise InputError("a (1:1) drive is not displaced, so it has no xi; give its amplitude")
        return bifurcations.domains(
            balance, equation, axes[0], axes[1], None if xi is None else _single("xi", xi, "positive")
        )
