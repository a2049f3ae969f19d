"""The values of a parameter at which a quantity vanishes."""

import warnings
from collections.abc import Callable, Iterator, Sequence
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from qhb.effective.problem import Problem
from qhb.model.frames import Frame
from qhb.predictions.spectrum.spectrum import Spectrum
from qhb.reading.quantities import Quantity
from qhb.support import roots
from qhb.support.errors import InputError, ValidityWarning, announce, quoted
from qhb.uncertainty import order_choice, series_tail
from qhb.uncertainty.estimates import Estimate

Quantify = Callable[[np.ndarray], Estimate]
"""A quantity at some values of a parameter."""

GRID = 200
"""The points on which changes of sign are looked for."""
COARSE_GRID = 12
"""Those from which an order is chosen."""
SURE = 0.99
"""A value has a sign from this part of its error. At the leading order the two are equal."""
WIDE = 5
"""A zero among more points than this without a sign is worth an exact calculation."""
SHARP = 1e-6
"""A zero is refined to this part of a step of the grid, which is far within its error."""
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


def along(quantity: Quantify, grid: np.ndarray, values: np.ndarray, *, tolerance: float = SHARP) -> list[Zero]:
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
    zeros = np.transpose([root.x - root.value / root.slope, (latest[0].error + abs(root.value)) / abs(root.slope)])
    return [Zero(*zero) for zero in zeros[root.found].tolist()]


def _unsure_stretches(estimate: Estimate) -> Iterator[slice]:
    """Each run of points where the sign is within the error or the series diverges, with the point on either side."""
    unsure = (np.abs(estimate.value) < SURE * estimate.error) | series_tail.diverges(estimate.partials, 0)
    edges = np.flatnonzero(np.diff(np.concatenate([[0], unsure, [0]])))
    for first, past in edges.reshape(-1, 2):
        yield slice(max(first - 1, 0), min(past + 1, len(unsure)))


def search(quantity: Quantify, between: tuple[float, float], exact: Quantify | None) -> tuple[list[Zero], bool]:
    """The zeros in a range, and whether `exact` stood in for a stretch where the series has no sign.

    Only the zeros can draw warnings, and not the rest of the range.
    """
    grid = np.linspace(*between, GRID)
    doubts = []
    stood_in: list[Zero] = []
    with warnings.catch_warnings(action="ignore", category=ValidityWarning):
        estimate = quantity(grid)
        values = np.array(estimate.value)
        for stretch in _unsure_stretches(estimate):
            changes = np.count_nonzero(np.diff(np.sign(values[stretch])))
            low, high = grid[stretch][[0, -1]]
            if exact is not None and (changes > 1 or (stretch.stop - stretch.start > WIDE and changes)):
                stood_in += along(exact, grid[stretch], np.asarray(exact(grid[stretch]).value))
                values[stretch][1:-1] = np.nan
            elif changes > 1:
                doubts.append(
                    f"from {low:.4g} to {high:.4g} the series does not give the sign, so zeros there are left out"
                )
                values[stretch][1:-1] = np.nan
        found = along(quantity, grid, values)
    for zero in found:
        quantity(np.array(zero.value))
    announce(doubts)
    return sorted(found + stood_in), bool(stood_in)


def figure_of(quantity: str, frame: Frame, modes: Sequence[str]) -> tuple[str, Callable[[Spectrum], Estimate]]:
    """The name of a quantity, and how it is read from a spectrum."""
    if quantity in ("zz", "ZZ", "cross_kerr"):
        pair = modes or frame.modes
        if len(pair) != 2 or pair[0] == pair[1]:
            names = f"name two of {', '.join(frame.modes)} with --modes" if frame.modes[1:] else "this circuit has one"
            raise InputError(f"a ZZ is between two modes; {names}")
        return f"the ZZ of {pair[0]} and {pair[1]}", lambda spectrum: spectrum.cross_kerr(pair[0], pair[1])
    if quantity not in ("kerr", "stark"):
        raise InputError(f"the quantity must be kerr, stark or zz; got {quoted(quantity)}")
    if quantity == "stark" and not frame.tones:
        raise InputError("the quantity stark needs a system with a drive; a Stark shift depends on its frequency")
    if modes[1:]:
        raise InputError(f"the {quantity} shift is that of one mode; name one, or ask for zz")
    mode = modes[0] if modes else None
    name = f"the {quantity} shift" + f" of {mode}" * bool(mode)
    return name, lambda spectrum: spectrum.kerr(mode) if quantity == "kerr" else spectrum.stark_shift(mode)


def order_for(
    problem: Problem, order: int | None, tolerance: Quantity | None, figure: Callable[[int], Estimate]
) -> int:
    """That which was given, or else that at which the quantity settles on a coarse grid."""

    def attempt(n: int) -> tuple[int, order_choice.Attempt]:
        return n, order_choice.Attempt({"": figure(n).error} if order is None else {}, ())

    return order_choice.settled(problem, order, tolerance, attempt, itemgetter(1), quanta=2)[0][0]
