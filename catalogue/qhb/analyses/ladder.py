"""K as a matrix on dressed states: Fock states of the modes, each with a number of drive photons.

Counting the photons makes a slow-evolving K static, and taking only the states that K joins to a given one keeps
the matrix small and free of the spurious states of a large Fock basis.
"""

from collections.abc import Iterable, Mapping, Sequence
from itertools import zip_longest
from math import perm, prod, sqrt
from operator import mul, sub
from typing import Any

import numpy as np

from qhb.analyses.effective import Effective
from qhb.model.operators import Operator
from qhb_builder.errors import LimitError

State = tuple[Any, ...]
"""The quanta in each mode, and then the photons of each tone, counted from those of a first state."""
Key = tuple[Operator, Operator, tuple[Any, ...]]
"""A term's powers of A† and A, and the photons that it absorbs."""
Summed = Mapping[Key, np.ndarray]

MOST_STATES = 150
MOST_ENTRIES = 100_000_000


def diagonal(summed: Summed, quanta: Sequence[int], shape: tuple[int, ...]) -> np.ndarray:
    """⟨n| K − Σ δ A†A |n⟩, for each stage and point."""
    parts = (
        c.real * float(prod(map(perm, quanta, A)))
        for (Ad, A, photons), c in summed.items()
        if Ad == A and not any(photons)
    )
    return sum(parts, np.zeros(shape))


def _step(Ad: Operator, A: Operator, photons: tuple[Any, ...]) -> State:
    """What a term takes away from a state."""
    return (*map(sub, A, Ad), *photons)


def _steps(keys: Iterable[Key]) -> list[State]:
    """The distinct steps of these terms, shortest first."""
    return sorted({_step(*key) for key in keys}, key=lambda step: (sum(map(abs, step)), step))


def joined(
    keys: Iterable[Key], frequencies: Sequence[Any], first: State, highest: Sequence[int], reach: float = 1.0
) -> list[State]:
    """The states that these terms lead to from `first`, nearest first.

    Args:
        frequencies: of the frame. A state whose energy there is over `reach` quanta from that of the first is left out.
        highest: the most quanta in each mode.
    """
    steps = _steps(keys)
    typical = [float(np.mean(w)) for w in frequencies]
    states, seen, width = [first], {first}, reach * min(typical[: len(highest)])
    for state in states:
        for step in steps:
            other = tuple(map(sub, state, step))
            if (
                other not in seen
                and len(states) < MOST_STATES
                and all(0 <= n <= most for n, most in zip(other, highest, strict=False))
            ):
                seen.add(other)
                if abs(sum(map(mul, map(sub, other, first), typical))) <= width:
                    states.append(other)
    return states


def bordering(keys: Iterable[Key], states: Sequence[State], modes: int) -> list[State]:
    """The states that one more step would reach, for the lowest of the terms that change the quanta."""
    steps = _steps((Ad, A, photons) for Ad, A, photons in keys if Ad != A)
    reached = (tuple(map(sub, state, step)) for state in states for step in steps[:6])
    known = set(states)
    return [state for state in dict.fromkeys(reached) if state not in known and min(state[:modes]) >= 0][:MOST_STATES]


def elements(keys: Sequence[Key], states: Sequence[State]) -> np.ndarray:
    """The matrix of each term on these states."""
    index = {state: place for place, state in enumerate(states)}
    found = np.zeros((len(keys), len(states), len(states)))
    for matrix, (Ad, A, photons) in zip(found, keys, strict=True):
        step = _step(Ad, A, photons)
        for column, state in enumerate(states):
            if (other := tuple(map(sub, state, step))) in index:
                matrix[index[other], column] = sqrt(prod(map(perm, state, A)) * prod(map(perm, other, Ad)))
    return found


def matrix(effective: Effective, summed: Summed, states: Sequence[State]) -> np.ndarray:
    """The energies of the states and their couplings, less the bare energy of the first, over stages and points."""
    coefficients = np.array(list(summed.values()))
    if (entries := coefficients[0].size * len(states) ** 2) > MOST_ENTRIES:
        most = effective.points * MOST_ENTRIES // entries
        raise LimitError(
            f"in the frame {effective.frame.text} each point takes a matrix of {len(states)} states;"
            f" sweep at most {most:,} points at once"
        )
    H = np.tensordot(
        coefficients if coefficients.imag.any() else coefficients.real, elements(list(summed), states), (0, 0)
    )
    own = [w + delta for w, delta in zip_longest(effective.frequencies, effective.deltas, fillvalue=0.0)]
    for place, state in enumerate(states):
        H[..., place, place] += sum(float(n - first) * w for n, first, w in zip(state, states[0], own, strict=True))
    return H


def assign(weights: np.ndarray) -> np.ndarray:
    """For each row of the last two axes a column of its own, largest weights first."""
    left, chosen = (
        weights.reshape(-1, *weights.shape[-2:]).copy(),
        np.zeros((prod(weights.shape[:-2]), weights.shape[-2]), dtype=int),
    )
    every = np.arange(len(left))
    for _ in range(weights.shape[-2]):
        rows, columns = np.divmod(left.reshape(len(left), -1).argmax(axis=1), weights.shape[-1])
        chosen[every, rows] = columns
        left[every, rows, :] = left[every, :, columns] = -1
    return chosen.reshape(weights.shape[:-1])
