"""Floquet modes of H = E + Ω cos(2πft) P, in the undriven circuit's eigenbasis, by a fourth-order splitting.

P is the charge. A flux drive of the same ξ differs from a charge drive by a gauge transformation only, and so has the
same quasienergies. In the eigenbasis of P a kick is a row scaling and a free flight is one matrix product, shared by
all amplitudes. With parity and time reversal, a quarter of the period determines the whole.
"""

from math import ceil, pi
from typing import NamedTuple

import numpy as np

from qhb.brute_force.eigenbasis import Eigenbasis

# The six-stage splitting of Blanes and Moan, J. Comput. Appl. Math. 142, 313 (2002).
_A = (0.0792036964311957, 0.353172906049774, -0.0420650803577195)
_B = (0.209515106613362, -0.143851773179818)
FLIGHTS = np.array([*_A, 1 - 2 * sum(_A), *_A[::-1]])
KICKS = np.array([*_B, 0.5 - sum(_B), 0.5 - sum(_B), *_B[::-1]])
SYMMETRIC = 1e-9
"""Parity and time reversal hold if they do so to this part of the largest charge. An offset charge breaks them."""
TURN = 0.7
"""A unitary shares its eigenvectors with its Hermitian part. This phase keeps opposite quasienergies apart there."""
AT_ONCE = 16
"""So many amplitudes stay in the processor's cache together."""


class Modes(NamedTuple):
    """For each amplitude: quasienergies in GHz, up to multiples of f, and the modes at t = 0 as columns."""

    quasienergies: np.ndarray
    vectors: np.ndarray


class Propagator:
    """One circuit in one basis.

    Args:
        step: the longest time step, in ns.
    """

    def __init__(self, basis: Eigenbasis, step: float, *, use_symmetry: bool = True) -> None:
        self.basis = basis
        self.step = step
        P = basis.momentum
        self.parity = np.ones(len(P))
        for n in range(1, len(P)):
            self.parity[n] = -self.parity[abs(P[n, :n]).argmax()]
        flipped = self.parity[:, None] * P.conj() * self.parity
        self.symmetric = use_symmetry and abs(P.imag).max() + abs(flipped + P).max() < SYMMETRIC * abs(P).max()
        self.charges, self.rotation = np.linalg.eigh(P.real if self.symmetric else P)

    def _evolve(self, frequency: float, amplitudes: np.ndarray, duration: float) -> np.ndarray:
        size = len(self.charges)
        steps = ceil(duration / self.step - 1e-9)  # a whole number of steps stays that, whatever the rounding
        h = duration / steps
        back = self.rotation.conj().T
        phases = np.exp(-2j * pi * h * np.outer([*FLIGHTS[:4], 2 * FLIGHTS[0]], self.basis.energies))
        flights = (back * phases[:, None, :]) @ self.rotation
        times = h * (np.arange(steps)[:, None] + np.cumsum(FLIGHTS)[:-1]).ravel()
        pushes = -2 * pi * h * np.tile(KICKS, steps) * np.cos(2 * pi * frequency * times)
        U = np.repeat((back * phases[0])[:, None, :], len(amplitudes), axis=1)
        kicks = np.exp(1j * np.multiply.outer(pushes, np.outer(self.charges, amplitudes)))[..., None]
        for stage, kick in enumerate(kicks, 1):
            U *= kick
            flight = (
                flights[(4, 1, 2, 3, 2, 1)[stage % 6]] if stage < len(kicks) else phases[0][:, None] * self.rotation
            )
            U = (flight @ U.reshape(size, -1)).reshape(U.shape)
        return U.transpose(1, 0, 2)

    def modes(self, frequency: float, amplitudes: np.ndarray) -> Modes:
        if len(amplitudes) > AT_ONCE:
            parts = np.array_split(amplitudes, ceil(len(amplitudes) / AT_ONCE))
            pieces = [self.modes(frequency, part) for part in parts]
            return Modes(*(np.concatenate(column) for column in zip(*pieces, strict=True)))
        U = self._evolve(frequency, amplitudes, (0.25 if self.symmetric else 1) / frequency)
        if self.symmetric:
            U = U.transpose(0, 2, 1) * self.parity @ U  # parity times half a period; its square is the whole period
        turned = U * np.exp(1j * TURN)
        vectors = np.linalg.eigh(turned.real if self.symmetric else turned + turned.conj().transpose(0, 2, 1))[1]
        angles = np.angle((vectors.conj() * (U @ vectors)).sum(axis=1))
        return Modes(-angles * frequency / (pi if self.symmetric else 2 * pi), vectors)
