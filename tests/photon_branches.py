"""The anticrossings that a transmon meets as photons are added to its resonator, by diagonalization without qhb.

    H = 4 E_C N² − E_J cos φ + f b†b + g (N / |⟨0|N|1⟩|) (b† + b)

Only the photon numbers around n are kept, so n can be any real number. A level that crosses another between two values
of n, from the distance d to d′, has the overlap Ω (1 / |d| + 1 / |d′|) with it. That gives the Rabi strength Ω.
"""

from typing import NamedTuple

import numpy as np

LEVELS = 28
SIDEBANDS = 18


class BareReadout(NamedTuple):
    """In GHz."""

    EJ: float
    EC: float
    frequency: float
    g: float

    def transmon(self):
        """The energies, the charge and the parities of the lowest levels."""
        N = np.arange(-30, 31)
        H = np.diag(4 * self.EC * N**2) - self.EJ * (np.eye(61, k=1) + np.eye(61, k=-1)) / 2
        waves = np.linalg.eigh(H + 1e-6 * np.eye(61)[::-1])[1][:, :LEVELS]  # parity splits the doublets above the well
        charge = waves.T * N @ waves
        parities = np.sum(waves * waves[::-1], axis=0).round()
        return np.diag(waves.T @ H @ waves), charge / abs(charge[0, 1]), parities

    def measured(self):
        """The dressed f01, anharmonicity and resonator's frequency, which spectroscopy would give."""
        energies, charge, _ = self.transmon()
        b = np.diag(np.sqrt(np.arange(1, 6)), 1)
        uncoupled = np.diag(np.add.outer(energies[:8], self.frequency * np.arange(6)).ravel())
        values, vectors = np.linalg.eigh(uncoupled + self.g * np.kron(charge[:8, :8], b + b.T))
        photon, one, two = values[abs(vectors[[1, 6, 12]]).argmax(axis=1)] - values[0]
        return one, two - 2 * one, photon


def anticrossings(circuit, level, photon_numbers, threshold):
    """The photon number and the Rabi strength of each anticrossing above a threshold, for one level of the transmon."""
    energies, charge, parities = circuit.transmon()
    offsets = np.arange(-SIDEBANDS, SIDEBANDS // 2 + 1)
    is_coupled = np.outer(parities, (-1.0) ** offsets).ravel() == parities[level]
    uncoupled = np.diag(np.add.outer(energies, circuit.frequency * offsets).ravel())
    followed = np.outer(np.arange(LEVELS) == level, offsets == 0).ravel()[is_coupled]

    found, before = [], None
    for n in photon_numbers:
        b = np.diag(np.sqrt(np.maximum(n + offsets[1:], 0)), 1)
        H = uncoupled + circuit.g * np.kron(charge, b + b.T)
        values, vectors = np.linalg.eigh(H[np.ix_(is_coupled, is_coupled)])
        own = abs(followed @ vectors).argmax()
        distances = values - values[own]
        if before is not None:
            earlier_n, earlier_distances, earlier_vectors = before
            same = abs(vectors.T @ earlier_vectors).argmax(axis=1)
            for other in np.flatnonzero(distances * earlier_distances[same] < 0):
                d, earlier_d = abs(distances[other]), abs(earlier_distances[same[other]])
                rabi = abs(vectors[:, other] @ followed) / (1 / d + 1 / earlier_d)
                if rabi > threshold and d + earlier_d < 1:
                    found.append((n - (n - earlier_n) * d / (d + earlier_d), rabi))
        followed = vectors[:, own]
        before = n, distances, vectors
    return found
