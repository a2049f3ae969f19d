"""Any circuit, as a list of elements between named nodes."""

import difflib
from abc import abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import pi, prod
from typing import Self

import numpy as np

from qhb import limits
from qhb.circuits import elements, junctions, massless, naming
from qhb.circuits.base import Circuit, changed
from qhb.circuits.branches import GROUND, Branch
from qhb.circuits.elements import Element
from qhb.circuits.expansion import Expansion, Parameter, Sweep
from qhb.circuits.graph import Graph
from qhb.circuits.network import Network
from qhb.circuits.quantities import Quantity, settle
from qhb.circuits.tones import Coupling, Drive, unit_pattern
from qhb.errors import InputError, quoted


class Lumped(Circuit):
    """A circuit that is a network of branches, and so takes flux and charge drives."""

    @abstractmethod
    def _branches(self) -> Sequence[Branch]: ...

    def _doubts(self) -> tuple[str, ...]:
        return ()

    @cached_property
    def _network(self) -> Network:
        limits.whole("the number of points in the sweep", prod(self._shape), 1, limits.POINTS)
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
        found = massless.expanded(network, list(junctions.groups_of(network, shifts)))
        limits.whole("the number of junctions", len(found), 1, limits.JUNCTIONS)
        names: list[str] = []
        for junction, _ in found:
            names.append(naming.unused(junction.name, names))
        named = tuple(replace(one.junction, name=name) for one, name in zip(found, names, strict=True))
        expansion = Expansion(modes.names, modes.frequencies.T, named, sweep=network.sweep, doubts=self._doubts())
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
    _check_known("element", flux, names)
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


def _named(key: str, given: object) -> tuple[Element, ...]:
    """An unnamed element is called after its nodes, with _2, _3, … if that name is taken."""
    if not isinstance(given, list | tuple) or not all(isinstance(one, Element) for one in given):
        raise InputError(f"{key} must be a list of qhb.circuits.Element; got {quoted(given)}")
    limits.whole(f"the number of {key}", len(given), 1, limits.ELEMENTS)
    taken = [one.name for one in given if one.name]
    if twice := [name for name in taken if taken.count(name) > 1]:
        raise InputError(f"two elements are called {twice[0]}; rename one")
    found = []
    for one in given:
        if not one.name:
            taken.append(naming.unused("_".join(node for node in one.nodes if node != GROUND), taken))
        found.append(one if one.name else replace(one, name=taken[-1]))
    return tuple(found)


@dataclass(frozen=True, eq=False)
class Netlist(Lumped):
    """A circuit of any number of elements, expanded about the lowest minimum of its potential.

    Each mode is named after the node that holds most of its charging energy. A parameter is named ``element.key``.

    Args:
        elements: a list of `Element`.

    >>> from qhb.circuits import Element, Netlist
    >>> qubit = Element(("qubit", "ground"), EJ=15, C=90)
    >>> cavity = Element(("cavity", "ground"), L=1.3, C=400)
    >>> circuit = Netlist([qubit, cavity, Element(("qubit", "cavity"), C=5)])
    >>> [(mode.name, round(mode.frequency, 2)) for mode in circuit.normal_modes]
    [('qubit', 4.94), ('cavity', 6.94)]
    """

    elements: Sequence[Element]

    def __post_init__(self) -> None:
        settle(self, elements=_named)

    def _branches(self) -> list[Branch]:
        return [elements.branch_of(one) for one in self.elements]

    def adjustable(self) -> dict[str, Parameter]:
        each = ((one.name, elements.parameters_of(one)) for one in self.elements)
        return {f"{name}.{key}": parameter for name, own in each for key, parameter in own.items()}

    def _units(self, owner: str) -> dict[str, str]:
        return next((elements.units_of(one) for one in self.elements if one.name == owner), {})

    def accepts(self, name: str) -> bool:
        owner, _, key = name.partition(".")
        return key in self._units(owner)

    def unit(self, name: str) -> str:
        owner, _, key = name.partition(".")
        return self._units(owner)[key]

    def adjusted(self, changes: Mapping[str, Quantity]) -> Self:
        return replace(self, elements=[changed(one, changes, elements.adjusted) for one in self.elements])
