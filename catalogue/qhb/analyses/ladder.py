"""K as a matrix on dressed states: Fock states of the modes, each with a number of drive photons.

Counting the photons makes a slow-evolving K static, and taking only the states that K joins to a given one keeps
the matrix small and free of the spurious states of a large Fock basis.
"""

from collections.abc import Mapping, Sequence
from math import perm, prod, sqrt
from operator import sub

import numpy as np

from qhb.analyses.effective import Effective
from qhb.model.operators import Operator

State = tuple[int, ...]
"""The quanta in each mode, and then the photons of each tone, counted from those of a first state."""
Summed = Mapping[tuple[Operator, Operator, tuple[int, ...]], np.ndarray]

MOST_STATES = 150


def diagonal(summed: Summed, quanta: Sequence[int], shape: tuple[int, ...]) -> np.ndarray:
    """⟨n| K − Σ δ A†A |n⟩, for each stage and point."""
    parts = (
        c.real * float(prod(map(perm, quanta, A)))
        for (Ad, A, photons), c in summed.items()
        if Ad == A and not any(photons)
    )
    return sum(parts, np.zeros(shape))


def joined(effective: Effective, summed: Summed, first: State, highest: Sequence[int], *, reach: float) -> list[State]:
    """The states that K's terms lead to from `first`, nearest first.

    Args:
        highest: the most quanta in each mode.
        reach: how far, in units of the slowest mode, a state's energy in the frame may lie from that of the first.
    """
    steps = sorted(
        {(*map(sub, A, Ad), *photons) for (Ad, A, photons), c in summed.items() if c.any()},
        key=lambda step: sum(map(abs, step)),
    )
    frequencies = [float(np.mean(w)) for w in effective.frequencies]
    states, seen, width = [first], {first}, reach * min(frequencies[: len(highest)])
    for state in states:
        for step in steps:
            other = tuple(map(sub, state, step))
            near = abs(np.dot(np.subtract(other, first), frequencies)) <= width
            if (
                other not in seen
                and near
                and all(0 <= n <= most for n, most in zip(other, highest, strict=False))
                and len(states) < MOST_STATES
            ):
                seen.add(other)
                states.append(other)
    return states


def matrix(effective: Effective, summed: Summed, states: Sequence[State], stages: int) -> np.ndarray:
    """The energies of the states and their couplings, less the bare energy of the first, over stages and points."""
    count, index = len(effective.frame.modes), {state: place for place, state in enumerate(states)}
    real = not any(np.iscomplexobj(c) and c.imag.any() for c in summed.values())
    H = np.zeros((len(states), len(states), stages, effective.points), dtype=float if real else complex)
    own = [
        w + delta for w, delta in zip(effective.frequencies, effective.deltas, strict=False)
    ] + effective.frequencies[count:]
    for column, state in enumerate(states):
        H[column, column] = sum((n - first) * w for n, first, w in zip(state, states[0], own, strict=True))
        for (Ad, A, photons), c in summed.items():
            other = tuple(map(sub, state, (*map(sub, A, Ad), *photons)))
            if other in index and (size := prod(map(perm, state, A)) * prod(map(perm, other, Ad))):
                H[index[other], column] += sqrt(size) * (c.real if real else c)
    return np.moveaxis(H, (0, 1), (2, 3))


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
