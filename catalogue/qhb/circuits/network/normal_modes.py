"""A network of branches at the minimum of its potential: its normal modes, and their response to a drive.

With the incidence matrix D, the stiffnesses k_b = U_b″ and the masses m_b, the modes solve

    (Dᵀ k D) v = ω² (Dᵀ m D) v,    vᵀ (Dᵀ m D) v = 1,    φ = Σ_k v_k (a_k + a_k†) / √(2ω_k)

The first axis of every array here runs over the points of the sweep.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import prod
from typing import NamedTuple

import numpy as np

from qhb.circuits import naming, wells
from qhb.circuits.expansion import Sweep
from qhb.circuits.fields import within
from qhb.circuits.network import loop_minima
from qhb.circuits.network.branches import Bundle, NetworkBranch
from qhb.circuits.network.graph import Graph
from qhb.circuits.network.loop_minima import LoopPotential, quadratic_form
from qhb.circuits.wells import Well
from qhb.reading.quantities import Real
from qhb.support import limits
from qhb.support.errors import InputError

SOFTEST = 1e-13
"""A mode is flat if its ω² is below this part of the highest one's, which is near the rounding of the latter."""


class NormalModes(NamedTuple):
    """Their names, ω by point and mode, and each node's zero-point phase v / √(2ω) by point, node and mode.

    `characters` are as an `Expansion` has them.
    """

    names: tuple[str, ...]
    frequencies: np.ndarray
    phases: np.ndarray
    characters: np.ndarray


