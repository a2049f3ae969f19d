"""The levels of a circuit of a few modes, with its true potential averaged over the period of the drive.

    H₀ = Σ_k ω_k a_k† a_k + Σ_j ⟨U_j(x_j + s_j(t))⟩_t

The Fock states are cut by their total number of quanta. No rotation of the modes changes that space, so the
eigenvalues of each x_j in it are the nodes of a Gauss–Hermite quadrature, on which U_j is diagonal.
"""

from collections.abc import Iterator
from itertools import product
from math import comb

import numpy as np

from qhb.circuits import plane_waves
from qhb.circuits.expansion import Expansion
from qhb.errors import InputError, LimitError
from qhb.exact.harmonic import Forcing, Harmonic
from qhb.model.transition import Quanta

MOST_MODES = 3
"""With four, the Fock states that a transmon needs pass `MOST_STATES`."""
MOST_STATES = 1800
"""Each junction costs a diagonalization of this size, about a second. It allows three modes 20 quanta."""
MOST_QUANTA = 120
"""No well holds more that the series of a few modes could describe, and one mode's basis must end somewhere."""
SPARE_QUANTA = 8
"""Of the first basis, above the levels that are asked for. It holds a transmon's to some kHz."""
MORE_QUANTA = 3
"""From one basis to the next. With fewer than two, an even potential would not notice the change."""


def check_network(expansion: Expansion) -> None:
    plane_waves.check_single(expansion)
    if len(expansion.modes) > MOST_MODES:
        raise LimitError(
            f"exact numerics take at most {MOST_MODES} modes, and this circuit has {len(expansion.modes)};"
            " leave out those that take no part"
        )
    if expansion.tunnels.any():
        raise InputError(
            "the lowest states reach into another well, which exact numerics follow only for one mode with at most one"
            " drive on it; take that mode alone"
        )


def cuts(modes: int, quanta: int) -> list[int]:
    """The total quanta of ever larger bases for levels of so many quanta. There are two at least, to compare."""
    each = range(quanta + SPARE_QUANTA, MOST_QUANTA + 1, MORE_QUANTA)
    found = [cut for cut in each if comb(cut + modes, modes) <= MOST_STATES]
    if len(found) < 2:
        raise LimitError(f"levels of {quanta} quanta need too large a basis for exact numerics; ask for lower ones")
    return found


def fock_states(modes: int, cut: int) -> list[Quanta]:
    return [state for state in product(range(cut + 1), repeat=modes) if sum(state) <= cut]


def _lowering(states: list[Quanta]) -> Iterator[np.ndarray]:
    """Each a_k."""
    places = {state: n for n, state in enumerate(states)}
    for k in range(len(states[0])):
        a = np.zeros((len(states), len(states)))
        for state in (one for one in states if one[k]):
            a[places[(*state[:k], state[k] - 1, *state[k + 1 :])], places[state]] = np.sqrt(state[k])
        yield a


class Levels:
    """The eigenstates of H₀ on the Fock states of at most `cut` quanta, in rising energy.

    Attributes:
        states: the Fock state that names each level. No two share one.
        purity: the weight of that Fock state in it.
        quanta: its mean number of quanta.
        nodes: the eigenvalues of each x_j.
        on_nodes: the levels, as columns, in the eigenbasis of each x_j.
        lowering: each a_k between the levels.
    """

    def __init__(self, harmonic: Harmonic, cut: int, forcing: Forcing) -> None:
        from scipy.optimize import linear_sum_assignment
        from scipy.sparse import csr_array

        self.harmonic = harmonic
        fock = fock_states(len(harmonic.frequencies), cut)
        lowering = list(_lowering(fock))
        positions = (sum(map(np.multiply, shares, lowering)) for shares in harmonic.participations)
        self.nodes, rotations = zip(*(np.linalg.eigh(x, "U") for x in positions), strict=True)
        self._averages = [table.mean(axis=1) for table in self._potentials(forcing)]
        H = np.diag(np.array(fock) @ harmonic.frequencies)
        for rotation, average in zip(rotations, self._averages, strict=True):
            H += rotation * average @ rotation.T
        energies, vectors = np.linalg.eigh(H)
        self.energies = energies
        places, names = linear_sum_assignment(vectors.T**2, maximize=True)
        vectors *= np.copysign(1, vectors[names, places])
        self.states = [fock[n] for n in names]
        self.purity = vectors[names, places] ** 2
        self.quanta = np.sum(fock, axis=1) @ vectors**2
        self.on_nodes = [rotation.T @ vectors for rotation in rotations]
        self.lowering = [vectors.T @ (csr_array(a) @ vectors) for a in lowering]

    def _potentials(self, forcing: Forcing) -> list[np.ndarray]:
        pairs = enumerate(zip(self.nodes, forcing.shifts, strict=True))
        return [self.harmonic.potential(j, np.add.outer(x, shift)) for j, (x, shift) in pairs]

    def modulation(self, forcing: Forcing) -> list[np.ndarray]:
        """What H₀ lacks of each U_j(x_j + s_j(t)), by node and time."""
        return [table - mean[:, None] for table, mean in zip(self._potentials(forcing), self._averages, strict=True)]
