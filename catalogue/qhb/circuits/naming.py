"""Names for eigenvectors, normal modes, junctions and elements."""

from collections.abc import Collection, Sequence
from itertools import count

import numpy as np

LONGEST_NAME = 32
TIE = 1e-7
"""Shares of a mode's energy that differ by less than this are taken as equal."""


def unused(name: str, taken: Collection[str]) -> str:
    """The name itself, or else name_2, name_3, …"""
    suffixes = ("" if n == 1 else f"_{n}" for n in count(1))
    return next(one for end in suffixes if (one := name[: LONGEST_NAME - len(end)] + end) not in taken)


def assign(weights: np.ndarray) -> np.ndarray:
    """For each row of the last two axes a column of its own, largest weights first."""
    rows, columns = weights.shape[-2:]
    flat = weights.reshape(-1, rows, columns)
    chosen = flat.argmax(axis=-1)
    clashing = np.flatnonzero((np.diff(np.sort(chosen), axis=-1) == 0).any(axis=-1))
    left = flat[clashing]
    every = np.arange(len(left))
    for _ in range(rows if len(left) else 0):
        row, column = np.divmod(left.reshape(len(left), -1).argmax(axis=1), columns)
        chosen[clashing, row] = column
        left[every, row, :] = left[every, :, column] = -np.inf
    return chosen.reshape(weights.shape[:-1])


def name_modes(shares: np.ndarray, nodes: Sequence[str], softened: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The nodes that name the modes, in their own order, and which mode each of them names at each point.

    A name stays with the character of a mode, so it changes branch where two modes cross in a sweep.

    Args:
        shares: of each mode's charging energy, by point, node and mode. The modes rise in frequency.
        nodes: their names. Of two that share a mode equally, as a qubit's pads do, the first in the alphabet wins.
        softened: which nodes have a junction. Such a node takes the lower of two modes that it shares equally,
            which is where the junction's zero-point motion moves it.
    """
    alphabet = np.argsort(np.argsort(nodes)) / len(nodes)
    rising = np.arange(shares.shape[2]) / shares.shape[2]
    shares = shares - TIE * (np.outer(softened, rising - 1) + alphabet[:, None] / (2 * len(rising)))
    wins = np.bincount(assign(shares.swapaxes(1, 2)).ravel(), minlength=len(nodes))
    chosen = np.sort(np.argsort(-wins, kind="stable")[: shares.shape[2]])
    return chosen, np.argsort(assign(shares[:, chosen].swapaxes(1, 2)), axis=1)


def displacing_angles(first_order: np.ndarray, detunings: np.ndarray) -> np.ndarray:
    """The angles by which a drive turns levels into each other, from their first order θ = V / Δ.

    That holds at any size on a harmonic ladder. But a transition under half as detuned as those beside it is a
    two-level system, and turns by arctan(2θ) / 2. Turned past π/4, its levels would swap their names.

    Args:
        first_order: between the levels on the last two axes; zero where the drive does not join them.
        detunings: the |Δ| of each such pair.
    """
    if first_order.shape[-1] < 2:
        return first_order
    detunings = np.where(first_order != 0, detunings, np.inf)
    beside = np.partition(detunings, 1, axis=-1)[..., 1]
    is_alone = 2 * detunings < np.minimum(beside[..., :, None], beside[..., None, :])
    size = np.where(is_alone, 2 * abs(first_order), 1)
    return first_order * np.where(is_alone, np.arctan(size) / size, 1)
