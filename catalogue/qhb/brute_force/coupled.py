"""The lowest levels of transmons and resonators with capacitive couplings, by diagonalization.

    H = Σ_i H_i + Σ_c g_c N_i N_j / |⟨0|N_i|1⟩ ⟨0|N_j|1⟩|

on products of the parts' own eigenstates. It keeps the parity of the number of quanta.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations_with_replacement, product
from math import comb

import numpy as np

from qhb.brute_force.charge_basis import BLOCK, PartLevels
from qhb.circuits import naming
from qhb.support import limits

Occupations = tuple[int, ...]


def oscillator(frequency: np.ndarray, levels: int) -> PartLevels:
    lowering = np.diag(np.sqrt(np.arange(1, levels)), 1)
    charge = np.broadcast_to(lowering + lowering.T, (len(frequency), levels, levels))
    return PartLevels(np.outer(frequency, np.arange(levels)), charge)


def _shell(parts: int, quanta: int) -> Iterator[Occupations]:
    for chosen in combinations_with_replacement(range(parts), quanta):
        yield tuple(chosen.count(i) for i in range(parts))


@dataclass(frozen=True, eq=False)
class _Sector:
    """The states of one parity. Those with up to `quanta` are diagonalized, and the next shell acts at second order."""

    parts: int
    links: Sequence[tuple[int, int]]
    quanta: int

    @cached_property
    def size(self) -> int:
        """How many states are diagonalized."""
        size = sum(comb(self.parts + n - 1, n) for n in range(self.quanta % 2, self.quanta + 1, 2))
        return limits.whole("the number of states that a fit of so many parts needs", size, 1, limits.STATES)

    @cached_property
    def states(self) -> np.ndarray:
        """By rising number of quanta."""
        return np.array([one for n in range(self.quanta % 2, self.quanta + 3, 2) for one in _shell(self.parts, n)])

    @cached_property
    def _joined(self) -> list[tuple[np.ndarray, np.ndarray]]:
        """For each link, the rows and columns between which it acts."""
        size = self.size
        place = {state: n for n, state in enumerate(map(tuple, self.states.tolist()))}
        found = []
        for i, j in self.links:
            pairs = []
            for column, state in enumerate(self.states[:size].tolist()):
                for step_i, step_j in product((-3, -1, 1, 3), repeat=2):
                    reached = list(state)
                    reached[i] += step_i
                    reached[j] += step_j
                    if (row := place.get(tuple(reached))) is not None:
                        pairs.append((row, column))
            rows, columns = np.array(pairs).T
            found.append((rows, columns))
        return found

    def levels(self, ladders: Sequence[PartLevels], g: np.ndarray) -> dict[Occupations, np.ndarray]:
        """Of the states with up to two quanta. Each names the eigenstate that holds most of it."""
        points = np.arange(len(g))
        blocks = np.array_split(points, min(len(g), 1 + len(g) * self.size * len(self.states) // BLOCK))
        named = self.states[self.states.sum(axis=1) <= 2]
        each = [self._solve([PartLevels(E[i], N[i]) for E, N in ladders], g[i], len(named)) for i in blocks]
        return dict(zip(map(tuple, named.tolist()), np.concatenate(each).T, strict=True))

    def _solve(self, ladders: Sequence[PartLevels], g: np.ndarray, count: int) -> np.ndarray:
        size = self.size
        bare = np.sum([one.energies[:, n] for one, n in zip(ladders, self.states.T, strict=True)], axis=0)
        H = bare[:, :size, None] * np.eye(size)
        outward = []
        for c, (link, (rows, columns)) in enumerate(zip(self.links, self._joined, strict=True)):
            elements = g[:, c, None]
            for i in link:
                charge = ladders[i].charge
                elements = elements * charge[:, self.states[rows, i], self.states[columns, i]] / abs(charge[:, :1, 1])
            inner = rows < size
            H[:, rows[inner], columns[inner]] += elements[:, inner]
            outward.append((rows[~inner] - size, columns[~inner], elements[:, ~inner, None]))
        energies, vectors = np.linalg.eigh(H)
        chosen = naming.assign(vectors[:, :count] ** 2)
        energies = np.take_along_axis(energies, chosen, axis=1)
        vectors = np.take_along_axis(vectors, chosen[:, None, :], axis=2)
        leak = np.zeros((len(g), len(self.states) - size, count))
        for rows, columns, elements in outward:
            np.add.at(leak.swapaxes(0, 1), rows, (elements * vectors[:, columns]).swapaxes(0, 1))
        detuning = energies[:, None, :] - bare[:, size:, None]
        return energies + (np.copysign(np.hypot(detuning / 2, leak), detuning) - detuning / 2).sum(axis=1)


class Coupled:
    """Parts, by their number, and the pairs of them that are joined."""

    def __init__(self, parts: int, links: Sequence[tuple[int, int]]) -> None:
        quanta = 6 if parts <= 4 else 4
        self.rungs = quanta + 3
        self._sectors = [_Sector(parts, links, quanta), _Sector(parts, links, quanta - 1)]

    def levels(self, ladders: Sequence[PartLevels], g: np.ndarray) -> dict[Occupations, np.ndarray]:
        """From the ground state, for ladders of `rungs` levels and couplings by point and link."""
        even, odd = (sector.levels(ladders, g) for sector in self._sectors)
        ground = even[(0,) * len(ladders)]
        return {state: energy - ground for state, energy in (even | odd).items()}
