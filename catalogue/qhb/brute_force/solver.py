"""What the exact solvers share."""

import numpy as np

CLEAR_LABEL = 0.6
"""A label is ambiguous when its mode holds less than this much of the displaced level."""


def wrapped(energy: np.ndarray, frequency: float) -> np.ndarray:
    return (energy + frequency / 2) % frequency - frequency / 2
