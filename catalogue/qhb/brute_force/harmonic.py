"""The harmonic circuit that is nearest to the true one, and its response to the tones.

    H = Σ_k ω_k a_k† a_k + Σ_j U_j(x_j + s_j(t)) + Σ_k (f_k(t) a_k† + h.c.),    x_j = Σ_k λ_jk (a_k + a_k†)

The modes have the stiffness that the junctions show in their zero-point motion, and are displaced by their response.
Both steps are exact changes of variables. They only make a small basis suffice.
"""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from numpy.polynomial import hermite_e
from numpy.typing import ArrayLike

from qhb.circuits.expansion import ExpandedJunction, Expansion

QUADRATURE = 12
"""Points in an average over the zero-point motion. They reach 5.5 standard deviations."""
TURNS = 6
"""Towards self-consistency. Each gains a digit in a transmon, and no answer depends on the rest."""
LADDER = 1.5
"""A tone within so many times n anharmonicities of a mode lies among the transitions of its first n levels."""


class Forcing(NamedTuple):
    """Over one period: the shifts s by junction and time, and the forces f that remain by mode and time."""

    frequency: float
    shifts: np.ndarray
    forces: np.ndarray

    @property
    def harmonics(self) -> np.ndarray:
        """Those that its times tell apart, in the order of a discrete Fourier transform."""
        samples = self.shifts.shape[1]
        return np.fft.fftfreq(samples, 1 / samples)

    def integral(self, energy: np.ndarray) -> np.ndarray:
        """The phase 2π ∫ E dt of the part of an energy that oscillates."""
        rates = np.where(self.harmonics == 0, np.inf, self.harmonics * self.frequency)
        return np.fft.ifft(-1j * np.fft.fft(energy) / rates).real


def _averaged(junction: ExpandedJunction, shares: np.ndarray, rank: int) -> float:
    """A derivative of the anharmonic potential A, in the ground state: ⟨A⁽ⁿ⁾⟩ = ⟨A(σz) Heₙ(z)⟩ / σⁿ."""
    sigma = np.linalg.norm(shares) or 1.0
    z, weights = hermite_e.hermegauss(QUADRATURE)
    weights = weights / weights.sum() * hermite_e.hermeval(z, [0] * rank + [1])
    return float(weights @ np.ravel(junction.anharmonic(sigma * z)) / sigma**rank)


def _named(expansion: Expansion, rotation: np.ndarray) -> np.ndarray:
    """The order of the new modes in which each has the name of the node, or else of the bare mode, most like it."""
    from scipy.optimize import linear_sum_assignment

    likeness = rotation if expansion.characters is None else expansion.characters[..., 0] @ rotation
    return linear_sum_assignment(likeness**2, maximize=True)[1]


@dataclass(frozen=True, eq=False)
class Harmonic:
    """Self-consistent modes, in the order and with the names of an expansion's own.

    Attributes:
        participations: λ, by junction and mode.
        stiffening: the κ_j = ⟨A_j″⟩ that the modes have taken over, which leaves U_j = A_j − κ_j x² / 2.
        rotation: the new modes as columns, in mass-weighted bare ones.
        kerr: about the size of each mode's anharmonicity.
        ladders: how far from each mode's frequency the transitions of its named levels reach.
    """

    junctions: tuple[ExpandedJunction, ...]
    frequencies: np.ndarray
    participations: np.ndarray
    stiffening: np.ndarray
    rotation: np.ndarray
    kerr: np.ndarray
    ladders: np.ndarray

    @classmethod
    def of(cls, expansion: Expansion, named: ArrayLike) -> Self:
        """For levels with up to `named` quanta in each mode."""
        bare = expansion.frequencies[:, 0]
        shares = expansion.participations[..., 0]
        arms = shares * np.sqrt(2 * bare)

        def averaged(rank: int) -> np.ndarray:
            return np.array([_averaged(*pair, rank) for pair in zip(expansion.junctions, shares, strict=True)])

        for _ in range(TURNS):
            stiffening = averaged(2)
            squares, rotation = np.linalg.eigh(np.diag(bare**2) + arms.T * stiffening @ arms)
            if squares[0] <= 0:  # the motion spans a barrier, so the bare modes must do
                stiffening, squares, rotation = 0 * stiffening, bare**2, np.eye(len(bare))
            order = _named(expansion, rotation)
            frequencies = np.sqrt(squares[order])
            rotation = rotation[:, order] * np.copysign(1, rotation[:, order].diagonal())
            shares = arms @ rotation / np.sqrt(2 * frequencies)
        kerr = abs(averaged(4) @ shares**4) / 2 + (averaged(3) @ shares**3) ** 2 / frequencies
        return cls(
            expansion.junctions, frequencies, shares, stiffening, rotation, kerr, LADDER * kerr * np.maximum(named, 1)
        )

    def potential(self, j: int, x: np.ndarray) -> np.ndarray:
        """U_j, to all orders."""
        anharmonic = np.reshape(self.junctions[j].anharmonic(x.ravel()), x.shape)
        return anharmonic - self.stiffening[j] * x**2 / 2

    def forces(self, expansion: Expansion, l: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """A tone's F and F̄ on these modes, and its direct shift of each junction."""
        tone = expansion.tones[l]
        amplitude = expansion.amplitude(l)[0]
        raising, lowering = (force[:, 0] for force in tone.coupling.forces(tone.frequency))
        direct = tone.coupling.direct[:, 0]
        if len(expansion.tones) == 1:  # the origin of time is free, and this one makes the matrices real
            amplitude = abs(amplitude) * (1j if abs(raising.imag).max() > abs(raising.real).max() else 1)
        scale = np.sqrt(expansion.frequencies / self.frequencies)
        on_position = (raising + lowering) / 2 @ (self.rotation * scale)
        on_position = on_position + self.stiffening * direct @ self.participations
        on_momentum = (raising - lowering) / 2 @ (self.rotation / scale)
        return amplitude * (on_position + on_momentum), amplitude * (on_position - on_momentum), amplitude * direct

    def _displacement(self, force: np.ndarray, detuning: np.ndarray) -> np.ndarray:
        """α = F / Δ, but for a mode that does not respond as a harmonic one. That keeps its force.

        Either its Kerr shift would pass Δ, or the tone lies among its transitions, where level n responds with
        1 / (Δ + n kerr). A level that is displaced the wrong way would give its name to its neighbour.
        """
        width = np.maximum(np.cbrt(self.kerr * abs(force) ** 2), self.ladders)
        return force * detuning**3 / (detuning**4 + width**4 + np.finfo(float).tiny)

    def forcing(self, expansion: Expansion, multiples: tuple[int, ...], samples: int) -> Forcing:
        """At so many times in the common period of an expansion's tones, which turn `multiples` times in it."""
        shifts = np.zeros((len(self.junctions), samples))
        forces = np.zeros((len(self.frequencies), samples), dtype=complex)
        common = 0.0
        for l, multiple in enumerate(multiples):
            frequency = float(expansion.tones[l].frequency[0])
            common = frequency / multiple
            turning = np.exp(-2j * np.pi * multiple * np.arange(samples) / samples)
            raising, lowering, direct = self.forces(expansion, l)
            detuning = frequency - self.frequencies
            plus = self._displacement(raising, detuning)
            minus = -lowering / (frequency + self.frequencies)
            shifts += 2 * np.outer(direct + self.participations @ (plus + minus), turning).real
            forces += np.outer(raising - detuning * plus, turning)
        return Forcing(common, shifts, forces)
