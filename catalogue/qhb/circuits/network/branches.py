"""The branches of a network in energies, and the potential of those that lie in parallel."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import lcm, pi

import numpy as np

from qhb.circuits import wells
from qhb.circuits.potentials import PhasePotential
from qhb.circuits.wells import Well, Window
from qhb.reading.quantities import Real

GROUND = "ground"
LONGEST = 16
"""The most turns of 2π that are searched for wells."""
FLAT = 1e-9
"""A potential is flat if its curvature is below this part of the stiffness that its branches have on their own."""


@dataclass(frozen=True, eq=False)
class NetworkBranch:
    """T = m φ̇_b² / 2 and U = E_L φ_b² / 2 − n Σ_p E_Jp cos(p φ_b / n) + potential(φ_b), with φ_b = φ + 2π flux.

    φ is the first node's phase less the second's. A part that is absent is None.

    Attributes:
        name: it is empty for an entry of a matrix, whose mass or E_L may be negative.
        mass: m = 1 / 8E_C.
        cosines: E_J1, E_J2, …
        junctions: n.
        window: where to look for the minimum of the branch's whole bundle, if the circuit knows. The bundle is then
            periodic only if this window is.
    """

    name: str
    nodes: tuple[str, str]
    mass: Real | None = None
    EL: Real | None = None
    cosines: tuple[Real, ...] = ()
    junctions: int = 1
    potential: PhasePotential | None = None
    flux: Real = 0.0
    offset_charge: Real = 0.0
    window: Window | None = None

    @property
    def is_nonlinear(self) -> bool:
        return bool(self.cosines) or self.potential is not None

    @property
    def is_inductive(self) -> bool:
        return self.is_nonlinear or self.EL is not None

    @cached_property
    def turns(self) -> int:
        """The period of its nonlinear part over 2π, or 0 if that has none."""
        if self.potential is None:
            return self.junctions
        window = self.potential.window()
        return lcm(self.junctions, round(np.max(window.half_width) / pi)) if window.periodic else 0

    @cached_property
    def rest(self) -> Real:
        """The φ at which the branch alone is at rest. Of a periodic one it is the nearest to zero."""
        phi = (0.0 if self.potential is None else self.potential.minimum) - 2 * pi * self.flux
        if self.EL is not None or not self.turns:
            return phi
        return phi - 2 * pi * self.turns * np.round(phi / (2 * pi * self.turns))

    @cached_property
    def own_stiffness(self) -> Real:
        """The size of U″ when the branch is alone."""
        found: Real = sum(p**2 * np.abs(EJ) for p, EJ in enumerate(self.cosines, 1)) / self.junctions
        if self.potential is not None:
            found = found + self.potential.derivative(2, self.potential.minimum)
        return found if self.EL is None else found + self.EL

    def nonlinear(self, m: int, phi: Real) -> Real:
        """The m-th derivative of U without the inductor."""
        phi = phi + 2 * pi * self.flux
        n = self.junctions
        found = sum(wells.cosine(m, n * EJ, phi, n / p) for p, EJ in enumerate(self.cosines, 1))
        return found if self.potential is None else found + self.potential.derivative(m, phi)

    def derivative(self, m: int, phi: Real) -> Real:
        if self.EL is None or m > 2:
            return self.nonlinear(m, phi)
        stretch = phi + 2 * pi * self.flux
        return self.nonlinear(m, phi) + self.EL * stretch ** (2 - m) / (2 if m == 0 else 1)


@dataclass(frozen=True, eq=False)
class Bundle:
    """Inductive branches between the same two nodes. Its phase is the first of these nodes' less the second's."""

    nodes: tuple[str, str]
    branches: tuple[NetworkBranch, ...]

    def sign(self, branch: NetworkBranch) -> int:
        return 1 if branch.nodes == self.nodes else -1

    def derivative(self, m: int, phi: Real) -> Real:
        return sum(self.sign(one) ** m * one.derivative(m, self.sign(one) * phi) for one in self.branches)

    @property
    def is_nonlinear(self) -> bool:
        return any(one.is_nonlinear for one in self.branches)

    @property
    def is_cosine(self) -> bool:
        """Whether it is a junction or a SQUID."""
        return all(len(one.cosines) == one.junctions == 1 and one.potential is one.EL is None for one in self.branches)

    @cached_property
    def stated_window(self) -> Window | None:
        """The range in which the circuit says that the minimum lies, if it says so."""
        return next((one.window for one in self.branches if one.window is not None), None)

    @cached_property
    def turns(self) -> int:
        """The period over 2π, or 0 if there is none."""
        if self.stated_window and not self.stated_window.periodic:
            return 0
        return lcm(*(one.turns if one.EL is None else 0 for one in self.branches))

    @cached_property
    def own_stiffness(self) -> Real:
        return sum(one.own_stiffness for one in self.branches)

    @cached_property
    def rest(self) -> Real:
        """Where it would rest if each branch were linear."""
        return sum(self.sign(one) * one.rest * one.own_stiffness for one in self.branches) / self.own_stiffness

    def well(self, dimensions: int) -> Well:
        """Of the bundle alone, in a sweep of so many dimensions."""
        if not self.is_nonlinear:
            return Well(self.rest, np.inf, 1)
        if self.is_cosine and not self.stated_window:
            well = self._cosine_well()
        else:
            well = wells.lowest_well(self.derivative, self.stated_window or self._window(), dimensions)
        if np.any(self.derivative(2, well.bottom) < FLAT * self.own_stiffness):
            raise wells.flat_minimum()
        return well

    def _cosine_well(self) -> Well:
        """Σ E_J cos(φ + θ) = |z| cos(φ + arg z), with z = Σ E_J exp(iθ)."""
        z = sum(one.cosines[0] * np.exp(2j * pi * self.sign(one) * one.flux) for one in self.branches)
        return Well(-np.angle(z), 2 * np.abs(z), 1)

    def _window(self) -> Window:
        harmonics = max(1, *(len(one.cosines) for one in self.branches))
        if 0 < self.turns <= LONGEST:
            return Window(self.rest, pi * self.turns, True, samples=32 * harmonics * self.turns + 1)
        for one in self.branches:
            if one.potential is not None and not one.turns:
                window = one.potential.window()
                return window._replace(centre=self.sign(one) * (window.centre - 2 * pi * one.flux))
        # No minimum lies further out than where the inductors or the longest array outpull all the junctions.
        longest = max(one.turns if one.EL is None else np.inf for one in self.branches)
        holding = Bundle(self.nodes, tuple(one for one in self.branches if one.EL is not None or one.turns == longest))
        pull = sum(one.turns * (one.own_stiffness - (0 if one.EL is None else one.EL)) for one in self.branches)
        stiffness = sum(one.own_stiffness if one.EL is None else one.EL for one in holding.branches)
        half_width = np.minimum(pull / stiffness + 1, pi * min(longest, LONGEST) / 2)
        return Window(holding.rest, half_width, False, samples=256 * harmonics + 1)


def bundles_of(branches: Iterable[NetworkBranch]) -> list[Bundle]:
    parallel: dict[frozenset[str], list[NetworkBranch]] = {}
    for branch in branches:
        if branch.is_inductive:
            parallel.setdefault(frozenset(branch.nodes), []).append(branch)
    return [Bundle(members[0].nodes, tuple(members)) for members in parallel.values()]


def matrix_entries(matrix: np.ndarray, nodes: Sequence[str]) -> Iterator[tuple[tuple[str, str], Real]]:
    """The branches that make a symmetric matrix, along its last two axes: row sums to the ground, and −M_ij between."""
    for i, first in enumerate(nodes):
        row = matrix[..., i, :]
        links = [(GROUND, row.sum(axis=-1)), *((second, -row[..., j]) for j, second in enumerate(nodes) if j > i)]
        for second, value in links:
            if first != second and np.any(abs(value) > 1e-13 * row[..., i]):
                yield (first, second), value
