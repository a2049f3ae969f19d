"""The one root finder: safeguarded secant steps, for many equations side by side."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

TRUSTED_SLOPE = 8.0
"""A secant that is steeper or flatter than the first slope by more than this has crossed a jump, and is not used."""


class Root(NamedTuple):
    """For each equation: where the search ended, the value and the slope there, and whether that is a root."""

    x: np.ndarray
    value: np.ndarray
    slope: np.ndarray
    found: np.ndarray


def solve(
    f: Callable[[np.ndarray], np.ndarray],
    start: np.ndarray,
    slope: ArrayLike,
    *,
    tolerance: ArrayLike,
    lower: ArrayLike,
    upper: ArrayLike = np.inf,
    bracketed: bool = False,
    longest_step: ArrayLike = np.inf,
    turns: int = 40,
) -> Root:
    """Solve f(x) = 0 between `lower` and `upper`. The last call of f is at the x that is returned.

    f may follow a state from call to call, which is why the steps start from one end and can be kept short.

    Args:
        slope: about that of f, with the right sign.
        tolerance: the largest |f| at a root.
        bracketed: f changes sign between the limits. They then close in, and a step that would leave them bisects.

    >>> solve(lambda x: x**2 - np.array([2, 9]), np.array([1.0, 2.0]), 3, tolerance=1e-12, lower=0).x
    array([1.41421356, 3.        ])
    """
    x = np.array(start, dtype=float)
    first = slope = np.broadcast_to(slope, x.shape)
    value = f(x)
    for _ in range(turns):
        moved = x - np.clip(value / slope, np.negative(longest_step), longest_step)
        if bracketed:
            lower = np.where(value * first < 0, x, lower)
            upper = np.where(value * first > 0, x, upper)
            moved = np.where((lower < moved) & (moved < upper), moved, (lower + upper) / 2)
        moved = np.where(abs(value) > np.asarray(tolerance), np.clip(moved, lower, upper), x)
        if np.array_equal(moved, x):
            break
        new = f(moved)
        with np.errstate(all="ignore"):
            secant = (new - value) / (moved - x)
            ratio = secant / first
        trusted = (
            (ratio > 0) & np.isfinite(ratio) if bracketed else (ratio > 1 / TRUSTED_SLOPE) & (ratio < TRUSTED_SLOPE)
        )
        x, value, slope = moved, new, np.where(trusted, secant, slope)
    return Root(x, value, slope, abs(value) <= np.asarray(tolerance))