@dataclass(frozen=True, eq=False)
class Network:
    graph: Graph
    sweep: Sweep

    def __post_init__(self) -> None:
        most = min(limits.POINTS, limits.ENTRIES // (len(self.graph.branches) * len(self.graph.nodes)))
        limits.whole("the number of points in a sweep of this circuit", prod(self.sweep.shape), 1, most)

    def columns(self, values: Sequence[Real]) -> np.ndarray:
        """By point and value."""
        return loop_minima.stacked(values, self.sweep.shape).reshape(-1, len(values))

    @cached_property
    def wells(self) -> dict[Bundle, Well]:
        """A bundle that lies in no loop finds its minimum alone."""
        looped = [bundle for bundle in self.graph.bundles if self.graph.in_loop(bundle)]
        found = {bundle: self._own_well(bundle) for bundle in self.graph.bundles if bundle not in looped}
        if looped:
            landscape = LoopPotential(looped, loop_minima.span(self.graph.incidence(looped)))
            found |= zip(looped, landscape.lowest_wells(self.sweep.shape), strict=True)
        return found

    def _own_well(self, bundle: Bundle) -> Well:
        with within(" with ".join(one.name for one in bundle.branches[:8])):
            return bundle.well(len(self.sweep.shape))

    @cached_property
    def bottoms(self) -> dict[NetworkBranch, Real]:
        """The φ of each inductive branch at the minimum, in the sweep's shape."""
        return {one: bundle.sign(one) * well.bottom for bundle, well in self.wells.items() for one in bundle.branches}

    @cached_property
    def incidence(self) -> np.ndarray:
        return self.graph.incidence(self.graph.branches)

    @cached_property
    def stiffnesses(self) -> np.ndarray:
        return self.columns([one.derivative(2, self.bottoms.get(one, 0.0)) for one in self.graph.branches])

    @cached_property
    def masses(self) -> np.ndarray:
        return self.columns([0.0 if one.mass is None else one.mass for one in self.graph.branches])

    @cached_property
    def _K(self) -> np.ndarray:
        return quadratic_form(self.stiffnesses, self.incidence)

    @cached_property
    def _M(self) -> np.ndarray:
        return quadratic_form(self.masses, self.incidence)

    @cached_property
    def compliance(self) -> np.ndarray:
        """Z (Zᵀ K Z)⁻¹ Zᵀ: how far a force moves the massless nodes Z while the others stand still."""
        return _inverse_within(self._K, self.graph.indicators(self.graph.massless))

    @cached_property
    def _coordinates(self) -> np.ndarray:
        """One pattern of node phases for each mode. Massless nodes follow it, and islands keep their charge."""
        graph = self.graph
        idle = loop_minima.span(graph.indicators(graph.massless + graph.islands))
        basis = loop_minima.span(np.eye(len(idle)) - idle @ idle.T)
        if not basis.size:
            raise InputError("the circuit has no mode; put a capacitance, C or EC, across a junction or an inductor")
        limits.whole("the number of modes", basis.shape[1], 1, limits.MODES)
        if graph.massless:
            basis = basis - self.compliance @ self._K @ basis
        if islands := graph.islands[0 if graph.is_grounded else 1 :]:
            basis = basis - _inverse_within(self._M, graph.indicators(islands)) @ self._M @ basis
        return basis if graph.is_grounded else self._centred(basis)

    def _centred(self, basis: np.ndarray) -> np.ndarray:
        """Without a ground, phases are counted from their mean, with each node's capacitance as its weight."""
        weights = np.einsum("pii->pi", self._M)[:, None, :]
        return basis - weights @ basis / weights.sum(axis=-1, keepdims=True)

    @cached_property
    def modes(self) -> NormalModes:
        """Each is named after the node that holds most of its charging energy, and is positive there."""
        try:
            basis = self._coordinates
            whitened = basis @ np.linalg.inv(np.linalg.cholesky(_projected(self._M, basis))).swapaxes(-1, -2)
        except np.linalg.LinAlgError:
            raise InputError("the capacitances or inductances differ too much in size; check their units") from None
        squares, rotation = np.linalg.eigh(_projected(self._K, whitened))
        if not (squares[:, 0] > SOFTEST * squares[:, -1]).all():
            raise wells.flat_minimum()
        v = whitened @ rotation
        softened = np.array([one.is_nonlinear for one in self.graph.branches]) @ abs(self.incidence) > 0
        nodes, order = naming.name_modes(v * (self._M @ v), self.graph.nodes, softened)
        frequencies = np.sqrt(np.take_along_axis(squares, order, axis=1))
        v = np.take_along_axis(v, order[:, None, :], axis=2)
        scale = np.copysign(1 / np.sqrt(2 * frequencies), v[:, nodes, np.arange(len(nodes))])
        phases = v * scale[:, None, :]
        characters = np.copysign(np.sqrt(abs(v * (self._M @ v))), phases)[:, nodes].transpose(1, 2, 0)
        return NormalModes(tuple(self.graph.nodes[n] for n in nodes), frequencies, phases, characters)

    @cached_property
    def branch_phases(self) -> np.ndarray:
        """λ_bk in radians, by point, branch and mode."""
        return self.incidence @ self.modes.phases

    @cached_property
    def node_charges(self) -> np.ndarray:
        """n_ik of N_i = −i Σ_k n_ik (a_k − a_k†), by point, node and mode."""
        return self._M @ self.modes.phases * self.modes.frequencies[:, None, :]

    def followed(self, theta: np.ndarray) -> np.ndarray:
        """The phases θ that a flux drive adds to the branches, once the massless nodes have followed them."""
        if not self.graph.massless:
            return theta
        forces = (self.stiffnesses * theta) @ self.incidence
        return theta - np.einsum("pij,pj->pi", self.compliance, forces) @ self.incidence.T

    def spread_over(self, names: Sequence[str], pattern: Mapping[str, Real]) -> np.ndarray:
        """By point and name, with zero for those that the pattern leaves out."""
        return self.columns([pattern.get(name, 0.0) for name in names])


def _projected(matrix: np.ndarray, basis: np.ndarray) -> np.ndarray:
    return basis.swapaxes(-1, -2) @ matrix @ basis


def _inverse_within(matrix: np.ndarray, basis: np.ndarray) -> np.ndarray:
    return basis @ np.linalg.inv(_projected(matrix, basis)) @ basis.T
