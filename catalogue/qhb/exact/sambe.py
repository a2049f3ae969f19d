"""Floquet states of a network, as eigenvectors on the states |l, m⟩ of a level l and a harmonic m of the drive.

    ψ(t) = exp(−iεt) Σ c_lm exp(imΩt) |l⟩,    ε c_lm = (E_l + mΩ) c_lm + Σ V_ll′^(m−m′) c_l′m′

V(t) = Σ_n V^(n) exp(inΩt) is all that H₀ lacks. Few of the states matter, so the matrix grows from those that are asked
for: a state joins when its second-order shift of one of them passes a threshold. No time step enters, and a slow drive
costs no more than a fast one.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from qhb.errors import LimitError
from qhb.exact.harmonic import Forcing
from qhb.exact.levels import Levels

MOST_KEPT = 2000
"""The size of the matrix. One diagonalization then takes a second or two."""
FEWEST_JOINING = 100
"""The matrix at most doubles in a turn, or gains so many: the first estimates of a strong drive are far too large."""
SEED = 1e-6
"""A sideband of a level with more weight than this is in the matrix from the start."""
ROUNDING = 1e-13
"""An imaginary part below this part of the largest entry is none, and a real matrix is three times as fast."""

Name = tuple[int, int]
"""A level and a harmonic."""


class TooFewSamples(LimitError):
    """The harmonics that matter reach the end of those that the times in a period can tell apart."""


class Solution(NamedTuple):
    """In GHz.

    Attributes:
        energies: the quasienergy of each Floquet state, not folded.
        overlaps: by Floquet state and name.
        chosen: for each name, the Floquet state that bears it.
        remainder: the sum of the sizes of the second-order shifts that are left out, for the worst of those.
    """

    energies: np.ndarray
    overlaps: np.ndarray
    chosen: np.ndarray
    remainder: float


def _times(real: np.ndarray, other: np.ndarray) -> np.ndarray:
    """A real matrix times a complex one, without a complex copy of the first."""
    return (real @ np.ascontiguousarray(other).view(float)).view(complex)


class _Operator:
    """The Floquet Hamiltonian at one drive. A state is a place in the flattened array by level and harmonic."""

    def __init__(self, levels: Levels, forcing: Forcing) -> None:
        self.levels = levels
        self.samples = forcing.shifts.shape[1]
        self.harmonics = np.fft.fftfreq(self.samples, 1 / self.samples)
        self.frequency = forcing.frequency
        self.potentials = list(zip(levels.on_nodes, levels.modulation(forcing), strict=True))
        self.forces = list(zip(levels.lowering, forcing.forces, strict=True))
        self.diagonal = np.add.outer(levels.energies, self.harmonics * forcing.frequency).ravel()

    def modulated(self, name: Name) -> np.ndarray:
        """The level with the phase exp(−i ∫ V_ll dt) of its own modulation, which spreads it over sidebands."""
        level, harmonic = name
        shift = sum(W[:, level] ** 2 @ U for W, U in self.potentials)
        shift = shift + sum(2 * a[level, level] * f.real for a, f in self.forces)
        rates = np.where(self.harmonics == 0, np.inf, self.harmonics * self.frequency)
        phase = np.fft.ifft(-1j * np.fft.fft(shift) / rates).real
        vector = np.zeros((len(self.levels.energies), self.samples), dtype=complex)
        vector[level] = np.roll(np.fft.fft(np.exp(-1j * phase), norm="forward"), harmonic)
        return vector.ravel()

    def matrix(self, kept: np.ndarray) -> np.ndarray:
        levels, harmonics = np.divmod(kept, self.samples)
        used, places = np.unique(levels, return_inverse=True)
        V = np.zeros((self.samples, len(used), len(used)), dtype=complex)
        for W, U in self.potentials:
            # U(x, t) is a sum of a few products u(x) g(t), however many the times are.
            u, sizes, g = np.linalg.svd(U, full_matrices=False)
            rank = max(1, int((sizes > ROUNDING * sizes[0]).sum()))
            part = W[:, used]
            between = np.array([part.T * column @ part for column in (u * sizes).T[:rank]])
            V += np.tensordot(np.fft.fft(g[:rank], norm="forward").T, between, 1)
        for a, f in self.forces:
            part = a[np.ix_(used, used)]
            V += np.multiply.outer(np.fft.fft(f, norm="forward"), part.T)
            V += np.multiply.outer(np.fft.fft(f.conj(), norm="forward"), part)
        if abs(V.imag).max() <= ROUNDING * abs(self.diagonal).max():
            V = V.real
        H = V[(harmonics[:, None] - harmonics) % self.samples, places[:, None], places]
        return H + np.diag(self.diagonal[kept])

    def shifts(self, kept: np.ndarray, vector: np.ndarray, energy: float) -> np.ndarray:
        """How far each state that is not kept would move an eigenvector's energy: |Vc|² / |Δ|, or at most |Vc|."""
        levels, harmonics = np.divmod(kept, self.samples)
        used, places = np.unique(levels, return_inverse=True)
        c = np.zeros((len(used), self.samples), dtype=complex)
        c[places, harmonics] = vector
        psi = np.fft.ifft(c, norm="forward")
        pushed = sum(_times(W.T, U * _times(W[:, used], psi)) for W, U in self.potentials)
        pushed = pushed + sum(_times(a[used].T, f * psi) + _times(a[:, used], f.conj() * psi) for a, f in self.forces)
        link = abs(np.fft.fft(pushed, norm="forward")).ravel()
        link[kept] = 0
        return link**2 / (np.hypot(self.diagonal - energy, link) + np.finfo(float).tiny)


