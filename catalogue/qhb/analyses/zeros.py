"""The values of a parameter at which a quantity vanishes."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from qhb.analyses.estimates import Estimate
from qhb.circuits.quantities import read
from qhb_builder.errors import InputError


class Zero(NamedTuple):
    value: float
    error: float


def span(name: str, between: Any) -> tuple[float, float]:
    ends: Any = read(name, between) if isinstance(between, list | tuple | np.ndarray) else ()
    if np.shape(ends) != (2,) or ends[0] >= ends[1]:
        raise InputError(f"{name} must be two numbers, the lower one first")
    return float(ends[0]), float(ends[1])


def along(
    quantity: Callable[[np.ndarray], Estimate], grid: np.ndarray, values: np.ndarray, *, points: int, passes: int
) -> list[Zero]:
    """Each change of sign on a grid, refined on finer ones.

    One through a pole or a jump does not shrink, and is dropped.
    """
    zeros = []
    for place in np.flatnonzero((values[:-1] * values[1:] < 0) | ((values[1:] == 0) & (values[:-1] != 0))):
        ends, rise = grid[place : place + 2], abs(values[place + 1] - values[place])
        for _ in range(passes):
            fine = np.linspace(ends[0], ends[1], points)
            estimate = quantity(fine)
            at = int(np.argmax(estimate.value[:-1] * estimate.value[1:] <= 0))
            ends, pair = fine[at : at + 2], estimate.value[at : at + 2]
        if pair[0] * pair[1] <= 0 and 0 < abs(pair[1] - pair[0]) < rise / 2:
            slope = (pair[1] - pair[0]) / (ends[1] - ends[0])
            zeros.append(Zero(float(ends[0] - pair[0] / slope), float(estimate.error[at] / abs(slope))))
    return zeros
