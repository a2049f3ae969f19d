"""The Hamiltonian of a few dressed states that are near resonance, with all the others folded in.

Of the eigenstates of the dressed matrix, those are taken that lie most on the chosen states. The unitary that turns
them onto these with the least change gives H on the chosen states (des Cloizeaux).
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from qhb.dressed import basis_growth
from qhb.dressed.basis import State
from qhb.dressed.basis_growth import Growth
from qhb.dressed.levels import ROUNDS, Levels
from qhb.uncertainty import truncation_error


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


class Surroundings(NamedTuple):
    """The `edge.Effect` of the other states on the chosen ones; and the distance to the nearest that they mix with."""

    margin: np.ndarray
    at_edge: np.ndarray
    nearest: np.ndarray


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
    """

    def __init__(
        self, levels: Levels, seeds: Sequence[State], table: np.ndarray | None = None, small: float = basis_growth.SMALL
    ) -> None:
        self.levels = levels
        self.K = levels.K
        self.size = len(seeds)
        limits = np.max([levels.limits(seed[: levels.modes]) for seed in seeds], axis=0).tolist()
        growth = Growth(self.K, levels.couplings[:, -1], seeds, limits, small)
        if table is not None:
            growth.table = table
        self.dressed = growth.first_guess() if table is None else growth.basis()
        for left in reversed(range(ROUNDS)):
            self._spectrum = np.linalg.eigh(self.dressed.matrix(self.K, levels.couplings[:, -1:]))
            self._energies, self._vectors = self._chosen(*self._spectrum)
            own = list(zip(self._energies[0].T, self._vectors[0].transpose(2, 1, 0), strict=True))
            self._borders = [growth.border(self.dressed.leaving, vector, energy) for energy, vector in own]
            wider = (growth.extend(one, own[n][0], again=True) for n, one in enumerate(self._borders))
            if not left or not any(wider):
                break
            self.dressed = growth.basis()

    def _weights(self, vectors: np.ndarray) -> np.ndarray:
        return np.square(abs(vectors[..., : self.size, :])).sum(axis=-2)

    def _likeness(self, vectors: np.ndarray) -> np.ndarray:
        """The weight on the chosen states and their sidebands. A copy that is centred on a sideband has none.

        A slow drive can spread a level so widely that such a copy holds more of the chosen state than the level does.
        """
        seeds, modes = self.dressed.table[: self.size], self.levels.modes
        rows, seed = np.nonzero((self.dressed.quanta[:, None] == seeds[:, :modes]).all(axis=-1))
        weights = np.square(abs(vectors[..., rows, :]))
        sidebands = (self.dressed.table[rows] - seeds[seed])[:, modes:].T
        total = weights.sum(axis=-2)
        return total * (abs(sidebands @ weights).max(axis=-2) < CENTRED * total)

    def _chosen(self, energies: np.ndarray, vectors: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        best = np.argsort(-self._likeness(vectors), axis=-1)[..., : self.size]
        return np.take_along_axis(energies, best, -1), np.take_along_axis(vectors, best[..., None, :], -1)

    def _turned(self, vectors: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        left, overlaps, right = np.linalg.svd(vectors[..., : self.size, :])
        return left @ right, overlaps[-1, :, -1] ** 2

    def folded(self, tone: int, *, every_stage: bool = True) -> Folded:
        """At each stage, or at the last alone."""
        energies, vectors = self._energies, self._vectors
        if every_stage:
            earlier = self._chosen(*np.linalg.eigh(self.dressed.matrix(self.K, self.levels.couplings[:, :-1])))
            energies, vectors = np.concatenate([earlier[0], energies]), np.concatenate([earlier[1], vectors])
        turn, purity = self._turned(vectors)
        back = _adjoint(turn)
        rows = [
            [one.allowed @ (one.amplitudes.conj() * other.links) for other in self._borders] for one in self._borders
        ]
        second = np.moveaxis(np.array(rows), -1, 0)
        from_border = turn[-1] @ (second + _adjoint(second)) / 2 @ back[-1]
        photons = self.K.monomials.photon * self.dressed.table[:, self.levels.modes + tone, None]
        counted = _adjoint(vectors) @ (photons * vectors)
        return Folded(turn * energies[..., None, :] @ back + from_border, turn @ counted @ back, purity)

    def surroundings(self) -> Surroundings:
        effects = [
            truncation_error.effect(self.K, self.levels.couplings, self.dressed, vector, energy, border, self.size)
            for energy, vector, border in zip(
                self._energies[0].T, self._vectors[0].transpose(2, 1, 0), self._borders, strict=True
            )
        ]
        energies, vectors = (part[0] for part in self._spectrum)
        likeness = self._likeness(vectors)
        others = (likeness < np.sort(likeness)[:, [-self.size]]) & (self._weights(vectors) > MIXED)
        distances = np.where(others, abs(energies - self._energies[0].mean(axis=-1, keepdims=True)), np.inf)
        margin, at_edge, _ = np.sum(effects, axis=0)
        return Surroundings(margin, at_edge, distances.min(axis=-1))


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
