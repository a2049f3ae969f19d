"""A branch of a network: an element, or an entry of a matrix, with all its values turned into energies in GHz."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import lcm, pi

import numpy as np

from qhb.circuits import wells
from qhb.circuits.potentials import PhasePotential
from qhb.circuits.wells import Window
from qhb.reading.quantities import Real

GROUND = "ground"
ROUNDING = 1e-13
"""A row sum or an entry of a matrix that is below this part of the diagonal entry is taken as zero."""


@dataclass(frozen=True, eq=False)
class NetworkBranch:
    """A capacitor, an inductor, a junction and any further potential, in parallel between two nodes:

        T = m (dφ_b/dt)² / 2
        U = E_L φ_b² / 2 − n Σ_p E_Jp cos(p φ_b / n) + potential(φ_b)

    Here φ_b = φ + 2π flux, and φ is the phase of the first node less that of the second. The methods take φ.

    Attributes:
        name: that of the element. It is empty for an entry of a matrix, whose mass or E_L may be negative.
        mass: m = 1 / 8E_C, or None without a capacitor.
        EL: E_L, or None without an inductor.
        cosines: E_J1, E_J2, …, or nothing without a junction.
        junctions: n, the number of junctions in series.
        flux: in flux quanta.
        offset_charge: in Cooper pairs.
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
        """Whether the branch has a junction or a further potential."""
        return bool(self.cosines) or self.potential is not None

    @property
    def is_inductive(self) -> bool:
        """Whether the branch has any potential energy."""
        return self.is_nonlinear or self.EL is not None

    @property
    def is_cosine(self) -> bool:
        """Whether the branch's whole potential is −E_J cos φ_b."""
        is_plain_junction = len(self.cosines) == 1 and self.junctions == 1
        return is_plain_junction and self.potential is None and self.EL is None

    @cached_property
    def turns(self) -> int:
        """The period of the branch's nonlinear part in units of 2π, or 0 if that part is not periodic."""
        if self.potential is None:
            return self.junctions
        window = self.potential.window()
        if not window.periodic:
            return 0
        turns_of_potential = round(np.max(window.half_width) / pi)
        return lcm(self.junctions, turns_of_potential)

    @cached_property
    def rest(self) -> Real:
        """The φ at which the branch would rest on its own. Of a periodic branch's minima, it is the nearest to zero."""
        minimum = 0.0 if self.potential is None else self.potential.minimum
        phi = minimum - 2 * pi * self.flux
        if self.EL is not None or not self.turns:
            return phi
        period = 2 * pi * self.turns
        return phi - period * np.round(phi / period)

    @cached_property
    def nonlinear_stiffness(self) -> Real:
        """The size of U″ without the inductor, when the branch is on its own."""
        stiffness: Real = 0.0
        for p, EJ in enumerate(self.cosines, 1):
            stiffness = stiffness + p**2 * np.abs(EJ) / self.junctions
        if self.potential is not None:
            stiffness = stiffness + self.potential.derivative(2, self.potential.minimum)
        return stiffness

    @property
    def own_stiffness(self) -> Real:
        """The size of U″ when the branch is on its own. It sets the scale for what counts as flat or as symmetric."""
        if self.EL is None:
            return self.nonlinear_stiffness
        return self.nonlinear_stiffness + self.EL

    def nonlinear(self, m: int, phi: Real) -> Real:
        """The m-th derivative of U without the inductor."""
        phi_b = phi + 2 * pi * self.flux
        n = self.junctions
        found: Real = 0.0
        for p, EJ in enumerate(self.cosines, 1):
            found = found + wells.cosine(m, n * EJ, phi_b, length=n / p)
        if self.potential is not None:
            found = found + self.potential.derivative(m, phi_b)
        return found

    def derivative(self, m: int, phi: Real) -> Real:
        """The m-th derivative of U. With m = 0 it is U itself."""
        found = self.nonlinear(m, phi)
        if self.EL is None or m > 2:
            return found
        phi_b = phi + 2 * pi * self.flux
        if m == 0:
            return found + self.EL * phi_b**2 / 2
        return found + self.EL * phi_b ** (2 - m)


def matrix_entries(matrix: np.ndarray, nodes: Sequence[str]) -> Iterator[tuple[tuple[str, str], Real]]:
    """The two nodes and the value of each branch that a symmetric matrix M of capacitances or stiffnesses stands for.

    The branch between the nodes i and j has the value −M_ij, and that from node i to the ground has Σ_j M_ij.

    Args:
        matrix: by the axes of a sweep, row and column.
        nodes: the name of each row. Several rows may be the ground.
    """
    for i, node in enumerate(nodes):
        row = matrix[..., i, :]
        links = [(GROUND, row.sum(axis=-1))]
        for j in range(i + 1, len(nodes)):
            links.append((nodes[j], -row[..., j]))
        rounding = ROUNDING * row[..., i]
        for other, value in links:
            if other != node and np.any(abs(value) > rounding):
                yield (node, other), value
