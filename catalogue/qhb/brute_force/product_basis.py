"""Bases of product states |n_1, n_2, …⟩, and the operators on them that act on a few of the factors."""

from collections.abc import Collection, Mapping, Sequence
from math import prod
from typing import TYPE_CHECKING

import numpy as np

from qhb.model.transition import Quanta

if TYPE_CHECKING:
    from scipy.sparse import csr_array


def fock_states(modes: int, cut: int) -> list[Quanta]:
    """Every state with at most `cut` quanta in all, in the order of a dictionary. The ground state is the first."""
    states: list[Quanta] = [()]
    for _ in range(modes):
        states = [(*state, n) for state in states for n in range(cut - sum(state) + 1)]
    return states


def lowest_fock_states(frequencies: np.ndarray, count: int) -> list[Quanta]:
    """The `count` lowest states of harmonic modes with these frequencies, in rising energy."""
    # At least Π (n_k + 1) states lie no higher than the state n, whatever the frequencies.
    candidates: list[Quanta] = [()]
    for _ in frequencies:
        longer = []
        for state in candidates:
            states_below = prod(n + 1 for n in state)
            longer += [(*state, n) for n in range(count // states_below)]
        candidates = longer
    energies = np.array(candidates) @ frequencies
    return [candidates[place] for place in np.argsort(energies)[:count]]


class ProductBasis:
    """Some product states, in the order in which they are given.

    Attributes:
        quanta: by state and factor.
    """

    def __init__(self, states: Sequence[Quanta]) -> None:
        self.quanta = np.array(states)

    def __len__(self) -> int:
        return len(self.quanta)

    def sum_over_factors(self, values: Sequence[np.ndarray]) -> np.ndarray:
        """Σ_i values[i][n_i] of each state, such as its uncoupled energy. The last axis of each array is the level."""
        of_factors = [by_level[..., n] for by_level, n in zip(values, self.quanta.T, strict=True)]
        return np.sum(of_factors, axis=0)

    def spectators(self, acting: Collection[int]) -> np.ndarray:
        """A number for each state, which two states share if they differ only in the factors `acting`."""
        others = self.quanta.copy()
        others[:, list(acting)] = 0
        return np.ravel_multi_index(tuple(others.T), others.max(axis=0) + 1)

    def pairs(self, acting: Collection[int], among_first: int | None = None) -> tuple[np.ndarray, np.ndarray]:
        """The rows and the columns of all the elements that an operator on the factors `acting` can have.

        Args:
            among_first: if it is given, only the columns of so many first states are wanted.
        """
        spectators = self.spectators(acting)
        order = np.argsort(spectators, kind="stable")
        in_order = spectators[order]

        # The rows of each column are one run of the sorted states.
        of_columns = spectators[:among_first]
        run_starts = np.searchsorted(in_order, of_columns, side="left")
        run_lengths = np.searchsorted(in_order, of_columns, side="right") - run_starts
        columns = np.repeat(np.arange(len(of_columns)), run_lengths)
        pairs_before = np.cumsum(run_lengths) - run_lengths
        place_in_run = np.arange(len(columns)) - pairs_before[columns]
        return order[run_starts[columns] + place_in_run], columns

    def elements(self, factors: Mapping[int, np.ndarray], rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
        """The elements, at some of its `pairs`, of a product of matrices that each act on one factor.

        The matrices may have leading axes, which the result keeps.
        """
        product = np.ones(len(rows))
        for i, matrix in factors.items():
            product = product * matrix[..., self.quanta[rows, i], self.quanta[columns, i]]
        return product

    def operator(self, factors: Mapping[int, np.ndarray]) -> "csr_array":
        """A product of matrices that each act on one factor, as a sparse matrix on the whole basis."""
        from scipy.sparse import csr_array

        rows, columns = self.pairs(factors.keys())
        elements = self.elements(factors, rows, columns)
        return csr_array((elements, (rows, columns)), shape=(len(self), len(self)))
