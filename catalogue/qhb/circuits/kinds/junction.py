"""One junction in several normal modes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from math import pi
from typing import ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from qhb.circuits import electrical
from qhb.circuits.base import Mode
from qhb.circuits.electrical import JOSEPHSON
from qhb.circuits.expansion import ExpandedJunction, Expansion, Parameter
from qhb.circuits.fields import objects, settle
from qhb.circuits.kinds import node_matrices
from qhb.circuits.kinds import participations as epr
from qhb.circuits.kinds.modes import GivenModes, read_modes
from qhb.circuits.kinds.node_matrices import NodeMatrices, Nodes
from qhb.circuits.kinds.participations import Participations
from qhb.reading.quantities import Quantity, Real
from qhb.support.errors import InputError


@dataclass(frozen=True, eq=False)
class Junction(GivenModes):
    """Normal modes that share one junction: φ = φ_zps Σ λ_k (a_k + a_k†), where φ_zps² = f / 2E_J for the first mode.

    Args:
        EJ: in GHz, or text with a unit.
        modes: a `Mode`, a bare frequency, or a list of those.

    >>> from qhb.circuits import Junction, Mode
    >>> float(Junction(12, [Mode(6, 0.99, "qubit"), Mode(7, 0.1, "cavity")]).phi_zps)
    0.5
    """

    UNITS: ClassVar = {"EJ": "GHz"}

    EJ: Quantity
    modes: Quantity
    _matrices: NodeMatrices | None = field(default=None, init=False, repr=False)

    def __post_init__(self) -> None:
        settle(self, EJ=electrical.READERS["EJ"], modes=read_modes)
        if (total := np.max(self._participation)) > epr.MOST:
            raise InputError(
                f"the modes' energy participations add up to {total:.3g}, more than 1;"
                " check each lambda or participation"
            )

    @property
    def _participation(self) -> Real:
        """Of all the modes together."""
        return sum(mode.lambda_**2 * self.modes[0].frequency / mode.frequency for mode in self.modes)

    @classmethod
    def from_participations(
        cls,
        EJ: Quantity,
        frequencies: Sequence[Quantity],
        participations: ArrayLike,
        *,
        signs: ArrayLike | None = None,
        names: Sequence[str] = (),
    ) -> Self | Participations:
        """From what pyEPR or Palace reports. With several junctions the result is a `Participations`.

        Args:
            EJ: in GHz, or text with a unit.
            frequencies: the linear one of each mode, likewise: a list, or pyEPR's diagonal matrix.
            participations: of each mode's energy. They may carry their signs, as Palace's do.
            signs: ±1 for each, as pyEPR gives them.
            names: of the modes.

        >>> circuit = qhb.circuits.Junction.from_participations(20, [5.9, 7.0], [0.99, -0.01])
        >>> round(circuit.modes[1].lambda_, 3)
        -0.109
        """
        f = [Mode(one).frequency for one in epr.listed("frequencies", frequencies)]
        if np.size(objects("participations", participations)) > len(f) and epr.listed("EJ", EJ)[1:]:
            return Participations(EJ, frequencies, participations, signs=signs, names=names)
        P = epr.signed_matrix(participations, signs, len(f), 1).ravel()
        if len(labels := epr.listed("names", names) or [""] * len(f)) != len(f):
            raise InputError("frequencies and names differ in length; give one name for each mode")
        shares = np.sign(P) * np.sqrt(abs(P) * f / f[:1])
        return cls(epr.listed("EJ", EJ)[0] if np.shape(EJ) == (1, 1) else EJ, list(map(Mode, f, shares, labels)))

    @classmethod
    def from_matrices(
        cls,
        EJ: Quantity,
        capacitance: ArrayLike,
        inductance: ArrayLike | None = None,
        *,
        across: Nodes = 0,
        names: Sequence[str] = (),
        ground: Nodes | None = None,
        CJ: Quantity = 0.0,
    ) -> Self:
        """From a lumped circuit. The modes come in falling order of their participation, and follow E_J as it varies.

        For several junctions, give a `Netlist` a `Maxwell` matrix.

        Args:
            EJ: in GHz, or text with a unit.
            capacitance: the Maxwell capacitance matrix of the nodes, in fF.
            inductance: each node's linear inductance to ground in nH, ``inf`` where there is none, or a matrix with
                mutual inductances too. The junction is not part of it.
            across: the junction's node, or its two nodes, counted from 0 or by name.
            names: of the nodes. Each mode is called after the node that holds most of its charging energy.
            ground: the node or nodes that are the ground, as for `Maxwell`.
            CJ: the junction's own capacitance, in fF.

        >>> C = [[400, -5], [-5, 90]]
        >>> circuit = qhb.circuits.Junction.from_matrices(16, C, [1.3, np.inf], across=1, names=["cavity", "qubit"])
        >>> [(mode.name, round(mode.frequency, 2)) for mode in circuit.modes]
        [('qubit', 5.25), ('cavity', 6.98)]
        """
        return cls._of(NodeMatrices.of({"EJ": EJ, "CJ": CJ}, capacitance, inductance, across, ground, names))

    @classmethod
    def _of(cls, matrices: NodeMatrices) -> Self:
        junction = cls(matrices.EJ, matrices.modes())
        object.__setattr__(junction, "_matrices", matrices)
        return junction

    @property
    def mixers(self) -> str:
        return "even"

    @property
    def phi_zps(self) -> Real:
        return np.sqrt(self.modes[0].frequency / (2 * self.EJ))

    def g(self, m: int) -> Real:
        return epr.cosine_mixer(self.EJ, self.phi_zps, m)

    def _anharmonic(self, x: np.ndarray) -> np.ndarray:
        return epr.cosine_anharmonic(self.EJ, self.phi_zps, x)

    def _with_well(self, junction: ExpandedJunction) -> ExpandedJunction:
        is_transmon = len(self.modes) == 1 and np.all(abs(self.modes[0].lambda_) > 1 - 1e-9)
        half_period = pi / self.phi_zps if is_transmon else None
        other_well = epr.other_well(self.EJ, self._participation)
        return replace(junction, depth=2 * self.EJ, EJ=self.EJ, half_period=half_period, other_well=other_well)

    @cached_property
    def expansion(self) -> Expansion:
        """Matrices tell the true wells, where modes alone do not."""
        expansion = super().expansion
        if self._matrices is None:
            return expansion
        network = self._matrices.expansion
        (true,) = network.junctions
        junction = replace(expansion.junctions[0], depth=true.depth, minima=true.minima, other_well=true.other_well)
        return replace(expansion, junctions=(junction,), doubts=network.doubts)

    def derived(self) -> dict[str, Parameter]:
        return {"EJ": Parameter(self.EJ, "GHz")}

    def adjustable(self) -> dict[str, Parameter]:
        return self._matrices.adjustable() if self._matrices else super().adjustable()

    def accepts(self, name: str) -> bool:
        return name in JOSEPHSON or name in self.adjustable() or name in self._mode_parameters()

    def unit(self, name: str) -> str:
        return node_matrices.UNITS.get(name) or self._mode_parameters()[name].unit

    def adjusted(self, changes: Mapping[str, Quantity]) -> Self:
        """Once a mode's own figures are set, the modes no longer follow from the matrices."""
        own = {key: value for key, value in changes.items() if key in (*JOSEPHSON, "CJ")}
        if self._matrices:
            junction = self._of(self._matrices.adjusted(own))
        else:
            junction = replace(self, EJ=electrical.energy_among(JOSEPHSON, own or {"EJ": self.EJ}))
        return junction if len(own) == len(changes) else junction.with_modes(changes)
