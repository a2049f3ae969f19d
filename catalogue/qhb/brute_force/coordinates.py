"""Coordinates z in which the phase of each island stands alone, so that it can be periodic.

    Σ_k ω_k a_k† a_k = ½ πᵀ G π + ½ Σ_i k_i z_i²,    z = A q,    G = A Aᵀ,    q_k = (a_k + a_k†) / √(2ω_k)

An island's levels above its well are those of a rotor, and a drive mixes them into the levels below. On an endless line
they would be a continuum, and nothing would converge. The other coordinates are oscillators.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.linalg import null_space, polar

from qhb.brute_force.harmonic import Forcing, Harmonic

ROUNDING = 1e-8
"""Directions are parallel, and a potential is periodic, if they are so to this part. Normal modes keep more digits."""
FURTHEST_BARRIER = 25
"""In zero-point spreads. No basis reaches a barrier beyond this, so the phase may as well be an oscillator's."""


class Island(NamedTuple):
    """A coordinate that some junctions hold alone, with a potential of this period."""

    junctions: tuple[int, ...]
    period: float
    offset_charge: float


class Local(NamedTuple):
    """One coordinate's own lowest levels.

    Attributes:
        derivative: ∂/∂z = iπ between them.
        grid, waves: for an island, points in one period and the levels on them.
    """

    energies: np.ndarray
    position: np.ndarray
    derivative: np.ndarray
    grid: np.ndarray
    waves: np.ndarray


def _island(harmonic: Harmonic, j: int) -> Island | None:
    """The x_j of an island can move by a period, along its softest path, without stretching anything else."""
    junction = harmonic.junctions[j]
    shares = harmonic.participations
    spreads = np.linalg.norm(shares, axis=1)
    if junction.phase is None or np.pi >= FURTHEST_BARRIER * spreads[j] * np.asarray(junction.phase).item():
        return None
    period = 2 * np.pi / np.asarray(junction.phase).item()
    compliance = 2 * (shares[j] ** 2 / harmonic.frequencies).sum()
    slopes = 2 * shares / harmonic.frequencies @ shares[j] / compliance
    moved = np.flatnonzero(abs(slopes) * spreads[j] > ROUNDING * spreads).tolist()
    if np.any(np.linalg.norm(shares - np.outer(slopes, shares[j]), axis=1)[moved] > ROUNDING * spreads[moved]):
        return None
    z = period * np.array([[-0.6, -0.5, -0.27], [0.4, 0.5, 0.73]])
    U = z**2 / (2 * compliance) + np.sum([harmonic.potential(i, slopes[i] * z) for i in moved], axis=0)
    if abs(U[1] - U[0]).max() > ROUNDING * period**2 / compliance:
        return None
    return Island(tuple(moved), period, np.asarray(junction.offset_charge).item())


