"""The effective Hamiltonian K of an `Expansion`, as numbers at every point of its sweep."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from math import lcm
from typing import Self

import numpy as np
from scipy import sparse

from qhb.circuits.expansion import Expansion
from qhb.engine.floating.monomials import codes_of
from qhb.model.frames import Frame
from qhb.model.model import Model
from qhb.model.operators import Operator


class Monomials:
    """The operators of K, grouped into *couplings*: those with the same powers of A† and A that absorb the same energy.

    Attributes:
        Ad, A: the powers of each coupling, by mode.
        steps: what it takes from a state: quanta of each mode, and then photons of each tone.
        photon: the part of a photon in which those are counted. Commensurate tones count in a common one.
    """

    def __init__(self, frame: Frame, operators: Sequence[Operator] | np.ndarray) -> None:
        modes = len(frame.modes)
        tones = len(frame.tones)
        self.powers = np.array(operators, dtype=int).reshape(-1, 2 * frame.size)
        Ad, A, self._xis, self._xi = np.split(self.powers, [modes, 2 * modes, 2 * modes + tones], axis=1)
        shares = [frame.free_photons(frame.unit(modes + l)[modes:]) for l in range(tones)]
        parts = lcm(*(Fraction(share).denominator for row in shares for share in row))
        photons = (self._xi - self._xis) @ (parts * np.array(shares)).astype(int).reshape(tones, tones)
        table = np.hstack([Ad, A, photons])
        _, first, members = np.unique(codes_of(table), return_index=True, return_inverse=True)
        self.photon = 1 / parts
        self.Ad, self.A, photons = np.split(table[first], [modes, 2 * modes], axis=1)
        self.steps = np.hstack([self.A - self.Ad, photons])
        self.diagonal = ~self.steps.any(axis=1)
        places = (members, np.arange(len(self.powers)))
        self._collect = sparse.csr_array((np.ones(len(self.powers)), places), shape=(len(first), len(self.powers)))

    @cached_property
    def operators(self) -> list[Operator]:
        return list(map(tuple, self.powers.tolist()))

    @cached_property
    def _by_lowering(self) -> tuple[np.ndarray, sparse.csr_array]:
        """The distinct powers of A, and the couplings that have each."""
        _, first, group = np.unique(codes_of(self.A), return_index=True, return_inverse=True)
        return self.A[first], sparse.csr_array((np.ones(len(group)), (group, np.arange(len(group)))))

    def acting_on(self, quanta: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each pair of a Fock state, from these rows, and a coupling that does not annihilate it."""
        lowering, members = self._by_lowering
        states, groups = np.nonzero((quanta[:, None] >= lowering).all(axis=-1))
        sizes = np.diff(members.indptr)[groups]
        places = np.arange(sizes.sum()) + np.repeat(members.indptr[groups] - (np.cumsum(sizes) - sizes), sizes)
        return np.repeat(states, sizes), members.indices[places]

    def couplings(self, coefficients: np.ndarray, xi: np.ndarray) -> np.ndarray:
        """From an array over operators, stages and points, that over couplings, with each tone's ξ put in."""
        for value, starred, plain in zip(xi, self._xis.T, self._xi.T, strict=True):
            table = (value if value.imag.any() else value.real) ** np.arange(plain.max(initial=0) + 1)[:, None]
            coefficients = coefficients * (table[starred].conj() * table[plain])[:, None]
        _, stages, points = coefficients.shape
        return (self._collect @ coefficients.reshape(-1, stages * points)).reshape(-1, stages, points)


@dataclass(frozen=True, eq=False)
class Effective:
    """K − Σ δ A†A of an expansion, in the frame of `model`.

    Attributes:
        expansion: the one about which K is formed.
        bare: the circuit's own, which is another if the start is self-consistent.
        quanta: K has every term that acts between states of at most so many.
        keeps_slow: whether K keeps every slow label, besides those that its frame names.
        terms: over operators, orders and points. It leaves out each operator's powers of ξ.
        xi: over tones and points.
    """

    expansion: Expansion
    bare: Expansion
    model: Model
    quanta: int
    keeps_slow: bool
    monomials: Monomials
    terms: np.ndarray
    xi: np.ndarray

    @property
    def frame(self) -> Frame:
        return self.model.frame

    @property
    def order(self) -> int:
        return self.terms.shape[1] - 1

    @cached_property
    def frame_frequencies(self) -> np.ndarray:
        return frame_frequencies(self.frame, self.expansion)

    @property
    def detunings(self) -> np.ndarray:
        """δ, by mode."""
        return self.expansion.frequencies - self.frame_frequencies[: len(self.frame.modes)]

    @cached_property
    def displacements(self) -> np.ndarray:
        """|η ξ|, by junction and tone."""
        if len(self.expansion.junctions) == 1:
            return abs(self.xi)[None]
        return abs(self.expansion.drives_in(self.frame).eta * self.xi)

    def with_xi(self, xi: np.ndarray) -> Self:
        return replace(self, xi=xi)

    def undriven(self) -> Self:
        return self.with_xi(0 * self.xi)

    def through(self, stages: Sequence[int]) -> np.ndarray:
        """The coefficient of each coupling, summed through each stage, at each point."""
        summed = (np.arange(self.order + 1) <= np.array(stages)[:, None]) @ self.terms
        return self.monomials.couplings(summed, self.xi)


def frame_frequencies(frame: Frame, expansion: Expansion) -> np.ndarray:
    """ω' of each mode, and ω of each tone."""
    free = [frame.frequency_symbols.index(base) for base in frame.bases]
    return np.array(frame.turning.forms, dtype=float) @ expansion.own_frequencies[free]
