"""The dressed basis: Fock states of the modes, each with a number of drive photons.

    H = K − Σ δ A†A + Σ_k ω_k A_k†A_k + Σ_l ω_l m_l

Counting the photons m makes a slow-evolving K static. Taking only the states that K joins to a first one keeps the
matrix small, and free of the spurious states of a large Fock basis. Levels and resonances both read this matrix.
"""

from collections.abc import Collection, Sequence
from functools import cached_property
from operator import mul, sub
from typing import NamedTuple, Self

import numpy as np
from scipy import sparse

from qhb.effective.terms import Effective, Monomials
from qhb.engine.floating.monomials import Finder, codes_of
from qhb.model.labels import EXACT
from qhb.model.transition import Quanta, Transition
from qhb.support import threads
from qhb.support.errors import LimitError

State = tuple[int, ...]
"""The quanta in each mode, and then the photons of each tone, counted from those of the first state."""

MOST_STATES = 150
"""Of a basis, and of its border. It bounds the work; what lies beyond enters the error."""
MOST_ENTRIES = 100_000_000
"""Of the matrices of all stages and points together."""
BORDER_STEPS = 6
"""How many of the shortest steps lead to the states that border a basis."""


def _falling(quanta: np.ndarray, powers: np.ndarray) -> np.ndarray:
    """Π_k n_k! / (n_k − power_k)!, along the last axis."""
    found = np.ones(quanta.shape)
    for taken in range(powers.max(initial=0)):
        found *= np.where(powers > taken, quanta - taken, 1)
    return found.prod(axis=-1)


def diagonals(monomials: Monomials, couplings: np.ndarray, quanta: np.ndarray) -> np.ndarray:
    """⟨n| K − Σ δ A†A |n⟩ of each row of `quanta`, in place of the first axis of `couplings`."""
    powers = monomials.A[monomials.diagonal]
    weights = np.ones((len(quanta), len(powers)))
    for n, power in zip(quanta.T, powers.T, strict=True):
        table = np.cumprod(np.column_stack([n**0, n[:, None] - np.arange(power.max(initial=0))]), axis=1, dtype=float)
        weights *= table[:, power]
    return np.tensordot(weights, couplings[monomials.diagonal].real, 1)


class Links(NamedTuple):
    """Each way in which a coupling acts on one of some states: its place, the coupling, and the state that results."""

    column: np.ndarray
    coupling: np.ndarray
    end: np.ndarray
    element: np.ndarray

    @classmethod
    def of(cls, monomials: Monomials, states: np.ndarray) -> "Links":
        """⟨n′| A†^u A^v |n⟩ = √(n! n′!) / (n − v)!"""
        modes = monomials.A.shape[1]
        column, coupling = monomials.acting_on(states[:, :modes])
        end = states[column] - monomials.steps[coupling]
        lowered = _falling(states[column, :modes], monomials.A[coupling])
        return cls(column, coupling, end, np.sqrt(lowered * _falling(end[:, :modes], monomials.Ad[coupling])))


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


def harmonic(K: Effective, states: np.ndarray) -> np.ndarray:
    """Σ ω_k n_k + Σ ω_l m_l, by state and point."""
    units = np.where(np.arange(states.shape[1]) < len(K.frame.modes), 1, K.monomials.photon)
    return (states * units) @ K.expansion.own_frequencies


class DressedBasis:
    """Some states, and the matrix of each of K's couplings on them."""

    def __init__(self, monomials: Monomials, states: Sequence[State] | np.ndarray) -> None:
        self.monomials = monomials
        self.modes = monomials.A.shape[1]
        self.table = np.array(states)
        self.quanta = self.table[:, : self.modes]
        self._links = Links.of(monomials, self.table)
        self._rows = Finder(codes_of(self.table))(codes_of(self._links.end))

    @cached_property
    def states(self) -> list[State]:
        return list(map(tuple, self.table.tolist()))

    @classmethod
    def joined(
        cls,
        K: Effective,
        steps: Sequence[State],
        first: State,
        highest: Sequence[int],
        *,
        including: Collection[State] = (),
        excluding: Collection[State] = (),
    ) -> Self:
        """The states that these steps lead to from `first`, nearest first, and within a quantum of it in the frame.

        Args:
            highest: the most quanta in each mode.
        """
        typical = K.frame_frequencies.mean(axis=1)
        width = (1 + EXACT) * typical[: len(highest)].min()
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

    @property
    def leaving(self) -> Links:
        """The links to states outside it."""
        return Links(*(part[self._rows < 0] for part in self._links))

    @cached_property
    def _elements(self) -> sparse.csr_array:
        """Over the entries of the matrix and the couplings."""
        size = len(self.table)
        column, coupling, _, element = self._links
        inside = self._rows >= 0
        places = (self._rows * size + column)[inside], coupling[inside]
        return sparse.csr_array((element[inside], places), shape=(size**2, len(self.monomials.A)))

    def matrix(self, K: Effective, couplings: np.ndarray) -> np.ndarray:
        """H over stages and points, less the bare energy of the first state. `couplings` are from `K.through`."""
        threads.stop_if_abandoned()
        size = len(self.table)
        _, stages, points = couplings.shape
        if stages * points * size**2 > MOST_ENTRIES:
            raise LimitError(
                f"in the frame {K.frame.text} each point takes a matrix of {size} states;"
                f" sweep at most {MOST_ENTRIES // (stages * size**2):,} points at once"
            )
        H = (self._elements @ couplings.reshape(-1, stages * points)).T.reshape(stages, points, size, size)
        H[..., range(size), range(size)] += harmonic(K, self.table - self.table[0]).T
        return H
