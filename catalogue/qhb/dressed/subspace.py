"""The Hamiltonian of a few dressed states that are near resonance, with all the others folded in.

Of the eigenstates of the dressed matrix, those are taken that lie most on the chosen states. The unitary that turns
them onto these with the least change gives H on the chosen states (des Cloizeaux).
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from qhb.dressed import basis_growth, eigenstates
from qhb.dressed.basis import DressedBasis, State
from qhb.dressed.eigenstates import Picked
from qhb.dressed.levels import Levels
from qhb.effective.terms import Effective


class Folded(NamedTuple):
    """Matrices on the chosen states, by stage and point; and how well they stand alone, by point.

    Attributes:
        H: less the bare energy of the first state.
        photons: the photon number of one tone, which is ∂H/∂ω.
        purity: the least weight on the chosen states that any combination of the eigenstates has.
    """

    H: np.ndarray
    photons: np.ndarray
    purity: np.ndarray


MIXED = 1e-3
"""An eigenstate with less of its weight than this on the chosen states is no neighbour of theirs."""
CENTRED = 0.5
"""An eigenstate whose mean sideband is further than this from zero is a copy of the level, some photons away."""


def _adjoint(matrices: np.ndarray) -> np.ndarray:
    return matrices.swapaxes(-1, -2).conj()


class Subspace:
    """Some states of a K that keeps every slow label.

    Args:
        table: a basis that starts with these states, and has served a K much like this one.
        small: the amplitude from which a state joins the basis.

    Attributes:
        states: the eigenstates that lie most on the chosen states, each with its border.
    """

    def __init__(
        self, levels: Levels, seeds: Sequence[State], table: np.ndarray | None = None, small: float = basis_growth.SMALL
    ) -> None:
        self.levels = levels
        self.K = levels.K
        self.size = len(seeds)
        self.dressed, self._eigensystem, self.states = levels.grown(seeds, self._pick, table, small)

    def _weights(self, vectors: np.ndarray) -> np.ndarray:
        return np.square(abs(vectors[..., : self.size, :])).sum(axis=-2)

    def _likeness(self, dressed: DressedBasis, vectors: np.ndarray) -> np.ndarray:
        """The weight on the chosen states and their sidebands. A copy that is centred on a sideband has none.

        A slow drive can spread a level so widely that such a copy holds more of the chosen state than the level does.
        """
        seeds, modes = dressed.table[: self.size], self.levels.modes
        rows, seed = np.nonzero((dressed.quanta[:, None] == seeds[:, :modes]).all(axis=-1))
        weights = np.square(abs(vectors[..., rows, :]))
        sidebands = (dressed.table[rows] - seeds[seed])[:, modes:].T
        total = weights.sum(axis=-2)
        return total * (abs(sidebands @ weights).max(axis=-2) < CENTRED * total)

    def _pick(self, K: Effective, dressed: DressedBasis, H: np.ndarray, vectors: np.ndarray) -> Picked:
        """The `eigenstates.Rule` that takes the eigenstates most like the chosen states, the likest first."""
        likeness = self._likeness(dressed, vectors)
        columns = np.argsort(-likeness, axis=-1)[..., : self.size]
        return Picked(columns, np.take_along_axis(likeness, columns, axis=-1))

    def _turned(self, vectors: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        left, overlaps, right = np.linalg.svd(vectors[..., : self.size, :])
        return left @ right, overlaps[-1, :, -1] ** 2

    def folded(self, tone: int, *, every_stage: bool = True) -> Folded:
        """At each stage, or at the last alone."""
        energies, vectors = self._eigensystem.energies, self._eigensystem.vectors
        if every_stage:
            earlier = eigenstates.diagonalize(self.K, self.dressed, self.levels.couplings[:, :-1], self._pick)
            energies, vectors = np.concatenate([earlier.energies, energies]), np.concatenate([earlier.vectors, vectors])
        turn, purity = self._turned(vectors)
        back = _adjoint(turn)
        rows = [[one.border.second_order(other.border) for other in self.states] for one in self.states]
        second = np.moveaxis(np.array(rows), -1, 0)
        from_border = turn[-1] @ (second + _adjoint(second)) / 2 @ back[-1]
        photons = self.K.monomials.photon * self.dressed.table[:, self.levels.modes + tone, None]
        counted = _adjoint(vectors) @ (photons * vectors)
        return Folded(turn * energies[..., None, :] @ back + from_border, turn @ counted @ back, purity)

    def nearest(self) -> np.ndarray:
        """The distance from the chosen levels' centre to the nearest other level that they mix with, by point."""
        (energies,), (vectors,), _ = self._eigensystem
        centre = self._eigensystem.energies[0].mean(axis=-1, keepdims=True)
        likeness = self._likeness(self.dressed, vectors)
        others = (likeness < np.sort(likeness)[:, [-self.size]]) & (self._weights(vectors) > MIXED)
        return np.where(others, abs(energies - centre), np.inf).min(axis=-1)


class NarrowestGap(NamedTuple):
    """How far the tone is from it, and half of it with the phase of the coupling."""

    offset: np.ndarray
    coupling: np.ndarray


def narrowest_gap(pair: Folded) -> NarrowestGap:
    """Two levels are d·σ + δω m·σ as the tone moves by δω. Their gap is least where d + δω m is normal to m."""
    dz, mz = ((one[..., 0, 0] - one[..., 1, 1]).real / 2 for one in (pair.H, pair.photons))
    dx, mx = pair.H[..., 0, 1], pair.photons[..., 0, 1]
    length = np.copysign(np.hypot(mz, abs(mx)), mz) + 1e-300
    return NarrowestGap(-(dz * mz + (dx * mx.conj()).real) / length**2, (dx * mz - dz * mx) / length)


def in_phase_with(coupling: np.ndarray, reference: np.ndarray) -> np.ndarray:
    """The part of a coupling along the axis of another. A real one keeps its sign."""
    return (coupling * np.exp(-0.5j * np.angle(reference**2))).real
