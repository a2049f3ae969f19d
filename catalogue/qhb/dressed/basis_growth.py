"""The states that matter to one level, when K keeps every slow label and so joins it to a great many.

A state joins the basis if it has an amplitude in the level, at some point of the sweep. The others move the level in
second order (Epstein and Nesbet).
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from qhb.dressed import basis
from qhb.dressed.basis import DressedBasis, Links, State
from qhb.effective.terms import Effective
from qhb.engine.floating.monomials import Finder, codes_of

SMALL = 3e-4
"""The amplitude from which a state joins. Below it second order is good to its square, 10⁻⁷ of the shift."""
WORTH_REPEATING = 3
"""A level is diagonalized again only for a state with so many times that amplitude."""
MOST_STATES = 200
"""For each level. A matrix of this size takes some milliseconds at each point and stage."""


class Border(NamedTuple):
    """The states that K joins to a level from outside its basis. Each array runs over them and the points.

    Attributes:
        links: ⟨state| H |level⟩.
        gaps: the level's energy less the state's.
        allowed: whether the series can place the state.
    """

    states: np.ndarray
    links: np.ndarray
    gaps: np.ndarray
    allowed: np.ndarray

    @property
    def amplitudes(self) -> np.ndarray:
        """In first order, but at most 1."""
        return self.links / np.copysign(np.maximum(abs(self.gaps), abs(self.links)) + 1e-300, self.gaps)

    def second_order(self, other: "Border") -> np.ndarray:
        """What the states that can be placed add to H between this level and another with the same border."""
        return self.allowed @ (self.amplitudes.conj() * other.links).real


class Growth:
    """The basis of the levels that some `seeds` name. `couplings` are those of K through its last order."""

    def __init__(
        self,
        K: Effective,
        couplings: np.ndarray,
        seeds: Sequence[State],
        highest: Sequence[int],
        small: float | None = None,
    ) -> None:
        self.K = K
        self.small = SMALL if small is None else small
        self.couplings = couplings
        self.highest = np.array(highest)
        self.table = np.array(seeds)
        self._most = MOST_STATES * len(seeds)

    def energies(self, states: np.ndarray) -> np.ndarray:
        """The diagonal of H."""
        shifts = basis.diagonals(self.K.monomials, self.couplings, states[:, : len(self.highest)])
        return shifts + basis.harmonic(self.K, states - self.table[0])

    def border(self, links: Links, vector: np.ndarray, energy: np.ndarray) -> Border:
        """Of a level with these amplitudes, by state and point, on the states from which the links start."""
        codes = codes_of(links.end)
        new = Finder(codes_of(self.table))(codes) < 0
        column, coupling, end, element = (part[new] for part in links)
        _, first, row = np.unique(codes[new], return_index=True, return_inverse=True)
        gather = sparse.csr_array((element, (row, np.arange(len(row)))), shape=(len(first), len(row)))
        states = end[first]
        allowed = np.asarray((states[:, : len(self.highest)] <= self.highest).all(axis=1))
        return Border(
            states, gather @ (self.couplings[coupling] * vector[column]), energy - self.energies(states), allowed
        )

    def extend(self, border: Border, energy: np.ndarray, *, again: bool = False) -> bool:
        """Take in the border's states that matter, then theirs, and so on. Says whether any joined.

        Args:
            again: the level has been diagonalized already, which is not worth repeating for a borderline state.
        """
        least = WORTH_REPEATING * self.small if again else self.small
        before = len(self.table)
        while True:
            amplitudes = border.amplitudes
            sizes = abs(amplitudes).max(axis=1, initial=0) * border.allowed
            joining = np.argsort(-sizes, kind="stable")[: min(np.sum(sizes > least), self._most - len(self.table))]
            if not len(joining):
                return len(self.table) > before
            self.table = np.concatenate([self.table, border.states[joining]])
            border = self.border(Links.of(self.K.monomials, border.states[joining]), amplitudes[joining], energy)
            least = self.small

    def first_guess(self) -> DressedBasis:
        for seed, energy in zip(self.table, self.energies(self.table), strict=True):
            alone = np.ones((1, len(energy)))
            self.extend(self.border(Links.of(self.K.monomials, seed[None]), alone, energy), energy)
        return self.basis()

    def basis(self) -> DressedBasis:
        return DressedBasis(self.K.monomials, self.table)