class Sambe:
    """Some named Floquet states, on a set of states that only grows as the drive is moved.

    Args:
        threshold: the least shift for which a state is kept, in GHz.
    """

    def __init__(self, levels: Levels, names: Sequence[Name], threshold: float) -> None:
        self.levels = levels
        self.names = names
        self.threshold = threshold
        self.kept = np.zeros(0, dtype=int)

    def solve(self, forcing: Forcing) -> Solution:
        from scipy.optimize import linear_sum_assignment

        operator = _Operator(self.levels, forcing)
        named = np.array([operator.modulated(name) for name in self.names])
        joining = np.flatnonzero((abs(named) ** 2 > SEED).any(axis=0))
        while True:
            self.kept = np.union1d(self.kept, joining)
            self._check_room(operator)
            energies, vectors = np.linalg.eigh(operator.matrix(self.kept))
            overlaps = vectors.conj().T @ named[:, self.kept].T
            chosen = linear_sum_assignment(abs(overlaps.T) ** 2, maximize=True)[1]
            shifts = np.array([operator.shifts(self.kept, vectors[:, n], energies[n]) for n in chosen])
            joining = self._joining(shifts.max(axis=0))
            if not len(joining):
                return Solution(energies, overlaps, chosen, float(shifts.sum(axis=1).max()))

    def _joining(self, shifts: np.ndarray) -> np.ndarray:
        """Once it takes any, it takes those a tenth as strong too, which spares the turns that would add a few each."""
        if shifts.max() < self.threshold:
            return np.zeros(0, dtype=int)
        wanted = np.flatnonzero(shifts > self.threshold / 10)
        room = min(MOST_KEPT - len(self.kept), max(FEWEST_JOINING, len(self.kept)))
        return wanted[np.argsort(-shifts[wanted])[:room]]

    def _check_room(self, operator: _Operator) -> None:
        """The outer quarter of the harmonics must stay empty, or the highest would pass for the lowest."""
        if abs(operator.harmonics[self.kept % operator.samples]).max() > 3 / 8 * operator.samples:
            raise TooFewSamples(
                "the drive makes too many harmonics for exact numerics; weaken it, or raise its frequency"
            )
        if len(self.kept) > MOST_KEPT:
            raise LimitError("so many levels need too large a basis for exact numerics; ask for fewer")
