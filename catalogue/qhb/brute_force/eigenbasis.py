"""The lowest eigenstates of an undriven circuit, with one mode's charge between them. The propagator works on them."""

from itertools import product
from math import prod
from typing import NamedTuple

import numpy as np

from qhb.brute_force import lone_mode
from qhb.brute_force.coordinates import Coordinates
from qhb.brute_force.harmonic import Harmonic
from qhb.brute_force.product_basis import lowest_fock_states
from qhb.brute_force.product_levels import ProductLevels
from qhb.brute_force.solver import most_alike
from qhb.circuits.expansion import Expansion
from qhb.model.labels import EXACT
from qhb.model.transition import Quanta
from qhb.support import limits

SPARE_STATES = 3
"""Each of several modes has so many Fock states above those of the highest level."""
MIXED_STATES = 14
"""A mode that a junction mixes fully has so many more, since the potential's higher powers reach that far."""
FULLY_MIXED = 1 / 3
"""A mode is fully mixed from this share of a junction's zero-point spread, and in proportion below it."""


class Eigenbasis(NamedTuple):
    """The lowest eigenstates of a circuit.

    Attributes:
        energies: from the ground state, in rising order.
        states: the Fock state that names each.
        momentum: one mode's −i(a − a†) between them.
    """

    energies: np.ndarray
    states: list[Quanta]
    momentum: np.ndarray


def eigenbasis(expansion: Expansion, levels: int, *, mode: int = 0) -> Eigenbasis:
    """So many of the lowest eigenstates, with the momentum of this mode."""
    lone_mode.check_single(expansion)
    if len(expansion.modes) == 1:
        energies, momentum = lone_mode.diagonalize(expansion, levels)
        states: list[Quanta] = [(n,) for n in range(levels)]
    else:
        energies, states, momentum = _of_several_modes(expansion, levels, mode)
    return Eigenbasis(energies, states, _with_positive_links(momentum))


def _of_several_modes(expansion: Expansion, levels: int, mode: int) -> Eigenbasis:
    """The eigenstates on the Fock states of the bare modes, where a weakly mixed mode needs only a few."""
    sizes = _fock_sizes(expansion, levels)
    basis = list(product(*map(range, sizes)))
    harmonic = Harmonic.bare(expansion)
    coordinates = Coordinates(harmonic, find_islands=False)
    no_drive = harmonic.forcing(expansion, multiples=(), samples=1)
    found = ProductLevels(coordinates, basis, 0, no_drive)

    vectors = found.vectors[:, :levels]
    states = [basis[place] for place in most_alike(vectors.T**2)]
    derivative = vectors.T @ (found.derivatives[mode] @ vectors)
    momentum = -2j * coordinates.spreads[mode] * derivative
    return Eigenbasis(found.energies[:levels] - found.energies[0], states, momentum)


def _fock_sizes(expansion: Expansion, levels: int) -> list[int]:
    """How many Fock states each mode needs: those of the highest level, and more if a junction mixes it strongly."""
    frequencies = expansion.frequencies[:, 0]
    top_energy = lowest_fock_states(frequencies, levels)[-1] @ frequencies

    participations = abs(expansion.participations[..., 0])
    spreads = np.linalg.norm(participations, axis=1, keepdims=True)
    shares = participations / spreads.clip(np.finfo(float).tiny)
    mixing = np.minimum(1, shares.max(axis=0) / FULLY_MIXED)

    spare = SPARE_STATES + MIXED_STATES * mixing
    sizes = [int(size) for size in top_energy / frequencies + spare + EXACT]
    limits.whole("the number of Fock states that these modes and levels need", prod(sizes), 1, limits.STATES)
    return sizes


def _with_positive_links(momentum: np.ndarray) -> np.ndarray:
    """The momentum with each state's phase chosen so that its strongest link to a lower state is positive."""
    phases = np.ones(len(momentum), dtype=complex)
    for n in range(1, len(momentum)):
        lower = int(abs(momentum[n, :n]).argmax())
        phases[n] = phases[lower] * np.exp(1j * np.angle(momentum[n, lower]))
    return phases.conj()[:, None] * momentum * phases
