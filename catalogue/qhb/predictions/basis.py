"""The dressed basis: Fock states of the modes, each with a number of drive photons.

    H = K − Σ δ A†A + Σ_k ω_k A_k†A_k + Σ_l ω_l m_l

Counting the photons m makes a slow-evolving K static. Taking only the states that K joins to a first one keeps the
matrix small, and free of the spurious states of a large Fock basis. Levels and resonances both read this matrix.
"""

from collections.abc import Collection, Sequence
from math import prod
from operator import mul, sub
from typing import Self

import numpy as np
from scipy import sparse

from qhb.errors import LimitError
from qhb.model.transition import Quanta, Transition
from qhb.predictions.effective import Effective, Monomials

State = tuple[int, ...]
"""The quanta in each mode, and then the photons of each tone, counted from those of the first state."""

MOST_STATES = 150
MOST_ENTRIES = 100_000_000
"""Of the matrices of all stages and points together."""
BORDER_STEPS = 6
"""How many of the shortest steps lead to the states that border a basis."""


def _falling(quanta: np.ndarray, powers: np.ndarray) -> np.ndarray:
    """Π_k n_k! / (n_k − power_k)!, along the last axis."""
    found = np.ones(np.broadcast_shapes(quanta.shape, powers.shape))
    for taken in range(powers.max(initial=0)):
        found *= np.where(powers > taken, np.maximum(quanta - taken, 0), 1)
    return found.prod(axis=-1)


def diagonal(monomials: Monomials, couplings: np.ndarray, quanta: Sequence[int]) -> np.ndarray:
    """⟨n| K − Σ δ A†A |n⟩, for each stage and point."""
    weights = _falling(np.array(quanta), monomials.A[monomials.diagonal])
    return np.tensordot(weights, couplings[monomials.diagonal].real, 1)


def steps_of(monomials: Monomials, present: np.ndarray | slice = slice(None)) -> list[State]:
    """The distinct steps of some couplings, shortest first."""
    steps = set(map(tuple, monomials.steps[present].tolist()))
    return sorted(filter(any, steps), key=lambda step: (sum(map(abs, step)), step))


def state_of(K: Effective, quanta: Quanta) -> State:
    """A first state."""
    return (*quanta, *[0] * len(K.frame.tones))


def end_of(K: Effective, transition: Transition) -> State:
    """Where a transition leads, if it starts from the first state."""
    photons = K.frame.free_photons(transition.photons)
    return (*transition.end, *(-round(n / K.monomials.photon) for n in photons))


class DressedBasis:
    """Some states, and the matrix of each of K's couplings on them."""

    def __init__(self, monomials: Monomials, states: Sequence[State]) -> None:
        self.monomials = monomials
        self.states = list(states)
        self.modes = monomials.A.shape[1]
        table = np.array(self.states)
        self.quanta = table[:, : self.modes]
        self._offsets = (table - table[0]) * np.where(np.arange(table.shape[1]) < self.modes, 1, monomials.photon)
        self._elements = self._matrix_elements(table)

    @classmethod
    def joined(
        cls,
        K: Effective,
        steps: Sequence[State],
        first: State,
        highest: Sequence[int],
        *,
        reach: float = 1.0,
        including: Collection[State] = (),
        excluding: Collection[State] = (),
    ) -> Self:
        """The states that these steps lead to from `first`, nearest first.

        Args:
            highest: the most quanta in each mode.
            reach: a state whose energy in the frame is more quanta than this from that of the first is left out.
        """
        typical = K.frame_frequencies.mean(axis=1)
        width = (1 + 1e-9) * reach * typical[: len(highest)].min()
        typical[len(highest) :] *= K.monomials.photon
        energies = typical.tolist()
        states = [first]
        seen = {first, *excluding}
        for state in states:
            for step in steps:
                other = tuple(map(sub, state, step))
                fits = all(0 <= n <= most for n, most in zip(other, highest, strict=False))
                if fits and other not in seen and len(states) < MOST_STATES:
                    seen.add(other)
                    if abs(sum(map(mul, map(sub, other, first), energies))) <= width:
                        states.append(other)
        return cls(K.monomials, states + [state for state in including if state not in states])

    def bordered(self, steps: Sequence[State], excluding: Collection[State] = ()) -> Self:
        """With the states that one more of the shortest steps would reach, after its own."""
        changing = [step for step in steps if any(step[: self.modes])][:BORDER_STEPS]
        reached = dict.fromkeys(tuple(map(sub, state, step)) for state in self.states for step in changing)
        known = {*self.states, *excluding}
        border = [state for state in reached if state not in known and min(state[: self.modes]) >= 0]
        return type(self)(self.monomials, self.states + border[:MOST_STATES])

    def _matrix_elements(self, table: np.ndarray) -> sparse.csr_array:
        """⟨row| A†^u A^v |column⟩ = √(n! n'!) / (n − v)!, over the entries of the matrix and the couplings."""
        monomials = self.monomials
        size = len(table)
        radix = np.random.default_rng(0).integers(2**62, size=table.shape[1])  # a state's code is linear in it
        codes = table @ radix
        rank = np.argsort(codes)
        reached = codes - (monomials.steps @ radix)[:, None]
        rows = rank[np.searchsorted(codes, reached, sorter=rank) % size]
        which, columns = np.nonzero(codes[rows] == reached)
        rows = rows[which, columns]
        squares = _falling(self.quanta[columns], monomials.A[which]) * _falling(self.quanta[rows], monomials.Ad[which])
        return sparse.csr_array((np.sqrt(squares), (rows * size + columns, which)), shape=(size**2, len(monomials.A)))

    def matrix(self, K: Effective, couplings: np.ndarray) -> np.ndarray:
        """H over stages and points, less the bare energy of the first state. `couplings` are from `K.through`."""
        size = len(self.states)
        _, stages, points = couplings.shape
        if stages * points * size**2 > MOST_ENTRIES:
            raise LimitError(
                f"in the frame {K.frame.text} each point takes a matrix of {size} states;"
                f" sweep at most {MOST_ENTRIES // (stages * size**2):,} points at once"
            )
        H = (self._elements @ couplings.reshape(-1, stages * points)).T.reshape(stages, points, size, size)
        H[..., range(size), range(size)] += (self._offsets @ K.expansion.own_frequencies).T
        return H


def assign(weights: np.ndarray) -> np.ndarray:
    """For each row of the last two axes a column of its own, largest weights first."""
    *leading, rows, columns = weights.shape
    left = weights.reshape(-1, rows, columns).copy()
    chosen = np.zeros((prod(leading), rows), dtype=int)
    every = np.arange(len(left))
    for _ in range(rows):
        row, column = np.divmod(left.reshape(len(left), -1).argmax(axis=1), columns)
        chosen[every, row] = column
        left[every, row, :] = left[every, :, column] = -1
    return chosen.reshape(weights.shape[:-1])
