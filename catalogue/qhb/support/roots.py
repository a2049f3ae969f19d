"""The one root finder: safeguarded secant steps, for many equations side by side."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

TRUSTED_SLOPE = 8.0
"""A secant that is steeper or flatter than the first slope by more than this factor has crossed a jump."""


class Root(NamedTuple):
    """The outcome of a search. Each array has one entry for each equation.

    Attributes:
        x: where the search ended.
        value: f at that place.
        slope: the last slope of f that was trusted.
        found: whether `value` is within the tolerance, so that `x` is a root.
    """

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
    """Solve f(x) = 0 between `lower` and `upper`, by the steps x → x − f(x) / slope.

    The function may follow a quantum state from one call to the next. That is why the steps go out from one start and
    can be kept short, and why the last call of f is always at the x that is returned.

    Args:
        f: takes an array with one x for each equation, and returns their values.
        start: the first x.
        slope: a guess at the slope of f, with the right sign. Secants replace it.
        tolerance: the largest |f| at a root.
        bracketed: f changes sign between the limits. The limits then close in, and a step that would leave them is
            replaced by a bisection.
        longest_step: the most that x moves in one turn, unless it bisects.
        turns: the most calls of f after the first.

    >>> solve(lambda x: x**2 - np.array([2, 9]), np.array([1.0, 2.0]), 3, tolerance=1e-12, lower=0).x
    array([1.41421356, 3.        ])
    """
    x = np.array(start, dtype=float)
    tolerance = np.asarray(tolerance)
    first_slope = np.broadcast_to(slope, x.shape)
    slope = first_slope
    value = f(x)

    for _ in range(turns):
        step = np.clip(value / slope, np.negative(longest_step), longest_step)
        next_x = x - step
        if bracketed:
            side_of_root = value * first_slope
            lower = np.where(side_of_root < 0, x, lower)
            upper = np.where(side_of_root > 0, x, upper)
            is_inside = (lower < next_x) & (next_x < upper)
            next_x = np.where(is_inside, next_x, (lower + upper) / 2)
        is_unsolved = abs(value) > tolerance
        next_x = np.where(is_unsolved, np.clip(next_x, lower, upper), x)
        if np.array_equal(next_x, x):
            break

        next_value = f(next_x)
        with np.errstate(all="ignore"):  # an equation that did not move has no secant
            secant = (next_value - value) / (next_x - x)
            is_trusted = _is_trusted(secant / first_slope, bracketed)
        slope = np.where(is_trusted, secant, slope)
        x = next_x
        value = next_value

    return Root(x, value, slope, found=abs(value) <= tolerance)


def _is_trusted(ratio: np.ndarray, bracketed: bool) -> np.ndarray:
    """Whether a secant may serve as the slope, given its ratio to the first slope.

    A bracket catches any wild step, so there the right sign is enough.
    """
    if bracketed:
        return (ratio > 0) & np.isfinite(ratio)
    return (ratio > 1 / TRUSTED_SLOPE) & (ratio < TRUSTED_SLOPE)
