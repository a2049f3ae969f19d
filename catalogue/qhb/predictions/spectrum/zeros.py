"""The search for the values of a parameter at which a quantity with an error bar changes its sign."""

import warnings
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from qhb.support import roots
from qhb.support.doubts import Cause, Doubt
from qhb.support.errors import ValidityWarning
from qhb.uncertainty import series_tail
from qhb.uncertainty.estimates import Estimate
from qhb.uncertainty.exact_fallback import CONFIRMING_BARS

Quantify = Callable[[np.ndarray], Estimate]
"""The function that gives a quantity at some values of a parameter."""

GRID = 200
"""The number of points between which changes of sign are looked for."""
SURE = 0.99
"""A value has a sure sign if its size reaches this part of its error. At the leading order the two are equal."""
WIDE = 5
"""A zero in a stretch of more points than this without a sure sign is worth an exact calculation."""
CLEAR = 2
"""A low order's sign is taken for that of a higher order if the value reaches so many times its error."""
SHARP = 1e-6
"""A zero is refined to this part of a step of the grid, which is far within its error."""
TURNS = 16
"""A true zero is found in fewer steps than this. A change of sign through a pole or a jump never is."""


class Zero(NamedTuple):
    """A place where a quantity vanishes.

    Attributes:
        value: the parameter there, in its own unit.
        error: the error of that place, which is the quantity's error over its slope.

    >>> snail = qhb.System(qhb.circuits.Snail(EJ=100, EC=0.1, alpha=0.1, flux=0.3))
    >>> round(snail.zeros("kerr", order=6)[0].value, 2)
    0.4
    """

    value: float
    error: float


class FoundZeros(NamedTuple):
    """The zeros that the series gives, those that exact numerics give, and the doubts about what was left out."""

    by_series: list[Zero]
    exact: list[Zero]
    doubts: list[Doubt]


class _Scan(NamedTuple):
    """A quantity on a grid, and the points at which its sign is not sure."""

    values: np.ndarray
    is_unsure: np.ndarray


def search(
    quantity: Quantify, between: tuple[float, float], exact: Quantify | None, cheaper: Sequence[Quantify] = ()
) -> FoundZeros:
    """The zeros of a series in a range. No warning is raised, since only the places of the zeros matter to the user.

    Where the series has no sure sign, it may cross zero where the truth does not. Such a stretch is handed to
    `exact`. Without that, its zero counts only if it is the one crossing. Any other such stretch raises a doubt.

    Args:
        cheaper: the same series through some lower orders, from the lowest up. They settle its sign where they can.
    """
    grid = np.linspace(*between, GRID)
    exact_zeros: list[Zero] = []
    left_to_the_series = []
    with warnings.catch_warnings(action="ignore", category=ValidityWarning):
        values, is_unsure = _scanned(quantity, cheaper, grid)
        for stretch in _stretches(is_unsure):
            points = grid[stretch]
            is_ambiguous = np.count_nonzero(np.diff(np.sign(values[stretch]))) > 1
            if not is_ambiguous and len(points) <= WIDE:
                continue
            if exact is None:
                left_to_the_series.append(points)
            else:
                exact_zeros += along(exact, points, np.asarray(exact(points).value))
            if is_ambiguous or exact is not None:
                values[stretch][1:-1] = np.nan  # so that the series finds no zero there
        series_zeros = along(quantity, grid, values)

    doubts = [_left_out(points) for points in left_to_the_series if not _holds_any(points, series_zeros)]
    return FoundZeros(series_zeros, exact_zeros, doubts)


def _holds_any(points: np.ndarray, zeros: Sequence[Zero]) -> bool:
    """Whether one of some zeros lies within a stretch of the grid."""
    return any(points.min() <= zero.value <= points.max() for zero in zeros)


def _left_out(points: np.ndarray) -> Doubt:
    """The doubt about a stretch of the grid that may hide zeros."""
    stretch = f"from {points[0]:.4g} to {points[-1]:.4g}"
    text = f"{stretch} the series does not give the sign, so zeros there are left out"
    return Doubt(text, Cause.NOT_FOUND, culprit=f"the range {stretch}")


