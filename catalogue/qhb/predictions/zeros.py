"""The values of a parameter at which a quantity vanishes."""

import warnings
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from qhb import roots
from qhb.errors import ValidityWarning
from qhb.predictions.estimates import Estimate

GRID = 200
"""The points on which changes of sign are looked for."""
TURNS = 16
"""A true zero is found in fewer steps. A change of sign through a pole or a jump never is."""


class Zero(NamedTuple):
    """Where a quantity vanishes, and the error of that place, in the unit of the parameter.

    >>> snail = qhb.System(qhb.circuits.Snail(EJ=100, EC=0.1, alpha=0.1, flux=0.3))
    >>> round(snail.zeros("kerr", order=6)[0].value, 2)
    0.4
    """

    value: float
    error: float


def along(
    quantity: Callable[[np.ndarray], Estimate], grid: np.ndarray, values: np.ndarray, *, tolerance: float = 1e-6
) -> list[Zero]:
    """Each change of sign of the values on a grid, refined until it is a part `tolerance` of its step there."""
    places = np.flatnonzero((values[:-1] * values[1:] < 0) | ((values[1:] == 0) & (values[:-1] != 0)))
    if not len(places):
        return []
    lower = grid[places]
    upper = grid[places + 1]
    rise = values[places + 1] - values[places]
    slope = rise / (upper - lower)
    latest: list[Estimate] = []

    def value(x: np.ndarray) -> np.ndarray:
        latest[:] = [quantity(x)]
        return np.asarray(latest[0].value)

    start = lower - values[places] / slope
    root = roots.solve(
        value, start, slope, tolerance=tolerance * abs(rise), lower=lower, upper=upper, bracketed=True, turns=TURNS
    )
    zeros = np.transpose([root.x - root.value / root.slope, latest[0].error / abs(root.slope)])
    return [Zero(*zero) for zero in zeros[root.found].tolist()]


def search(quantity: Callable[[np.ndarray], Estimate], between: tuple[float, float]) -> list[Zero]:
    """The zeros in a range. Only they can draw warnings, and not the rest of the range."""
    grid = np.linspace(*between, GRID)
    with warnings.catch_warnings(action="ignore", category=ValidityWarning):
        found = along(quantity, grid, np.asarray(quantity(grid).value))
    for zero in found:
        quantity(np.array(zero.value))
    return found
