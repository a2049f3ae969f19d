"""One junction in a linear circuit that is given by its matrices, with the nodes counted from 0."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from qhb.circuits import electrical
from qhb.circuits.base import Mode
from qhb.circuits.electrical import GHZ_FEMTOFARAD, GHZ_NANOHENRY, JOSEPHSON
from qhb.circuits.expansion import Parameter
from qhb.circuits.fields import name_of, objects
from qhb.circuits.network import maxwell
from qhb.circuits.network.branches import GROUND, NetworkBranch, matrix_entries
from qhb.circuits.network.lumped import Lumped
from qhb.circuits.network.maxwell import Maxwell
from qhb.reading.quantities import Quantity, Real, checked, read
from qhb.reading.units import CAPACITANCE, INDUCTANCE
from qhb.support import limits
from qhb.support.errors import InputError, quoted

Nodes = int | str | Sequence[int | str]
UNITS = {key: electrical.UNITS[key] for key in JOSEPHSON} | {"CJ": "fF"}


def _label(n: int) -> str:
    return f"node{n}"


def _places(key: str, given: Nodes, names: Sequence[str], size: int) -> list[int]:
    """Nodes by number, or by name if every node has one."""
    listed = list(given) if isinstance(given, list | tuple) else [given]
    limits.whole(f"the number of nodes in {key}", len(listed), 0, limits.NODES)
    known = list(names) if len(names) == size else []
    places = [known.index(one) if one in known else one for one in listed]
    return [limits.whole(f"a node in {key}", place, 0, size - 1) for place in places]


def _inductors(given: object, capacitance: Maxwell) -> list[NetworkBranch]:
    size = len(capacitance.nodes)
    L = maxwell.square_matrix("inductance", [np.inf] * size if given is None else given, INDUCTANCE)
    if len(L) != size:
        raise InputError(f"capacitance has {size} nodes and inductance {len(L)}; give both for every node")
    wound = np.flatnonzero(np.isfinite(L.diagonal())).tolist()
    if not wound:
        return []
    nodes = [capacitance.nodes[n] for n in wound]
    L = maxwell.symmetrized("inductance", L[np.ix_(wound, wound)], nodes)
    maxwell.check_positive(
        "inductance", L, nodes, "a mutual inductance must be less than √(L₁ L₂), and each L positive"
    )
    if L.diagonal().min() < 1e-5:
        raise InputError(f"inductance has {L.diagonal().min():g} nH, which looks like henries; give it in nH")
    entries = matrix_entries(GHZ_NANOHENRY * np.linalg.inv(L), [maxwell.renamed(capacitance, node) for node in nodes])
    return [NetworkBranch("", pair, EL=EL) for pair, EL in entries]


def _read_values(given: Mapping[str, Quantity]) -> dict[str, Real]:
    key = electrical.the_one(JOSEPHSON, given) or "EJ"
    CJ = read("CJ", given["CJ"], units=CAPACITANCE, sign="not negative")
    if np.all(CJ):
        CJ = electrical.READERS["C"]("CJ", given["CJ"])  # which also questions its size
    return {key: electrical.READERS[key](key, given.get(key)), "CJ": CJ}


@dataclass(frozen=True, eq=False)
class NodeMatrices(Lumped):
    """The inputs of `Junction.from_matrices`.

    Attributes:
        values: the junction's EJ, LJ or Ic, and its CJ.
        names: of every node, or else of the modes by falling participation, or none.
    """

    values: Mapping[str, Real]
    capacitance: Maxwell
    inductors: Sequence[NetworkBranch]
    across: tuple[str, str]
    names: Sequence[str]

    @classmethod
    def of(
        cls,
        values: Mapping[str, Quantity],
        capacitance: object,
        inductance: object,
        across: Nodes,
        ground: Nodes | None,
        names: Sequence[str],
    ) -> Self:
        C = maxwell.square_matrix("capacitance", capacitance, CAPACITANCE)
        names = [name_of("a name", name) for name in objects("names", names).ravel()]
        if ground is None and len(names) == len(C) and GROUND in names:
            ground = GROUND
        grounded = None if ground is None else [_label(n) for n in _places("ground", ground, names, len(C))]
        matrix = Maxwell(C, [_label(n) for n in range(len(C))], ground=grounded)
        ends = [maxwell.renamed(matrix, _label(n)) for n in _places("across", across, names, len(C))]
        first, second, *_ = [*ends, GROUND, GROUND]
        if len(ends) > 2 or first == second:
            raise InputError(f"across is {quoted(across)}; give one node that is not the ground, or two different ones")
        return cls(_read_values(values), matrix, _inductors(inductance, matrix), (first, second), names)

    @property
    def EJ(self) -> Real:
        key = next(iter(self.values))
        return electrical.energy(key, self.values[key])

    def _branches(self) -> list[NetworkBranch]:
        junction = NetworkBranch(
            "junction", self.across, mass=self.values["CJ"] / (8 * GHZ_FEMTOFARAD), cosines=(self.EJ,)
        )
        return [*maxwell.capacitors(self.capacitance), *self.inductors, junction]

    def _doubts(self) -> tuple[str, ...]:
        places = map(self.capacitance.nodes.index, maxwell.floating(self.capacitance, self._branches()))
        return maxwell.doubt_about([self.names[n] if self._names_nodes else str(n) for n in places])

    @property
    def _names_nodes(self) -> bool:
        return len(self.names) == len(self.capacitance.nodes)

    def modes(self) -> list[Mode]:
        """By falling participation P, with λ_k² = P_k f_k / f₁."""
        expansion = self.expansion
        (junction,) = expansion.junctions
        f = expansion.frequencies
        P = 2 * expansion.sweep.flat(self.EJ) * (junction.participations * junction.phase) ** 2 / f
        P[abs(P - 1) < 1e-12] = 1
        rank = np.lexsort((f.mean(axis=1), -P.mean(axis=1).round(9)))
        if self._names_nodes:
            names = [self.names[self.capacitance.nodes.index(expansion.modes[k])] for k in rank]
        elif len(names := list(self.names) or [""] * len(f)) != len(f):
            raise InputError(
                f"there are {len(names)} names; give one to each of the {len(self.capacitance.nodes)} nodes"
            )
        shaped = expansion.sweep.shaped
        shares = np.sqrt(P * f / f[rank[0]])
        return [Mode(checked(shaped(f[k])), shaped(shares[k]), name) for k, name in zip(rank, names, strict=True)]

    def adjustable(self) -> dict[str, Parameter]:
        return {key: Parameter(value, UNITS[key]) for key, value in self.values.items()}

    def adjusted(self, changes: Mapping[str, Quantity]) -> Self:
        kept = {"CJ": self.values["CJ"]} if set(changes) & set(JOSEPHSON) else self.values
        return replace(self, values=_read_values({**kept, **changes}))
