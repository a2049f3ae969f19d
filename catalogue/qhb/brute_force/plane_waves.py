"""The diagonalization of one coordinate z with a potential of any shape, for many circuits at once.

    H = E_kin (N − n_g)² + U(z),    N = −i (period / 2π) ∂/∂z

The basis is the plane waves of one period, on which N is a whole number: for a transmon these are its charge states.
A coordinate on a line is given a period so long that its states do not reach the ends. The potential is diagonal on an
even grid with as many points as there are waves.

The waves of ±N are combined into a cosine and a sine. Then H is real unless it has both an offset charge and an uneven
potential; and with neither, the cosines and the sines are the two parities.
"""

from typing import NamedTuple

import numpy as np

EVEN = 1e-11
"""A potential counts as even if it is so to this part of its typical size."""
TIE = 1e-14
"""Two energies are equal to rounding if they differ by less than this part of the largest."""


class WaveLevels(NamedTuple):
    """The lowest levels of one coordinate. The first axis of each array runs over the circuits.

    Attributes:
        energies: by level, from the zero of the potential.
        on_grid: the wave functions, by grid point and level.
        derivative: ∂/∂z − 2πi n_g / period between the levels, which is i times the momentum.
    """

    energies: np.ndarray
    on_grid: np.ndarray
    derivative: np.ndarray


class PlaneWaves:
    """The waves with N from −`last` to `last`, as the cosines of 0 to `last` and then the sines of 1 to `last`.

    Attributes:
        grid: the points z at which a potential is to be given. They are symmetric about zero.
    """

    def __init__(self, period: float, last: int) -> None:
        self._wave_number = 2 * np.pi / period
        size = 2 * last + 1
        self.grid = period * np.arange(-last, last + 1) / size

        cosines = np.arange(last + 1)
        sines = np.arange(1, last + 1)
        self._charges = np.concatenate([cosines, sines])
        self._is_sine = np.arange(size) > last
        self._parity_sectors = (slice(None, len(cosines)), slice(len(cosines), None))

        angles = self._wave_number * self.grid
        standing = np.hstack([np.cos(np.outer(angles, cosines)), np.sin(np.outer(angles, sines))])
        self._waves = standing / np.linalg.norm(standing, axis=0)

        # iN takes the sine of n to n times its cosine, and the cosine to −n times its sine.
        self._i_charge = np.zeros((size, size))
        self._i_charge[sines, last + sines] = sines
        self._i_charge[last + sines, sines] = -sines

    def energies(self, kinetic: np.ndarray, potential: np.ndarray, offset_charge: np.ndarray) -> np.ndarray:
        """The energies alone, by circuit and level, which are faster to find. The arguments are those of `levels`."""
        offset = _reduced(offset_charge)
        H, _ = self._hamiltonian(kinetic, potential, offset)
        if not _has_parity(potential, offset):
            return np.linalg.eigvalsh(H)
        by_parity = [np.linalg.eigvalsh(H[:, sector, sector]) for sector in self._parity_sectors]
        return np.sort(np.hstack(by_parity), axis=1)

    def levels(self, kinetic: np.ndarray, potential: np.ndarray, offset_charge: np.ndarray, count: int) -> WaveLevels:
        """The lowest `count` levels of each circuit.

        Args:
            kinetic: the coefficient of −∂²/∂z², by circuit.
            potential: U, by circuit and grid point.
            offset_charge: n_g, by circuit.
        """
        offset = _reduced(offset_charge)
        H, phases = self._hamiltonian(kinetic, potential, offset)
        energies, vectors = self._by_parity(H) if _has_parity(potential, offset) else np.linalg.eigh(H)

        # The operator i (n − n_g) between the levels that are kept.
        vectors = phases[:, None] * vectors[..., :count]
        bras = vectors.conj().swapaxes(1, 2)
        i_charge = bras @ self._i_charge @ vectors
        if offset.any():
            i_charge = i_charge - 1j * offset[:, None, None] * np.eye(count)

        on_the_grid = self._waves @ vectors
        derivative = self._wave_number * i_charge
        return WaveLevels(energies[:, :count], on_the_grid, derivative)

    def _hamiltonian(
        self, kinetic: np.ndarray, potential: np.ndarray, offset: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """H by circuit, and the phase that each standing wave has in the basis in which H is written."""
        size = len(self._charges)
        charging = kinetic * self._wave_number**2
        H = (self._waves.T * potential[:, None]) @ self._waves
        diagonal = np.arange(size)
        H[:, diagonal, diagonal] += charging[:, None] * (self._charges**2 + offset[:, None] ** 2)

        phases = np.ones(size)
        if not offset.any():
            return H, phases
        charge: np.ndarray = -1j * self._i_charge
        if _is_even(potential):
            # The potential then joins no cosine to a sine, so a factor i on each sine leaves it alone and makes N real.
            phases = np.where(self._is_sine, 1j, 1)
            charge = (phases.conj()[:, None] * charge * phases).real
        return H - 2 * (charging * offset)[:, None, None] * charge, phases

    def _by_parity(self, H: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The energies and eigenvectors of each parity apart, so that the close pairs above a well do not mix."""
        energies = np.zeros(H.shape[:2])
        vectors = np.zeros(H.shape)
        for sector in self._parity_sectors:
            block = H[:, sector, sector]
            energies[:, sector], vectors[:, sector, sector] = np.linalg.eigh(block)

        # Of a pair that rounding cannot tell apart the odd level comes first, as it does in a cosine potential.
        lead = TIE * abs(energies).max(axis=1, keepdims=True) * self._is_sine
        rising = np.argsort(energies - lead, axis=1)
        energies = np.take_along_axis(energies, rising, axis=1)
        vectors = np.take_along_axis(vectors, rising[:, None], axis=2)
        return energies, vectors


def _reduced(offset_charge: np.ndarray) -> np.ndarray:
    """The offset charge between −1/2 and 1/2, about which the basis is centred. A whole charge changes nothing."""
    return (offset_charge + 0.5) % 1 - 0.5


def _has_parity(potential: np.ndarray, offset: np.ndarray) -> bool:
    """Whether H joins no cosine to a sine in any circuit."""
    return not offset.any() and _is_even(potential)


def _is_even(potential: np.ndarray) -> bool:
    """Whether U(−z) = U(z) in every circuit."""
    sizes = abs(potential)
    typical = np.median(sizes, axis=1, keepdims=True)
    odd_part = abs(potential - potential[:, ::-1])
    return bool(np.all(odd_part <= EVEN * (sizes + typical)))