def confirmed(zero: Zero, exact: Quantify, between: tuple[float, float]) -> Zero | None:
    """The exact zero that lies within a few error bars of one that the series gives, if there is one in the range."""
    low, high = sorted(between)
    reach = CONFIRMING_BARS * zero.error + (high - low) / GRID
    ends = np.clip([zero.value - reach, zero.value + reach], low, high)
    return next(iter(along(exact, ends, np.asarray(exact(ends).value))), None)


def along(quantity: Quantify, grid: np.ndarray, values: np.ndarray, *, tolerance: float = SHARP) -> list[Zero]:
    """The zero at each change of sign of a quantity on a grid. A change through a pole or a jump is left out.

    Args:
        values: the quantity at the points of the grid. No zero is sought beside a NaN.
        tolerance: a zero is refined until the quantity is this part of its change over that step of the grid.
    """
    before = values[:-1]
    after = values[1:]
    changes_sign = before * after < 0
    reaches_zero = (after == 0) & (before != 0)
    steps = np.flatnonzero(changes_sign | reaches_zero)
    if not len(steps):
        return []

    lower = grid[steps]
    upper = grid[steps + 1]
    rise = after[steps] - before[steps]
    slope = rise / (upper - lower)
    interpolated = lower - before[steps] / slope
    estimates: list[Estimate] = []

    def value(x: np.ndarray) -> np.ndarray:
        estimates.append(quantity(x))
        return np.asarray(estimates[-1].value)

    root = roots.solve(
        value,
        interpolated,
        slope,
        tolerance=tolerance * abs(rise),
        lower=lower,
        upper=upper,
        bracketed=True,
        turns=TURNS,
    )
    at_root = estimates[-1]  # the root finder's last call is at the place that it returns
    places = root.x - root.value / root.slope
    errors = (at_root.error + abs(root.value)) / abs(root.slope)
    return [Zero(float(places[n]), float(errors[n])) for n in np.flatnonzero(root.found)]


def _is_unsure(estimate: Estimate, bars: float) -> np.ndarray:
    """Where a series is within so many error bars of zero, or diverges."""
    is_within_error = np.abs(estimate.value) < bars * estimate.error
    return np.asarray(is_within_error | series_tail.diverges(estimate.partials, 0))


def _beside_a_change_of_sign(values: np.ndarray) -> np.ndarray:
    """The points of a grid that have a neighbour of another sign."""
    changes = np.diff(np.sign(values)) != 0
    return np.append(changes, False) | np.insert(changes, 0, False)


def _scanned(quantity: Quantify, cheaper: Sequence[Quantify], grid: np.ndarray) -> _Scan:
    """A quantity on a grid, each point through the lowest order that gives its sign clearly.

    The points that are unsure, and those on either side of a change of sign, come from `quantity` itself.
    """
    values = np.empty(len(grid))
    is_open = np.ones(len(grid), dtype=bool)
    for lower_order in cheaper:
        if is_open.any():
            estimate = lower_order(grid[is_open])
            values[is_open] = estimate.value
            is_open[is_open] = _is_unsure(estimate, CLEAR)

    # A new value may move a change of sign, and with it the points that have to be final.
    is_final = np.zeros(len(grid), dtype=bool)
    is_unsure = np.zeros(len(grid), dtype=bool)
    if cheaper:
        is_open |= _beside_a_change_of_sign(values)
    while is_open.any():
        estimate = quantity(grid[is_open])
        values[is_open] = estimate.value
        is_unsure[is_open] = _is_unsure(estimate, SURE)
        is_final |= is_open
        is_open = _beside_a_change_of_sign(values) & ~is_final
    return _Scan(values, is_unsure)


def _stretches(is_unsure: np.ndarray) -> Iterator[slice]:
    """Each run of points at which a series has no sure sign, together with the point on either side of the run."""
    changes = np.diff(is_unsure.astype(int), prepend=0, append=0)
    starts = np.flatnonzero(changes > 0)
    ends = np.flatnonzero(changes < 0)
    for start, end in zip(starts, ends, strict=True):
        yield slice(max(start - 1, 0), end + 1)
