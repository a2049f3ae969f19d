"""What every network of branches offers: its expansion, and how flux and charge drives act on it."""

import difflib
from abc import abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from math import pi

import numpy as np

from qhb.circuits import naming
from qhb.circuits.base import Circuit
from qhb.circuits.drive import Drive, unit_pattern
from qhb.circuits.expansion import Expansion, Sweep
from qhb.circuits.network import junction_groups, massless_nodes
from qhb.circuits.network.branches import NetworkBranch
from qhb.circuits.network.graph import Graph
from qhb.circuits.network.normal_modes import Network
from qhb.circuits.tones import Coupling
from qhb.reading.quantities import Quantity
from qhb.support import limits
from qhb.support.errors import InputError, quoted


class Lumped(Circuit):
    """A circuit that is a network of branches, and so takes flux and charge drives."""

    @abstractmethod
    def _branches(self) -> Sequence[NetworkBranch]: ...

    def _doubts(self) -> tuple[str, ...]:
        return ()

    @cached_property
    def _network(self) -> Network:
        graph = Graph(tuple(self._branches()))
        graph.check()
        return Network(graph, Sweep(self._shape))

    @cached_property
    def expansion(self) -> Expansion:
        return self._expanded(self._network, [])[0]

    def _expanded(self, network: Network, thetas: Sequence[np.ndarray]) -> tuple[Expansion, np.ndarray]:
        """Also what each drive adds to each junction's x, from the phases θ that it adds to the branches."""
        modes = network.modes
        shifts = np.zeros((*network.masses.shape, len(thetas)))
        for l, theta in enumerate(thetas):
            shifts[..., l] = network.followed(theta)
        found = massless_nodes.expanded(network, list(junction_groups.groups_of(network, shifts)))
        limits.whole("the number of junctions", len(found), 1, limits.JUNCTIONS)
        names: list[str] = []
        for junction, _ in found:
            names.append(naming.unused(junction.name, names))
        named = tuple(replace(one.junction, name=name) for one, name in zip(found, names, strict=True))
        expansion = Expansion(
            modes.names,
            modes.frequencies.T,
            named,
            sweep=network.sweep,
            doubts=self._doubts(),
            characters=modes.characters,
        )
        return expansion, np.array([one.shifts for one in found])

    def driven(self, drives: Sequence[Drive], sweep: Sweep) -> tuple[Expansion, list[Coupling]]:
        if not any(drive.pattern for drive in drives):
            return super().driven(drives, sweep)
        patterns = [unit_pattern(drive) if drive.pattern else {} for drive in drives]
        shape = np.broadcast_shapes(self._shape, *(np.shape(entry) for one in patterns for entry in one.values()))
        network = self._network if shape == self._shape else Network(self._network.graph, Sweep(shape))
        thetas = [_theta(network, one if drive.flux else {}) for drive, one in zip(drives, patterns, strict=True)]
        expansion, shifts = self._expanded(network, thetas)
        couplings = []
        for l, drive in enumerate(drives):
            if drive.flux:
                couplings.append(_by_flux(network, thetas[l], shifts[:, l]))
            elif drive.charge:
                couplings.append(_by_charge(network, patterns[l], shifts[:, l]))
            else:
                couplings.append(self.coupling(drive, expansion))
        places = network.sweep.places_in(sweep)
        return expansion.over(sweep), [coupling.at(places) for coupling in couplings]


def _check_known(kind: str, pattern: Mapping[str, object], known: Sequence[str]) -> None:
    for name in pattern:
        if name not in known:
            close = difflib.get_close_matches(name, known, n=8, cutoff=0)
            raise InputError(f"a drive acts on {quoted(name)}, which is no {kind}; use one such as {', '.join(close)}")


def _theta(network: Network, flux: Mapping[str, Quantity]) -> np.ndarray:
    names = [branch.name for branch in network.graph.branches]
    _check_known("element", flux, list(filter(None, names)))
    return 2 * pi * network.spread_over(names, flux)


def _by_flux(network: Network, theta: np.ndarray, shifts: np.ndarray) -> Coupling:
    """F_k = ½ Σ_b λ_bk (k_b − ω² m_b) θ_b, and each junction has half of θ cos(ωt) at exp(-iωt)."""
    force = np.einsum("pbk,pb->kp", network.branch_phases, network.stiffnesses * theta) / 2
    inertia = np.einsum("pbk,pb->kp", network.branch_phases, network.masses * theta) / 2
    return Coupling(force, force, inertia, shifts / 2)


def _by_charge(network: Network, charge: Mapping[str, Quantity], shifts: np.ndarray) -> Coupling:
    """−Σ_i E_i N_i sin(ωt) has F_k = −F̄_k = ½ Σ_i E_i n_ik, and shifts no junction at once."""
    graph = network.graph
    charged = [
        node for node in graph.nodes if any(node in one.nodes and one.mass is not None for one in graph.branches)
    ]
    _check_known("node with a capacitance", charge, charged)
    force = np.einsum("pik,pi->kp", network.node_charges, network.spread_over(graph.nodes, charge)) / 2
    return Coupling(force, -force, 0 * force, shifts)
