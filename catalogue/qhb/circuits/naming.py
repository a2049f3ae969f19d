"""Names for eigenvectors, normal modes, junctions and elements."""

from collections.abc import Collection, Sequence

import numpy as np

LONGEST_NAME = 32
"""The most characters in a name that a user may type. A name that qhb makes up is cut to this length."""
TIE = 1e-7
"""Two shares of a mode's energy that differ by less than this are taken as equal."""


def unused(name: str, taken: Collection[str]) -> str:
    """The first of ``name``, ``name_2``, ``name_3``, … that is not taken."""
    candidate = name[:LONGEST_NAME]
    number = 1
    while candidate in taken:
        number += 1
        suffix = f"_{number}"
        candidate = name[: LONGEST_NAME - len(suffix)] + suffix
    return candidate


def assign(weights: np.ndarray) -> np.ndarray:
    """The column that each row gets, such that no two rows share a column. The largest weights are served first.

    Args:
        weights: by any leading axes, row and column. There are at least as many columns as rows.
    """
    rows, columns = weights.shape[-2:]
    matrices = weights.reshape(-1, rows, columns)
    chosen = matrices.argmax(axis=-1)
    # In most matrices each row prefers a column of its own, and nothing more is to be done.
    is_repeated = np.diff(np.sort(chosen), axis=-1) == 0
    has_clash = is_repeated.any(axis=-1)
    if has_clash.any():
        chosen[has_clash] = _assign_greedily(matrices[has_clash])
    return chosen.reshape(weights.shape[:-1])


def _assign_greedily(weights: np.ndarray) -> np.ndarray:
    """Pair the row and the column of the largest weight, strike both out, and repeat. The weights are overwritten."""
    matrices, rows, columns = weights.shape
    each = np.arange(matrices)
    chosen = weights.argmax(axis=-1)
    for _ in range(rows):
        largest = weights.reshape(matrices, -1).argmax(axis=1)
        row, column = np.divmod(largest, columns)
        chosen[each, row] = column
        weights[each, row, :] = -np.inf
        weights[each, :, column] = -np.inf
    return chosen


def name_modes(shares: np.ndarray, nodes: Sequence[str], softened: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Name each normal mode after the node that holds most of its charging energy, with one name for each mode.

    A name stays with the character of a mode. So it passes to the other branch where two modes cross in a sweep.

    Args:
        shares: each node's share of each mode's charging energy, by point, node and mode. The modes rise in frequency.
        nodes: the names of the nodes.
        softened: whether each node has a junction.

    Returns:
        The indices of the nodes that give their names, in rising order; and the mode that each of these nodes names,
        by point and node.
    """
    points, _, modes = shares.shape
    if len(nodes) == 1:
        return np.zeros(1, dtype=int), np.zeros((points, 1), dtype=int)
    shares = shares - TIE * _tie_breaks(nodes, softened, modes)
    by_mode = shares.swapaxes(1, 2)
    # There may be more nodes than modes. The whole sweep takes its names from the nodes that win a mode most often.
    wins = np.bincount(assign(by_mode).ravel(), minlength=len(nodes))
    most_wins_first = np.argsort(-wins, kind="stable")
    naming_nodes = np.sort(most_wins_first[:modes])
    node_of_mode = assign(by_mode[:, :, naming_nodes])
    return naming_nodes, np.argsort(node_of_mode, axis=1)


def _tie_breaks(nodes: Sequence[str], softened: np.ndarray, modes: int) -> np.ndarray:
    """Penalties of a size below 1, by node and mode, which decide between equal shares.

    A node with a junction takes the lower of two modes that it shares equally, since the junction's zero-point motion
    will lower its frequency. After that, of two nodes that share a mode equally, as the pads of a qubit do, the first
    in the alphabet wins.
    """
    height_of_mode = np.arange(modes) / modes - 1
    for_higher_modes = np.outer(softened, height_of_mode)
    place_in_alphabet = np.argsort(np.argsort(nodes)) / len(nodes)
    for_later_names = place_in_alphabet[:, None] / (2 * modes)
    return for_higher_modes + for_later_names


def displacing_angles(first_order: np.ndarray, detunings: np.ndarray) -> np.ndarray:
    """The angles by which a drive rotates pairs of levels into each other. They serve to name the driven states.

    On a harmonic ladder the first-order angle θ = V / Δ holds at any size. But a transition that is less than half as
    detuned as its neighbours is a two-level system, whose angle is arctan(2θ) / 2. That angle stays below π/4, past
    which the two levels would swap their names.

    Args:
        first_order: θ, with the two levels along the last two axes. It is zero where the drive does not join them.
        detunings: |Δ| of each such pair of levels.
    """
    if first_order.shape[-1] < 2:
        return first_order
    detunings = np.where(first_order != 0, detunings, np.inf)
    second_smallest = np.partition(detunings, 1, axis=-1)[..., 1]
    of_neighbours = np.minimum(second_smallest[..., :, None], second_smallest[..., None, :])
    is_two_level = 2 * detunings < of_neighbours
    two_theta = np.where(is_two_level, 2 * abs(first_order), 1)
    saturation = np.where(is_two_level, np.arctan(two_theta) / two_theta, 1)
    return first_order * saturation
