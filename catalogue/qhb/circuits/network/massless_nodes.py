"""The potential of junctions that end at nodes without capacitance, as in a SNAIL with a series inductance.

Such nodes follow the others to the minimum of U. The normal modes hold the linear part of that motion, and give each
junction a phase y_b. The junctions' anharmonic potentials V_b move the nodes further, by s. What is left is

    W(y) = min_s [ Σ_b V_b(y_b + (D s)_b) + sᵀ K s / 2 ]

With the junctions' true phases φ = y + D s, and the compliance G = D K⁻¹ Dᵀ of the massless nodes, this gives

    ∂W/∂y_b = V_b′(φ_b),    φ = y − G V′(φ)
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import factorial

import numpy as np

from qhb.circuits.network.graph import components
from qhb.circuits.network.junction_groups import JunctionGroup
from qhb.circuits.network.loop_minima import LoopPotential
from qhb.circuits.network.matrices import applied, span, stacked
from qhb.circuits.network.normal_modes import Network
from qhb.support.memo import Memo, memoised

DEPENDENT = 1e-10
"""A phase depends on other phases if they leave less than this part of it unexplained."""


@dataclass(frozen=True, eq=False)
class MasslessCluster(Memo):
    """Massless sets of nodes that inductive branches join to each other, and the junctions that end at them.

    Its methods give W along a line y_b = slopes_b · x. The slopes are an array by point and group.
    """

    network: Network
    sets: Sequence[Sequence[str]]
    groups: Sequence[JunctionGroup]

    @cached_property
    def motion(self) -> np.ndarray:
        """How far each y_b moves for each mode and each drive, by point, group, and mode or drive."""
        return np.stack([group.motion for group in self.groups], axis=1)

    @cached_property
    def _G(self) -> np.ndarray:
        """G, by point, group and group."""
        signs = np.array([group.sign for group in self.groups])
        D = signs[:, None] * self.network.graph.incidence([group.bundle for group in self.groups])
        return D @ self.network.compliance @ D.T

    @memoised
    def _force_coefficient(self, k: int) -> np.ndarray:
        """The coefficient of φ^k in V′(φ), by point and group."""
        derivatives = [group.at_minimum(k + 1) for group in self.groups]
        return np.stack(derivatives, axis=1) / factorial(k)

    def slopes_along(self, *coordinates: np.ndarray) -> np.ndarray | None:
        """∂y_b/∂x for each of some coordinates x, by coordinate, point and group; or None if they do not fix the y_b.

        Args:
            coordinates: the motion of each coordinate, by point, and by mode or drive.
        """
        basis = np.stack(coordinates, axis=1)
        slopes = self.motion @ np.linalg.pinv(basis, rcond=DEPENDENT)
        unexplained = abs(slopes @ basis - self.motion).max()
        if unexplained < 10 * DEPENDENT * abs(self.motion).max():
            return np.moveaxis(slopes, -1, 0)
        return None

    def mixer_along(self, slopes: np.ndarray, m: int) -> np.ndarray:
        """g_m of W along a line, by point. The slopes may be complex, and may have further axes in front.

        g_m is the coefficient of x^(m−1) in dW/dx = Σ_b slopes_b V_b′(φ_b). To find it, φ = y − G V′(φ) is solved order
        by order in x. Since V′ starts with φ², its order n needs φ only through the order n − 1.
        """
        powers = {(1, 1): slopes}  # the entry (k, n) is the coefficient of x^n in φ^k
        for n in range(2, m):
            force = np.zeros_like(slopes)
            for k in range(2, n + 1):
                products = [powers[1, i] * powers[k - 1, n - i] for i in range(1, n - k + 2)]
                powers[k, n] = np.sum(products, axis=0)
                force = force + self._force_coefficient(k) * powers[k, n]
            powers[1, n] = -applied(self._G, force)
        return (slopes * force).sum(axis=-1)

    def anharmonic_along(self, slopes: np.ndarray, x: np.ndarray) -> np.ndarray:
        """W along a line to all orders, up to a constant. The massless nodes are moved to the minimum numerically."""
        network = self.network
        graph = network.graph
        moves = graph.indicators(self.sets)
        is_attached = (graph.incidence(graph.bundles) @ moves).any(axis=1)
        bundles = [graph.bundles[b] for b in np.flatnonzero(is_attached)]
        D = graph.incidence(bundles)

        # Any displacement of the modes that gives the junctions these phases will do.
        lambdas = self.motion[..., : len(network.modes.names)]
        displacement = applied(np.linalg.pinv(lambdas, rcond=DEPENDENT), slopes)
        bundle_slopes = applied(D @ network.modes.phases, displacement)
        stretch = np.asarray(x)[..., None] * bundle_slopes.reshape(*network.sweep.shape, len(bundles))

        potential = LoopPotential(bundles, directions=span(D @ moves))
        bottom = stacked([network.wells[bundle].bottom for bundle in bundles])
        relaxed = potential.descend(bottom + stretch)
        linear = potential.derivatives(1, bottom) * stretch
        quadratic = potential.derivatives(2, bottom) * stretch**2 / 2
        return potential.energy(relaxed) - (linear + quadratic).sum(axis=-1)


def clusters_of(network: Network, groups: Sequence[JunctionGroup]) -> Iterator[MasslessCluster]:
    """The clusters of a network's massless nodes at which some junction ends."""
    graph = network.graph
    sets = graph.massless
    if not sets:
        return
    is_stretched = graph.incidence(graph.bundles) @ graph.indicators(sets) != 0  # by bundle and set
    sets_at = {bundle: np.flatnonzero(is_stretched[b]).tolist() for b, bundle in enumerate(graph.bundles)}
    for joined in components(range(len(sets)), sets_at.values()):
        members = [group for group in groups if set(sets_at[group.bundle]) & set(joined)]
        if members:
            yield MasslessCluster(network, [sets[n] for n in joined], members)
