"""Inductive branches that lie in parallel, such as the two junctions of a SQUID, and the well that they make."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from math import lcm, pi

import numpy as np

from qhb.circuits import wells
from qhb.circuits.network.branches import NetworkBranch
from qhb.circuits.potentials import SymbolicPotential
from qhb.circuits.wells import Well, Window
from qhb.reading.quantities import Real

MOST_TURNS = 16
"""Wells are looked for over at most so many turns of 2π."""
FLAT = 1e-9
"""A potential is flat if its curvature is below this part of the stiffness that its branches have on their own."""
SAMPLES_PER_TURN = 32
"""A periodic potential is sampled so often in each turn of its fastest harmonic."""
SAMPLES_WITHOUT_PERIOD = 256
"""Any other potential is sampled so often across its window, for each harmonic."""


@dataclass(frozen=True, eq=False)
class Bundle:
    """All inductive branches between the same two nodes. They share one phase, and have the potential

        U(φ) = Σ_b U_b(s_b φ)

    Here φ is the phase of the bundle's first node less that of its second, and s_b = ±1 is the direction of a branch.
    """

    nodes: tuple[str, str]
    branches: tuple[NetworkBranch, ...]

    def sign(self, branch: NetworkBranch) -> int:
        """s_b, which is 1 if the branch runs in the bundle's direction, and −1 if it runs against it."""
        return 1 if branch.nodes == self.nodes else -1

    def derivative(self, m: int, phi: Real) -> Real:
        """The m-th derivative of U. With m = 0 it is U itself."""
        total: Real = 0.0
        for branch in self.branches:
            sign = self.sign(branch)
            total = total + sign**m * branch.derivative(m, sign * phi)
        return total

    @property
    def is_nonlinear(self) -> bool:
        """Whether any branch has a junction or a further potential."""
        return any(branch.is_nonlinear for branch in self.branches)

    @property
    def is_cosine(self) -> bool:
        """Whether U is a single cosine of the period 2π, as that of a junction or a SQUID is."""
        return all(branch.is_cosine for branch in self.branches)

    @cached_property
    def stated_window(self) -> Window | None:
        """The range in which the circuit says that the minimum lies, if it says so."""
        stated = (branch.window for branch in self.branches if branch.window is not None)
        return next(stated, None)

    @cached_property
    def turns(self) -> int:
        """The period of U in units of 2π, or 0 if U is not periodic."""
        if self.stated_window and not self.stated_window.periodic:
            return 0
        if self._inductors:
            return 0
        return lcm(*(branch.turns for branch in self.branches))

    @property
    def _inductors(self) -> tuple[NetworkBranch, ...]:
        return tuple(branch for branch in self.branches if branch.EL is not None)

    @cached_property
    def own_stiffness(self) -> Real:
        """The sum of the stiffnesses that the branches have on their own."""
        return sum(branch.own_stiffness for branch in self.branches)

    @cached_property
    def rest(self) -> Real:
        """The φ at which the bundle would rest if each branch were a linear spring about its own minimum."""
        force = sum(branch.own_stiffness * self.sign(branch) * branch.rest for branch in self.branches)
        return force / self.own_stiffness

    def well(self, dimensions: int) -> Well:
        """The lowest well of the bundle on its own, in a sweep of so many dimensions."""
        if not self.is_nonlinear:
            return Well(self.rest, depth=np.inf, minima=1)
        if self.is_cosine and not self.stated_window:
            well = self._cosine_well()
        elif self._lone_expression:
            well = self._lone_expression.well  # The search that sets the branch's own stiffness is not repeated.
        else:
            well = wells.lowest_well(self.derivative, self._window(), dimensions)
        curvature = self.derivative(2, well.bottom)
        if np.any(curvature < FLAT * self.own_stiffness):
            raise wells.flat_minimum()
        return well

    @property
    def _lone_expression(self) -> SymbolicPotential | None:
        """The sympy expression that is the whole of U, if there is one."""
        branch, *others = self.branches
        has_more = bool(others or branch.cosines) or branch.EL is not None or np.any(branch.flux)
        if has_more or not isinstance(branch.potential, SymbolicPotential):
            return None
        return branch.potential

    def _cosine_well(self) -> Well:
        """The well in closed form: Σ_b E_Jb cos(φ + θ_b) = |z| cos(φ + arg z), with z = Σ_b E_Jb exp(iθ_b)."""
        z: Real | complex = 0j
        for branch in self.branches:
            (EJ,) = branch.cosines
            theta = 2 * pi * self.sign(branch) * branch.flux
            z = z + EJ * np.exp(1j * theta)
        return Well(bottom=-np.angle(z), depth=2 * np.abs(z), minima=1)

    def _window(self) -> Window:
        """The range of φ that is sure to hold the lowest minimum."""
        if self.stated_window:
            return self.stated_window
        harmonics = max(len(branch.cosines) for branch in self.branches) or 1
        if 0 < self.turns <= MOST_TURNS:
            samples = SAMPLES_PER_TURN * harmonics * self.turns + 1
            return Window(self.rest, pi * self.turns, periodic=True, samples=samples)

        for branch in self.branches:
            if branch.potential is not None and not branch.turns:
                # A potential without a period says itself where its minimum is to be looked for.
                window = branch.potential.window()
                centre = self.sign(branch) * (window.centre - 2 * pi * branch.flux)
                return window._replace(centre=centre)

        centre, half_width = self._range_held_by_springs()
        return Window(centre, half_width, periodic=False, samples=SAMPLES_WITHOUT_PERIOD * harmonics + 1)

    def _range_held_by_springs(self) -> tuple[Real, Real]:
        """The centre and the half width of the range in which inductors, or else the longest arrays, hold the phase.

        These branches act as a spring, whose force grows with the stretch. The force of a junction is bounded. So no
        minimum lies beyond the stretch at which the spring outpulls all junctions together. One radian is added.
        """
        if self._inductors:
            springs = self._inductors
            turns = MOST_TURNS
        else:
            longest = max(branch.turns for branch in self.branches)
            springs = tuple(branch for branch in self.branches if branch.turns == longest)
            turns = min(longest, MOST_TURNS)
        spring_constant = sum(branch.own_stiffness if branch.EL is None else branch.EL for branch in springs)
        largest_force = sum(branch.turns * branch.nonlinear_stiffness for branch in self.branches)
        # An array of n junctions is a spring only within a quarter of its period 2πn.
        half_width = np.minimum(largest_force / spring_constant + 1, pi * turns / 2)
        return Bundle(self.nodes, springs).rest, half_width


def bundles_of(branches: Iterable[NetworkBranch]) -> list[Bundle]:
    """The inductive branches, gathered by the pair of nodes that they join. A bundle runs as its first branch does."""
    by_nodes: dict[frozenset[str], list[NetworkBranch]] = {}
    for branch in branches:
        if branch.is_inductive:
            by_nodes.setdefault(frozenset(branch.nodes), []).append(branch)
    return [Bundle(parallel[0].nodes, tuple(parallel)) for parallel in by_nodes.values()]
