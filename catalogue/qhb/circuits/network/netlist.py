"""Any circuit, as a list of elements between named nodes."""

import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import TYPE_CHECKING, Self

import numpy as np

from qhb.circuits import electrical, naming
from qhb.circuits.base import changed
from qhb.circuits.expansion import Parameter
from qhb.circuits.fields import settle, within
from qhb.circuits.network import elements, maxwell, scqubits_circuit
from qhb.circuits.network.branches import GROUND, NetworkBranch
from qhb.circuits.network.elements import Element
from qhb.circuits.network.lumped import Lumped
from qhb.circuits.network.maxwell import Maxwell
from qhb.reading import user_text
from qhb.reading.quantities import Quantity
from qhb.support import limits
from qhb.support.errors import InputError, quoted

if TYPE_CHECKING:
    import scqubits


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
        capacitance: a `Maxwell` matrix of some or all of the nodes. The elements' own capacitors add to it.
        symbols: names that each set several parameters at once, as in ``{"EJ": ["left.EJ", "right.EJ"]}``.

    >>> from qhb.circuits import Element, Netlist
    >>> qubit = Element(("qubit", "ground"), EJ=15, C=90)
    >>> cavity = Element(("cavity", "ground"), L=1.3, C=400)
    >>> circuit = Netlist([qubit, cavity, Element(("qubit", "cavity"), C=5)])
    >>> [(mode.name, round(mode.frequency, 2)) for mode in circuit.normal_modes]
    [('qubit', 4.94), ('cavity', 6.94)]
    """

    elements: Sequence[Element]
    _: KW_ONLY
    capacitance: Maxwell | None = None
    symbols: Mapping[str, Sequence[str]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        settle(self, elements=_named)
        if self.capacitance is not None:
            self._check_matrix(self.capacitance)
        for symbol, targets in self.symbols.items():
            if not targets or not all(self._unit(target) is not None for target in targets):
                raise InputError(f"the symbol {quoted(symbol)} stands for {quoted(targets)}; list such as left.EJ")

    def _check_matrix(self, matrix: object) -> None:
        if not isinstance(matrix, Maxwell):
            raise InputError(f"capacitance must be a qhb.circuits.Maxwell; got {quoted(matrix)}")
        ends = [node for one in self.elements for node in one.nodes]
        for one in self.elements:
            if {maxwell.renamed(matrix, node) for node in one.nodes} == {GROUND}:
                raise InputError(f"both ends of {one.name} are the ground; check its nodes")
            for node in one.nodes:
                if node not in (GROUND, *matrix.nodes) and ends.count(node) == 1:
                    raise InputError(
                        f"the node {node} of {one.name} is loose, since the capacitance matrix lacks it;"
                        f" use one of {', '.join(matrix.nodes[:8])}"
                    )

    @classmethod
    def from_scqubits(cls, circuit: "scqubits.Circuit | str | os.PathLike[str]") -> Self:
        """From a `scqubits.Circuit` with its present values and fluxes, or from its description as text or as a file.

        The node 1 is called ``n1``, and a branch is called by its type and its number in the list, as in ``JJ1``. The
        description's symbols can be varied, and so can an object's Φ1, Φ2, … as ``flux1``, ``flux2``, …

        Args:
            circuit: the object, the text, or the path. Offset charges are not taken over.

        >>> circuit = qhb.circuits.Netlist.from_scqubits("branches:\\n- [JJ, 0, 1, EJ = 30, 150MHz]")
        >>> round(qhb.System(circuit).vary(EJ=120).modes[0].frequency, 9)
        12.0
        """
        if hasattr(circuit, "symbolic_circuit"):
            described = scqubits_circuit.from_object(circuit)
        elif isinstance(circuit, str) and re.search(r"\n|^\s*-\s*\[", circuit):
            described = scqubits_circuit.from_text(circuit)
        elif isinstance(circuit, str | os.PathLike):
            text = user_text.read_text(circuit)
            with within(str(circuit)):
                described = scqubits_circuit.from_text(text)
        else:
            raise InputError(f"expected a scqubits Circuit, or its description; got {quoted(circuit)}")
        return cls(described.elements, symbols=described.symbols)

    def _branches(self) -> list[NetworkBranch]:
        own = [elements.branch_of(one) for one in self.elements]
        if (matrix := self.capacitance) is None:
            return own
        own = [
            replace(one, nodes=(maxwell.renamed(matrix, one.nodes[0]), maxwell.renamed(matrix, one.nodes[1])))
            for one in own
        ]
        return own + maxwell.capacitors(matrix)

    def _doubts(self) -> tuple[str, ...]:
        return maxwell.doubt_about(maxwell.floating(self.capacitance, self._branches()) if self.capacitance else [])

    def derived(self) -> dict[str, Parameter]:
        each = ((one, part) for one in self.elements for part in elements.PARTS)
        energies = {f"{one.name}.{part[0]}": electrical.energy_among(part, vars(one)) for one, part in each}
        return {name: Parameter(value, "GHz") for name, value in energies.items() if value is not None}

    def adjustable(self) -> dict[str, Parameter]:
        """A symbol stands in for its parameters as long as they agree."""
        each = ((one.name, elements.parameters_of(one)) for one in self.elements)
        found = {f"{name}.{key}": parameter for name, own in each for key, parameter in own.items()}
        for symbol, targets in self.symbols.items():
            if all(one in found and np.array_equal(found[one].value, found[targets[0]].value) for one in targets):
                found = {symbol if name in targets else name: value for name, value in found.items()}
        return found

    def _unit(self, name: str) -> str | None:
        owner, _, key = name.partition(".")
        return next((elements.units_of(one).get(key) for one in self.elements if one.name == owner), None)

    def accepts(self, name: str) -> bool:
        return name in self.symbols or self._unit(name) is not None

    def unit(self, name: str) -> str:
        return self._unit(self.symbols.get(name, [name])[0]) or ""

    def adjusted(self, changes: Mapping[str, Quantity]) -> Self:
        each = {target: value for name, value in changes.items() for target in self.symbols.get(name, [name])}
        return replace(self, elements=[changed(one, each, elements.adjusted) for one in self.elements])
