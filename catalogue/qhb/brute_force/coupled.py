"""The lowest levels of transmons and resonators with capacitive couplings, at all the points of a sweep at once.

    H = Σ_i H_i + Σ_c g_c N_i N_j / |⟨0|N_i|1⟩ ⟨0|N_j|1⟩|

The basis is the products of the parts' own eigenstates. H keeps the parity of the number of quanta, so each parity is
solved apart. The fit of measured values calls this at every step and for up to 16 parts, so the basis is small and
fixed, and the first shell outside it acts at second order. `product_levels` is the general and converged counterpart.
"""

from collections.abc import Sequence
from math import comb
from typing import NamedTuple

import numpy as np

from qhb.brute_force.charge_basis import PartLevels, blocks
from qhb.brute_force.product_basis import ProductBasis, fock_states
from qhb.circuits import naming
from qhb.model.transition import Quanta
from qhb.output.matrices import ladder
from qhb.support import limits

NAMED_QUANTA = 2
"""The levels of up to so many quanta are returned. They give every frequency, anharmonicity and chi."""
FEW_PARTS = 4
QUANTA_OF_FEW = 6
QUANTA_OF_MANY = 4
"""The most quanta in the states that are diagonalized, for up to `FEW_PARTS` parts and for more."""
STEPS = (1, 3)
"""The numbers of levels by which a charge moves its part. Parity forbids even steps, and longer ones are negligible."""


def oscillator(frequency: np.ndarray, levels: int) -> PartLevels:
    """The lowest levels of a resonator, whose frequency is given by point."""
    lowering = ladder(levels, raised=0, lowered=1)
    i_charge = np.broadcast_to(lowering - lowering.T, (len(frequency), levels, levels))
    return PartLevels(np.outer(frequency, np.arange(levels)), i_charge)


class _LinkElements(NamedTuple):
    """The two parts that a coupling joins, and the rows and columns of its elements in a sector."""

    parts: tuple[int, int]
    rows: np.ndarray
    columns: np.ndarray


class _ParitySector:
    """The states whose number of quanta has the parity of `quanta`.

    The inner states, with up to `quanta`, come first and are diagonalized. The outer ones have two quanta more.
    """

    def __init__(self, parts: int, links: Sequence[tuple[int, int]], quanta: int) -> None:
        parity = quanta % 2
        shell_sizes = [comb(parts + n - 1, n) for n in range(parity, quanta + 1, 2)]  # the states of n quanta
        inner = sum(shell_sizes)
        self._inner = limits.whole("the number of states that a fit of so many parts needs", inner, 1, limits.STATES)
        states = [state for state in fock_states(parts, quanta + 2) if sum(state) % 2 == parity]
        states.sort(key=sum)
        self._basis = ProductBasis(states)
        self._named = [state for state in states if sum(state) <= NAMED_QUANTA]
        self._links = [self._elements_of(link) for link in links]

    def _elements_of(self, link: tuple[int, int]) -> _LinkElements:
        """Where a coupling takes the inner states."""
        rows, columns = self._basis.pairs(link, self._inner)
        quanta = self._basis.quanta[:, list(link)]
        steps = abs(quanta[rows] - quanta[columns])
        is_kept = np.isin(steps, STEPS).all(axis=1)
        return _LinkElements(link, rows[is_kept], columns[is_kept])

    def levels(self, ladders: Sequence[PartLevels], g: np.ndarray) -> dict[Quanta, np.ndarray]:
        """The energy, by point, of the eigenstate that holds most of each named state."""
        energies = np.empty((len(g), len(self._named)))
        for block in blocks(len(g), self._inner * len(self._basis)):
            of_block = [PartLevels(part.energies[block], part.i_charge[block]) for part in ladders]
            energies[block] = self._solve(of_block, g[block])
        return dict(zip(self._named, energies.T, strict=True))

    def _coupling(self, link: _LinkElements, ladders: Sequence[PartLevels], g: np.ndarray) -> np.ndarray:
        """The elements of g N_i N_j = −g (iN_i)(iN_j), with each charge in units of its ⟨0|N|1⟩, by point and pair."""
        factors = {}
        for i in link.parts:
            i_charge = ladders[i].i_charge
            factors[i] = i_charge / abs(i_charge[:, :1, 1:2])
        return -g[:, None] * self._basis.elements(factors, link.rows, link.columns)

    def _solve(self, ladders: Sequence[PartLevels], g: np.ndarray) -> np.ndarray:
        """The energies of the named states, by point and state."""
        uncoupled = self._basis.sum_over_factors([part.energies for part in ladders])
        inner_energies, outer_energies = np.split(uncoupled, [self._inner], axis=1)
        couplings = [self._coupling(link, ladders, g[:, c]) for c, link in enumerate(self._links)]
        energies, vectors = np.linalg.eigh(self._inner_hamiltonian(inner_energies, couplings))

        on_named_states = vectors[:, : len(self._named)]
        chosen = naming.assign(on_named_states**2)
        energies = np.take_along_axis(energies, chosen, axis=1)
        vectors = np.take_along_axis(vectors, chosen[:, None, :], axis=2)

        # Each outer state repels a level as in a system of two levels, which stays finite if the two are resonant.
        to_outer = self._to_outer_states(couplings, vectors)
        half_detuning = (energies[:, None, :] - outer_energies[:, :, None]) / 2
        repulsion = np.copysign(np.hypot(half_detuning, to_outer), half_detuning) - half_detuning
        return energies + repulsion.sum(axis=1)

    def _inner_hamiltonian(self, uncoupled: np.ndarray, couplings: Sequence[np.ndarray]) -> np.ndarray:
        """H on the inner states, by point, from their uncoupled energies and the elements of each coupling."""
        H = uncoupled[:, :, None] * np.eye(self._inner)
        for link, elements in zip(self._links, couplings, strict=True):
            is_inner = link.rows < self._inner
            rows = link.rows[is_inner]
            columns = link.columns[is_inner]
            H[:, rows, columns] += elements[:, is_inner]
        return H

    def _to_outer_states(self, couplings: Sequence[np.ndarray], vectors: np.ndarray) -> np.ndarray:
        """⟨outer state| H |level⟩, by point, outer state and level."""
        points, inner, levels = vectors.shape
        total = np.zeros((len(self._basis) - inner, points, levels))
        for link, elements in zip(self._links, couplings, strict=True):
            is_outer = link.rows >= inner
            terms = elements[:, is_outer, None] * vectors[:, link.columns[is_outer]]
            np.add.at(total, link.rows[is_outer] - inner, terms.swapaxes(0, 1))
        return total.swapaxes(0, 1)


class Coupled:
    """A number of parts, and the pairs of them that are joined.

    Attributes:
        rungs: how many levels of each part the basis reaches.
    """

    def __init__(self, parts: int, links: Sequence[tuple[int, int]]) -> None:
        quanta = QUANTA_OF_FEW if parts <= FEW_PARTS else QUANTA_OF_MANY
        self.rungs = quanta + 3
        self._even = _ParitySector(parts, links, quanta)
        self._odd = _ParitySector(parts, links, quanta - 1)

    def levels(self, ladders: Sequence[PartLevels], g: np.ndarray) -> dict[Quanta, np.ndarray]:
        """The levels of up to two quanta from the ground state, each by point.

        Args:
            ladders: each part's own lowest `rungs` levels.
            g: the couplings, by point and link.
        """
        energies = self._even.levels(ladders, g) | self._odd.levels(ladders, g)
        ground = energies[(0,) * len(ladders)]
        return {state: energy - ground for state, energy in energies.items()}
