"""One junction in a linear circuit that is given by its capacitance and inductance matrices.

Users count the nodes from 0, or call them by name. In the network, node n is always called ``node{n}``.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Self

import numpy as np

from qhb.circuits import electrical
from qhb.circuits.base import Mode
from qhb.circuits.electrical import GHZ_FEMTOFARAD, GHZ_NANOHENRY, JOSEPHSON
from qhb.circuits.expanded_junction import ExpandedJunction
from qhb.circuits.expansion import Expansion
from qhb.circuits.fields import name_of, objects
from qhb.circuits.network import maxwell
from qhb.circuits.network.branches import GROUND, NetworkBranch, matrix_entries
from qhb.circuits.network.lumped import Lumped
from qhb.circuits.network.maxwell import Maxwell
from qhb.circuits.sweep import Parameter
from qhb.reading.quantities import Quantity, Real, checked, read
from qhb.reading.units import CAPACITANCE, INDUCTANCE
from qhb.support import limits
from qhb.support.errors import InputError, quoted

Nodes = int | str | Sequence[int | str]
"""One node or several, each by its number or by its name."""

UNITS = {key: electrical.UNITS[key] for key in JOSEPHSON} | {"CJ": "fF"}
"""The parameters that the modes follow, with the unit of each."""
SMALLEST_INDUCTANCE = 1e-5
"""An inductance below this many nH was probably meant in henries."""
WHOLE = 1e-12
"""A participation this close to 1 is taken as 1, so that a lone mode has λ = 1 exactly and needs no name."""
RANKED_DIGITS = 9
"""Participations that agree to so many digits are equal, and the lower mode then comes first."""


def read_names(key: str, given: object) -> list[str]:
    """A list of names, which may be empty."""
    return [name_of("a name", name) for name in objects(key, given).ravel()]


def as_list(nodes: Nodes) -> list[object]:
    return list(nodes) if isinstance(nodes, list | tuple) else [nodes]


def _labels(key: str, given: Nodes, node_names: Sequence[str], size: int) -> list[str]:
    """The network's labels for the nodes that a user gives by number or by name."""
    nodes = as_list(given)
    limits.whole(f"the number of nodes in {key}", len(nodes), 0, limits.NODES)
    labels = []
    for node in nodes:
        place = node_names.index(node) if node in node_names else node
        number = limits.whole(f"a node in {key}", place, 0, size - 1)
        labels.append(f"node{number}")
    return labels


def _read_capacitance(C: np.ndarray, ground: Nodes | None, node_names: Sequence[str]) -> Maxwell:
    """A node that is called ``ground`` is the ground, unless another is given."""
    if ground is None and GROUND in node_names:
        ground = GROUND
    grounded = None if ground is None else _labels("ground", ground, node_names, len(C))
    labels = [f"node{number}" for number in range(len(C))]
    return Maxwell(C, labels, ground=grounded)


def _read_across(given: Nodes, capacitance: Maxwell, node_names: Sequence[str]) -> tuple[str, str]:
    """The two ends of the junction. If only one is given, the other is the ground."""
    labels = _labels("across", given, node_names, len(capacitance.nodes))
    ends = [maxwell.renamed(capacitance, label) for label in labels]
    if len(ends) == 1:
        ends.append(GROUND)
    if len(ends) != 2 or ends[0] == ends[1]:
        raise InputError(f"across is {quoted(given)}; give one node that is not the ground, or two different ones")
    return ends[0], ends[1]


def _read_inductors(given: object, capacitance: Maxwell) -> list[NetworkBranch]:
    """The branches that make an inductance matrix. A node whose inductance is infinite has no inductor."""
    if given is None:
        return []
    size = len(capacitance.nodes)
    L = maxwell.square_matrix("inductance", given, INDUCTANCE)
    if len(L) != size:
        raise InputError(f"capacitance has {size} nodes and inductance {len(L)}; give both for every node")
    with_inductor = np.flatnonzero(np.isfinite(L.diagonal())).tolist()
    if not with_inductor:
        return []

    labels = [capacitance.nodes[n] for n in with_inductor]
    L = maxwell.symmetrized("inductance", L[np.ix_(with_inductor, with_inductor)], labels)
    remedy = "a mutual inductance must be less than √(L₁ L₂), and each L positive"
    maxwell.check_positive("inductance", L, labels, remedy)
    smallest = L.diagonal().min()
    if smallest < SMALLEST_INDUCTANCE:
        raise InputError(f"inductance has {smallest:g} nH, which looks like henries; give it in nH")

    stiffness = GHZ_NANOHENRY * np.linalg.inv(L)
    nodes = [maxwell.renamed(capacitance, label) for label in labels]
    return [NetworkBranch("", pair, EL=EL) for pair, EL in matrix_entries(stiffness, nodes)]


def _read_values(given: Mapping[str, Quantity]) -> dict[str, Real]:
    """The junction's EJ, LJ or Ic, and then its CJ, which may be zero."""
    CJ = read("CJ", given["CJ"], units=CAPACITANCE, sign="not negative")
    if np.all(CJ):
        CJ = electrical.READERS["C"]("CJ", given["CJ"])  # This reader also questions a size that suggests farads.
    key = electrical.the_one(JOSEPHSON, given) or "EJ"
    return {key: electrical.READERS[key](key, given.get(key)), "CJ": CJ}


def _stretched_mixer(junction: ExpandedJunction, stretch: np.ndarray, m: int) -> np.ndarray:
    return junction.g(m) * stretch**m


def _stretched_potential(junction: ExpandedJunction, stretch: np.ndarray, x: np.ndarray) -> np.ndarray:
    return junction.anharmonic(stretch * x)


