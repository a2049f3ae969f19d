"""Floquet states of a network, as eigenvectors on the states |l, m⟩ of a level l and a harmonic m of the drive.

    ψ(t) = exp(−iεt) Σ c_lm exp(imΩt) |l⟩,    ε c_lm = (E_l + mΩ) c_lm + Σ V_ll′^(m−m′) c_l′m′

V(t) = Σ_n V^(n) exp(inΩt) is all that H₀ lacks. Few of the states matter, so the matrix grows from those that are asked
for: a state joins when its second-order shift of one of them passes a threshold. No time step enters, and a slow drive
costs no more than a fast one.
"""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from qhb.brute_force.harmonic import Forcing
from qhb.brute_force.product_levels import ProductLevels
from qhb.support.errors import LimitError

if TYPE_CHECKING:
    from scipy.sparse import csr_array

MOST_KEPT = 2000
"""The size of the matrix. One diagonalization then takes a second or two."""
FEWEST_JOINING = 100
"""The matrix at most doubles in a turn, or gains so many: the first estimates of a strong drive are far too large."""
SEED = 1e-6
"""A sideband of a level with more weight than this is in the matrix from the start."""
DEVIATIONS = 10
"""By Chebyshev's inequality, 99% of a named state lies within so many standard deviations of its mean energy."""
ROUNDING = 1e-13
"""An imaginary part below this part of the largest entry is none, and a real matrix is three times as fast."""
USABLE = 3 / 8
"""The highest harmonic, over the times in a period. The rest must stay empty, or it would pass for the lowest."""

Name = tuple[int, int]
"""A level and a harmonic."""


class TooFewSamples(LimitError):
    """The harmonics that matter reach the end of those that the times in a period can tell apart."""


class Solution(NamedTuple):
    """In GHz.

    Attributes:
        energies: the quasienergy of each Floquet state near the names, not folded.
        overlaps: by Floquet state and name.
        chosen: for each name, the Floquet state that bears it.
        remainder: the sum of the sizes of the second-order shifts that are left out, for the worst of those.
    """

    energies: np.ndarray
    overlaps: np.ndarray
    chosen: np.ndarray
    remainder: float


def _times(matrix: "np.ndarray | csr_array", other: np.ndarray) -> np.ndarray:
    """A matrix times a complex one, without a complex copy of the first if it is real."""
    if np.iscomplexobj(matrix):
        return matrix @ other
    return np.ascontiguousarray(matrix @ np.ascontiguousarray(other, dtype=complex).view(float)).view(complex)


def _spectrum(values: np.ndarray) -> np.ndarray:
    """From times to harmonics, along the last axis."""
    return np.fft.fft(values, norm="forward")


class _Operator:
    """The Floquet Hamiltonian at one drive. A state is a place in the flattened array by level and harmonic."""

    def __init__(self, levels: ProductLevels, forcing: Forcing) -> None:
        self.levels = levels
        self.forcing = forcing
        self.samples = len(forcing.harmonics)
        self.potentials = [(grid, grid.potential(forcing) - grid.mean[:, None]) for grid in levels.grids]
        on_position, on_momentum, self.gauge = levels.coordinates.linear_terms(forcing)
        operators = [*levels.positions, *levels.derivatives]
        self.forces = [(X, g) for X, g in zip(operators, [*on_position, *(-1j * on_momentum)], strict=True) if g.any()]
        # The change of gauge also adds a number to H. It is left out, which turns every state alike.
        self.left_out = -(self.gauge * (on_momentum + levels.coordinates.G @ self.gauge / 2)).sum(axis=0)
        self.diagonal = np.add.outer(levels.energies, forcing.harmonics * forcing.frequency).ravel()

    def modulated(self, name: Name) -> np.ndarray:
        """The displaced level, with the phase exp(−i ∫ V_ll dt) that spreads it over sidebands."""
        level, harmonic = name
        vector = self.levels.vectors[:, level]
        shift = sum(abs(grid.onto @ vector) ** 2 @ U[grid.places] for grid, U in self.potentials)
        shift = shift + sum((vector.conj() @ (X @ vector) * g).real for X, g in self.forces)
        psi = np.outer(vector, np.exp(-1j * self.forcing.integral(shift - self.left_out)))
        for grid, gauge in zip(self.levels.grids, self.gauge[: len(self.levels.coordinates.islands)], strict=False):
            turn = np.exp(1j * np.outer(grid.points, gauge))[grid.places]
            psi = _times(grid.onto.conj().T, turn * _times(grid.onto, psi))
        return np.roll(_spectrum(_times(self.levels.vectors.conj().T, psi)), harmonic, axis=1).ravel()

    def matrix(self, kept: np.ndarray) -> np.ndarray:
        levels, harmonics = np.divmod(kept, self.samples)
        used, places = np.unique(levels, return_inverse=True)
        vectors = self.levels.vectors[:, used]
        terms = [(vectors.conj().T @ (X @ vectors), g) for X, g in self.forces]
        for grid, U in self.potentials:
            # U(x, t) is a sum of a few products u(x) g(t), however many the times are.
            u, sizes, g = np.linalg.svd(U, full_matrices=False)
            part = grid.onto @ vectors
            for r in np.flatnonzero(sizes >= ROUNDING * sizes[0]):
                weighted = grid.onto.conj().T @ (u[grid.places, r, None] * part)
                terms.append((vectors.conj().T @ weighted, sizes[r] * g[r]))
        between, courses = (np.array(column) for column in zip(*terms, strict=True))
        spectra = _spectrum(courses).T
        H = np.diag(self.diagonal[kept]).astype(complex)
        for place in range(len(used)):
            rows = places == place
            V = spectra @ between[:, place]
            H[rows] += V[(harmonics[rows, None] - harmonics) % self.samples, places]
        return H if abs(H.imag).max() > ROUNDING * abs(self.diagonal).max() else H.real

    def shifts(self, kept: np.ndarray, vector: np.ndarray, energy: float) -> np.ndarray:
        """How far each state that is not kept would move an eigenvector's energy: |Vc|² / |Δ|, or at most |Vc|."""
        c = np.zeros(len(self.diagonal), dtype=complex)
        c[kept] = vector
        psi = _times(self.levels.vectors, np.fft.ifft(c.reshape(-1, self.samples), norm="forward"))
        pushed = sum((g * _times(X, psi) for X, g in self.forces), 0 * psi)
        for grid, U in self.potentials:
            pushed += _times(grid.onto.conj().T, U[grid.places] * _times(grid.onto, psi))
        link = abs(_spectrum(_times(self.levels.vectors.conj().T, pushed))).ravel()
        link[kept] = 0
        return link**2 / (np.hypot(self.diagonal - energy, link) + np.finfo(float).tiny)


