"""Names for eigenvectors, from their weights on named states."""

import numpy as np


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
        left[every, row, :] = left[every, :, column] = -1
    return chosen.reshape(weights.shape[:-1])
