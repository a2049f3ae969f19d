"""The eigenstates of an undriven circuit, with its true potential."""

from functools import reduce
from itertools import product
from math import prod
from typing import NamedTuple

import numpy as np

from qhb.brute_force import plane_waves
from qhb.circuits.expansion import Expansion
from qhb.model.labels import EXACT
from qhb.model.transition import Quanta
from qhb.output.matrices import ladder
from qhb.support import limits

SPARE_STATES = 3
"""Each mode has so many Fock states above those of the highest level."""
MIXED_STATES = 14
"""And so many more if a junction mixes it fully, since the potential's higher powers reach that far."""
FULLY_MIXED = 1 / 3
"""A mode counts as that from this share of a junction's zero-point spread, and in proportion below it."""


class Eigenbasis(NamedTuple):
    """The lowest eigenstates: energies from the ground state, Fock labels, and one mode's −i(a − a†) between them."""

    energies: np.ndarray
    states: list[Quanta]
    momentum: np.ndarray


def eigenbasis(expansion: Expansion, levels: int, *, mode: int = 0) -> Eigenbasis:
    plane_waves.check_single(expansion)
    if len(expansion.modes) > 1:
        return _in_phase(_in_fock_space(expansion, levels, mode))
    energies, momentum = plane_waves.diagonalize(expansion, levels)
    return _in_phase(Eigenbasis(energies, [(n,) for n in range(levels)], momentum))


def _cutoffs(expansion: Expansion, levels: int) -> list[int]:
    """Enough Fock states for the highest level, and more for a mode that the junctions mix strongly."""
    frequencies = expansion.frequencies[:, 0]
    top = np.sort(np.array(low_states(levels, len(frequencies))) @ frequencies)[levels - 1]
    shares = abs(expansion.participations[..., 0])
    strongest = (shares / np.linalg.norm(shares, axis=1, keepdims=True).clip(1e-300)).max(axis=0)
    spare = SPARE_STATES + MIXED_STATES * np.minimum(1, strongest / FULLY_MIXED)
    sizes = [int(size) for size in top / frequencies + spare + EXACT]
    limits.whole("the number of Fock states that these modes and levels need", prod(sizes), 1, limits.STATES)
    return sizes


def _in_fock_space(expansion: Expansion, levels: int, driven: int) -> Eigenbasis:
    """The potential is diagonal in the eigenbasis of every a + a†."""
    from scipy.optimize import linear_sum_assignment

    sizes = _cutoffs(expansion, levels)
    lowering = [ladder(size, 0, 1) for size in sizes]
    nodes, rotations = zip(*(np.linalg.eigh(a + a.T) for a in lowering), strict=True)
    grid = np.array(list(product(*nodes)))
    pairs = zip(expansion.junctions, expansion.participations[..., 0], strict=True)
    potential = sum(junction.anharmonic(grid @ shares) for junction, shares in pairs)
    fock = list(product(*map(range, sizes)))
    rotation = reduce(np.kron, rotations)
    H = np.diag(np.array(fock) @ expansion.frequencies[:, 0]) + rotation * potential @ rotation.T
    energies, vectors = np.linalg.eigh(H)
    vectors = vectors[:, :levels]
    momentum = reduce(np.kron, [-1j * (a - a.T) if k == driven else np.eye(len(a)) for k, a in enumerate(lowering)])
    labels = linear_sum_assignment(vectors.T**2, maximize=True)[1]
    return Eigenbasis(energies[:levels] - energies[0], [fock[n] for n in labels], vectors.T @ momentum @ vectors)


def low_states(levels: int, modes: int) -> list[Quanta]:
    """Enough Fock states to hold the lowest `levels` of any harmonic spectrum."""
    found: list[Quanta] = [()]
    for _ in range(modes):
        found = [(*state, n) for state in found for n in range(levels // prod(k + 1 for k in state))]
    return found


def _in_phase(basis: Eigenbasis) -> Eigenbasis:
    """Choose each state's phase so that its strongest link to a lower one is positive."""
    momentum = basis.momentum
    phases = np.ones(len(momentum), dtype=complex)
    for n in range(1, len(momentum)):
        lower = int(abs(momentum[n, :n]).argmax())
        phases[n] = phases[lower] * np.exp(1j * np.angle(momentum[n, lower]))
    return basis._replace(momentum=phases.conj()[:, None] * momentum * phases)