def _check_harmonics(harmonics: np.ndarray, samples: int) -> None:
    if abs(harmonics).max() > USABLE * samples:
        raise TooFewSamples("the drive makes too many harmonics for exact numerics; weaken it, or raise its frequency")


def _eigenstates_near(H: np.ndarray, named: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Those in the range of energy that holds the named columns. That spares most of the work."""
    from scipy.linalg import eigh

    named = named / np.linalg.norm(named, axis=0)
    pushed = _times(H, named)
    means = (named.conj() * pushed).sum(axis=0).real
    reach = DEVIATIONS * np.linalg.norm(pushed - means * named, axis=0) + ROUNDING**0.5
    return eigh(H, subset_by_value=((means - reach).min(), (means + reach).max()), overwrite_a=True)


def most_alike(energies: np.ndarray, overlaps: np.ndarray) -> np.ndarray:
    """For each name the Floquet state that is most like it. No two share one."""
    from scipy.optimize import linear_sum_assignment

    return linear_sum_assignment(abs(overlaps.T) ** 2, maximize=True)[1]


class Sambe:
    """Some named Floquet states, on a set of states that only grows as the drive is moved.

    Args:
        threshold: the least shift for which a state is kept, in GHz.
    """

    def __init__(self, levels: ProductLevels, names: Sequence[Name], threshold: float) -> None:
        self.levels = levels
        self.names = names
        self.threshold = threshold
        self.kept = np.zeros(0, dtype=int)

    def solve(self, forcing: Forcing, choose: Callable[[np.ndarray, np.ndarray], np.ndarray] = most_alike) -> Solution:
        """`choose` picks the states that bear the names, from the energies and the overlaps of a `Solution`."""
        operator = _Operator(self.levels, forcing)
        _check_harmonics(np.array(self.names)[:, 1], operator.samples)
        named = np.array([operator.modulated(name) for name in self.names])
        joining = np.flatnonzero((abs(named) ** 2 > SEED).any(axis=0))
        if len(joining) > MOST_KEPT:
            raise LimitError("these levels need too large a basis at this drive; ask for fewer, or weaken the drive")
        while True:
            self.kept = np.union1d(self.kept, joining)
            _check_harmonics(forcing.harmonics[self.kept % operator.samples], operator.samples)
            energies, vectors = _eigenstates_near(operator.matrix(self.kept), named[:, self.kept].T)
            overlaps = vectors.conj().T @ named[:, self.kept].T
            chosen = choose(energies, overlaps)
            shifts = np.array([operator.shifts(self.kept, vectors[:, n], energies[n]) for n in chosen])
            joining = self._joining(shifts.max(axis=0))
            if not len(joining):
                return Solution(energies, overlaps, chosen, float(shifts.sum(axis=1).max()))

    def _joining(self, shifts: np.ndarray) -> np.ndarray:
        """Once it takes any, it takes those a tenth as strong too, which spares the turns that would add a few each."""
        if shifts.max() < self.threshold:
            return np.zeros(0, dtype=int)
        wanted = np.flatnonzero(shifts > self.threshold / 10)
        room = min(max(0, MOST_KEPT - len(self.kept)), max(FEWEST_JOINING, len(self.kept)))
        return wanted[np.argsort(-shifts[wanted])[:room]]