class Coordinates:
    """The islands come first.

    Attributes:
        slopes: x_j = Σ_i slopes[j, i] z_i.
        stiffness: each k_i.
        spreads: each √⟨z_i²⟩ in its own harmonic ground state.
    """

    def __init__(self, harmonic: Harmonic) -> None:
        self.harmonic = harmonic
        arms = harmonic.participations * np.sqrt(2 * harmonic.frequencies)
        softness = harmonic.frequencies**-2
        self.islands: list[Island] = []
        leading = []
        for j in range(len(arms)):
            if not any(j in one.junctions for one in self.islands) and (island := _island(harmonic, j)):
                self.islands.append(island)
                leading.append(j)
        rest = null_space(arms[leading] * softness).T if leading else np.eye(len(softness))
        rest = np.linalg.eigh(rest * softness @ rest.T)[1].T @ rest
        self.A = np.vstack([arms[leading], rest])
        self.G = self.A @ self.A.T
        self.stiffness = 1 / (self.A**2 @ softness)
        self.slopes = arms @ np.linalg.inv(self.A)
        self.spreads = (self.G.diagonal() / (4 * self.stiffness)) ** 0.25

    @cached_property
    def mixing(self) -> np.ndarray:
        """The rotation that is nearest to a_k† = Σ_i mixing[k, i] b_i†, where b_i† raises coordinate i."""
        scale = np.sqrt(2 * self.harmonic.frequencies)[:, None]
        return polar(scale * np.linalg.inv(self.A) * self.spreads + self.A.T / (scale * self.spreads))[0]

    def periodic(self, i: int, z: np.ndarray, forcing: Forcing) -> np.ndarray:
        """An island's whole potential, by point and time, less its tilt."""
        return self._tilted(i, z, forcing) - np.outer(z, self._tilt(i, forcing))

    def _tilted(self, i: int, z: np.ndarray, forcing: Forcing) -> np.ndarray:
        each = ((j, np.add.outer(self.slopes[j, i] * z, forcing.shifts[j])) for j in self.islands[i].junctions)
        return self.stiffness[i] * z[:, None] ** 2 / 2 + sum(self.harmonic.potential(j, x) for j, x in each)

    def _tilt(self, i: int, forcing: Forcing) -> np.ndarray:
        period = self.islands[i].period
        left, right = self._tilted(i, np.array([-period, period]) / 2, forcing)
        return (right - left) / period

    def linear_terms(self, forcing: Forcing) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """φ, γ and Θ by coordinate and time, with φ·z + γ·π in H.

        A force on an island is not periodic. The change of gauge ψ → exp(iΘ·z) ψ with dΘ/dt = φ moves it into γ.
        """
        scale = np.sqrt(2 * self.harmonic.frequencies)[:, None]
        on_position = np.linalg.solve(self.A.T, scale * forcing.forces.real)
        on_momentum = self.A @ (2 / scale * forcing.forces.imag)
        gauge = np.zeros_like(on_position)
        for i in range(len(self.islands)):
            gauge[i] = forcing.integral(on_position[i] + self._tilt(i, forcing))
            on_position[i] = 0
        return on_position, on_momentum - self.G @ gauge, gauge

    def local(self, i: int, levels: int, forcing: Forcing) -> Local:
        """An oscillator's Fock states, or an island's levels in its mean potential."""
        if i < len(self.islands):
            return self._on_plane_waves(i, levels, forcing)
        a = np.diag(np.sqrt(np.arange(1, levels)), 1)
        energies = np.sqrt(self.G[i, i] * self.stiffness[i]) * np.arange(levels)
        return Local(energies, self.spreads[i] * (a + a.T), (a - a.T) / (2 * self.spreads[i]), np.empty(0), np.empty(0))

    def _on_plane_waves(self, i: int, levels: int, forcing: Forcing) -> Local:
        _, period, offset = self.islands[i]
        # The highest level's momentum, and eight zero-point spreads more.
        last = int(max(levels, (np.sqrt(levels) + 4) / self.spreads[i] * period / (2 * np.pi)))
        steps = np.arange(-last, last + 1)
        grid = period * steps / len(steps)
        # The phase exp(−i n_g z) goes with each wave, so that the levels in the well are real for any offset charge.
        momenta = 2 * np.pi / period * (steps - ((offset + 0.5) % 1 - 0.5))
        plane = np.exp(1j * np.outer(grid, momenta)) / np.sqrt(len(steps))
        derivative = np.real_if_close(plane * (1j * momenta) @ plane.conj().T, tol=ROUNDING)
        H = -self.G[i, i] / 2 * derivative @ derivative + np.diag(self.periodic(i, grid, forcing).mean(axis=1))
        energies, waves = np.linalg.eigh(H)
        waves = waves[:, :levels]
        links = (waves.conj().T @ derivative @ waves).diagonal(1)
        waves = waves * np.cumprod([1, *np.where(links == 0, 1, np.sign(links.conj()))])  # as in a Fock basis
        back = waves.conj().T
        return Local(energies[:levels], back * grid @ waves, back @ derivative @ waves, grid, waves)