@dataclass(frozen=True, eq=False)
class NodeMatrices(Lumped):
    """The network that the inputs of `Junction.from_matrices` describe.

    Attributes:
        values: the junction's EJ, LJ or Ic, and its CJ.
        across: the two ends of the junction.
        node_names: one for each node, or none.
        mode_names: one for each mode, in falling order of participation, or none.
    """

    values: Mapping[str, Real]
    capacitance: Maxwell
    inductors: Sequence[NetworkBranch]
    across: tuple[str, str]
    node_names: Sequence[str]
    mode_names: Sequence[str]

    @classmethod
    def of(
        cls,
        values: Mapping[str, Quantity],
        C: np.ndarray,
        inductance: object,
        *,
        across: Nodes,
        ground: Nodes | None,
        node_names: Sequence[str],
        mode_names: Sequence[str],
    ) -> Self:
        """From a user's inputs, of which the square matrix C and the names have been read already."""
        if node_names and len(node_names) != len(C):
            raise InputError(f"node_names has {len(node_names)} entries; give one to each of the {len(C)} nodes")
        capacitance = _read_capacitance(C, ground, node_names)
        ends = _read_across(across, capacitance, node_names)
        inductors = _read_inductors(inductance, capacitance)
        return cls(_read_values(values), capacitance, inductors, ends, node_names, mode_names)

    @property
    def EJ(self) -> Real:
        (key,) = self.values.keys() - {"CJ"}
        return electrical.energy(key, self.values[key])

    def _branches(self) -> list[NetworkBranch]:
        mass = self.values["CJ"] / (8 * GHZ_FEMTOFARAD)
        junction = NetworkBranch("junction", self.across, mass=mass, cosines=(self.EJ,))
        return [*maxwell.capacitors(self.capacitance), *self.inductors, junction]

    def _name_of_node(self, label: str) -> str:
        """What the user calls a node: its name, or else its number."""
        number = self.capacitance.nodes.index(label)
        return self.node_names[number] if self.node_names else str(number)

    def _doubts(self) -> tuple[str, ...]:
        floating = maxwell.floating(self.capacitance, self._branches())
        return maxwell.doubt_about([self._name_of_node(label) for label in floating])

    @cached_property
    def _participations(self) -> np.ndarray:
        """The junction's share P of each mode's inductive energy, by the network's mode and by point."""
        expansion = self.expansion
        (junction,) = expansion.junctions
        zero_point_phases = junction.participations * junction.phase
        P = 2 * expansion.sweep.flat(self.EJ) * zero_point_phases**2 / expansion.frequencies
        return np.where(abs(P - 1) < WHOLE, 1, P)

    @cached_property
    def _ranking(self) -> np.ndarray:
        """The network's modes in falling order of their participation. One order serves a whole sweep."""
        mean_frequencies = self.expansion.frequencies.mean(axis=1)
        mean_participations = self._participations.mean(axis=1).round(RANKED_DIGITS)
        return np.lexsort((mean_frequencies, -mean_participations))

    def _ranked_names(self) -> Sequence[str]:
        """The modes' own names, or else the names of the nodes that hold most of their charging energy."""
        count = len(self._ranking)
        if self.mode_names:
            if len(self.mode_names) != count:
                raise InputError(
                    f"there are {len(self.mode_names)} names; give mode_names one for each of the {count} modes,"
                    f" or give node_names one for each of the {len(self.capacitance.nodes)} nodes"
                )
            return self.mode_names
        if self.node_names:
            return [self._name_of_node(self.expansion.modes[k]) for k in self._ranking]
        return [""] * count

    def modes(self) -> list[Mode]:
        """The modes in falling order of their participation P, with λ_k² = P_k f_k / f₁."""
        sweep = self.expansion.sweep
        frequencies = self.expansion.frequencies[self._ranking]
        shares = np.sqrt(self._participations[self._ranking] * frequencies / frequencies[0])
        each_mode = zip(sweep.shaped(frequencies), sweep.shaped(shares), self._ranked_names(), strict=True)
        return [Mode(checked(frequency), share, name) for frequency, share, name in each_mode]

    def ranked_expansion(self, names: Sequence[str], phi_zps: Real) -> Expansion:
        """The network's expansion in the conventions of a `Junction`.

        The modes are in falling order of participation, each has the sign that makes its λ positive, and x is φ over
        the given φ_zps. The network's own x is `stretch` times this one.
        """
        in_network = self.expansion
        sweep = in_network.sweep
        (junction,) = in_network.junctions
        stretch = sweep.flat(phi_zps) / junction.phase
        stretched = replace(
            junction,
            name="",
            participations=abs(junction.participations[self._ranking]) / stretch,
            mixer=partial(_stretched_mixer, junction, stretch),
            anharmonic=partial(_stretched_potential, junction, sweep.shaped(stretch)),
            phase=sweep.flat(phi_zps),
            EJ=sweep.flat(self.EJ),
            curvature=sweep.flat(self.EJ * phi_zps**2),
            half_period=None if junction.half_period is None else junction.half_period / stretch,
        )
        frequencies = in_network.frequencies[self._ranking]
        return Expansion(tuple(names), frequencies, (stretched,), sweep=sweep, doubts=in_network.doubts)

    def adjustable(self) -> dict[str, Parameter]:
        return {key: Parameter(value, UNITS[key]) for key, value in self.values.items()}

    def adjusted(self, changes: Mapping[str, Quantity]) -> Self:
        """A new EJ, LJ or Ic takes the place of whichever of those was given."""
        changes_junction = any(key in changes for key in JOSEPHSON)
        kept = {"CJ": self.values["CJ"]} if changes_junction else self.values
        return replace(self, values=_read_values({**kept, **changes}))
