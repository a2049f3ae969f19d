"""The undriven levels as a drive Ω cos(2πft) P displaces them, at t = 0. They name the propagator's Floquet modes.

They hold no multiphoton mixing, so a name stays with a level's character, and does not follow an anticrossing.
Each function returns the displaced levels as the columns of a matrix in the undriven eigenbasis.
"""

import numpy as np

from qhb.brute_force.eigenbasis import Eigenbasis
from qhb.brute_force.gaps import RESOLVED
from qhb.circuits.naming import displacing_angles
from qhb.reading.quantities import Real

WIDTH = 0.01
"""A width, as a part of the drive's frequency, that keeps the response finite at a resonance far up the ladder."""
NARROWER = 0.1
"""The width is at most this part of the drive's detuning from the first level, whose response must stay whole."""


def linear(basis: Eigenbasis, frequency: float, amplitudes: Real) -> np.ndarray:
    """The levels turned by angles that are linear in Ω, as a ramp needs. The amplitudes' axes come first."""
    return _exponential(_response(basis, frequency), amplitudes)


def bounded(basis: Eigenbasis, frequency: float, amplitude: float) -> np.ndarray:
    """The levels turned by their one-photon response, but never so far that two of them swap their names."""
    gaps = basis.energies - basis.energies[:, None]
    detunings = abs(abs(gaps) - frequency)
    angles = displacing_angles(amplitude * _response(basis, frequency), detunings)
    return _exponential(angles, 1.0)


def carried(basis: Eigenbasis, frequency: float, amplitude: float) -> np.ndarray:
    """The levels of one well under a slow drive, which carries the charge too far for first order.

    The eigenstates of H at t = 0 hold the static response to all orders. What remains is smaller by f² / (f01² − f²).
    """
    f01 = basis.energies[1]
    static_response = amplitude / f01
    dynamic_part = frequency**2 / (f01**2 - frequency**2)
    lowering = np.diag(basis.momentum.diagonal(1), 1)
    generator = lowering - lowering.conj().T
    remaining = _exponential(generator, static_response * dynamic_part)
    return _static_levels(basis, amplitude) @ remaining


def _static_levels(basis: Eigenbasis, amplitude: float) -> np.ndarray:
    """The eigenstates of E + ΩP.

    They take the phases of the undriven levels: positive links up the ladder, from a positive ground state.
    """
    H = np.diag(basis.energies) + amplitude * basis.momentum
    _, levels = np.linalg.eigh(H)
    momentum = levels.conj().T @ basis.momentum @ levels
    steps = np.angle(momentum.diagonal(-1))
    of_ground_state = np.angle(levels[0, 0])
    phases = np.cumsum([-of_ground_state, *steps])
    return levels * np.exp(1j * phases)


def _response(basis: Eigenbasis, frequency: float) -> np.ndarray:
    """The anti-Hermitian generator of the displacement for Ω = 1, between levels that differ by one quantum.

    S_mn = (P_mn / 2) [1 / (E_n − E_m + f) + 1 / (E_n − E_m − f)], where each pole is given a width.
    """
    states = np.array(basis.states)
    are_neighbours = abs(states[:, None] - states).sum(axis=-1) == 1
    links = basis.momentum / 2 * are_neighbours

    first_level = abs(links[0]).argmax()
    first_detuning = abs(basis.energies[first_level] - frequency)
    width = min(WIDTH * frequency, NARROWER * first_detuning) + RESOLVED * frequency

    def pole(detuning: np.ndarray) -> np.ndarray:
        return detuning / (detuning**2 + width**2)

    gaps = basis.energies - basis.energies[:, None]
    return links * (pole(gaps + frequency) + pole(gaps - frequency))


def _exponential(generator: np.ndarray, factors: Real) -> np.ndarray:
    """exp(factor × generator) of an anti-Hermitian generator, for one factor or for each of an array of them."""
    angles, vectors = np.linalg.eigh(1j * generator)
    phases = np.exp(-1j * np.multiply.outer(factors, angles))
    return (vectors * phases[..., None, :]) @ vectors.conj().T
