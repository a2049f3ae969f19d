"""The order of a prediction that names none: it is raised until the errors meet a tolerance, or stop falling."""

import warnings
from collections.abc import Callable, Mapping
from typing import NamedTuple, TypeVar

import numpy as np

from qhb.effective import evaluation, sweeps
from qhb.effective.problem import Problem
from qhb.model.frames import legs
from qhb.model.mixers import are_even
from qhb.output.readable import rough
from qhb.reading.quantities import Quantity, Real, single
from qhb.reading.units import FREQUENCY
from qhb.support import limits
from qhb.support.errors import InputError, LimitError, ValidityWarning, announce
from qhb.uncertainty import near_processes, omitted_mixers

Found = TypeVar("Found")

TOLERANCE = 1e-6
"""In GHz: about the linewidth of a good qubit."""
SMALL = 0.5
"""A bare tolerance or threshold above this, in GHz, was probably meant in another unit."""
FIRST = 4
"""The lowest order with two changes to compare, and the first with a ZZ through a coupler."""
LAST = {True: 16, False: 10}
"""With even mixers alone, and with any. Beyond these, building the shapes takes longer than using them."""
IMPROVING = 0.8
"""A higher order must take the typical error that is above the tolerance to this part of itself."""
CHANCES = 2
"""So many are tried, since one error can be small by accident."""
PATIENCE = 20
"""An order is not tried if it is expected to take more seconds than this."""


class Attempt(NamedTuple):
    """The errors of a result in GHz, by the names of its figures; and its warnings."""

    errors: Mapping[str, Real]
    warnings: tuple[str, ...]


def _largest(attempt: Attempt) -> float:
    return float(max((np.nanmax(error) for error in attempt.errors.values()), default=0))


def _ratio(before: Attempt, after: Attempt, tolerance: float) -> float:
    """The median factor by which the errors have changed that are above the tolerance at either order."""
    names = [name for name in before.errors if name in after.errors]
    old, new = (
        np.concatenate([np.zeros(0), *(np.ravel(one.errors[name]) for name in names)]) for one in (before, after)
    )
    large = np.maximum(old, new) > tolerance
    return float(np.median(new[large] / np.maximum(old[large], tolerance))) if large.any() else 0.0


def _is_too_dear(problem: Problem, order: int, quanta: int | None) -> bool:
    expansion = problem.expansion
    size = evaluation.size_of(expansion, order, quanta)
    return order > LAST[are_even(expansion.mixers)] or sweeps.seconds(expansion, order, size.quanta, 0) > PATIENCE


def _read(tolerance: Quantity) -> float:
    return single("tolerance", tolerance, units=FREQUENCY, sign="positive", expected=SMALL)


def settled(
    problem: Problem,
    order: int | None,
    tolerance: Quantity | None,
    compute: Callable[[int], Found],
    judge: Callable[[Found], Attempt],
    *,
    quanta: int | None = None,
) -> tuple[Found, str]:
    """The result at the order that was given; or at the one that is found, with the reason for stopping there.

    Args:
        quanta: those for which `compute` forms K; None for the whole of it.
    """
    if order is not None:
        if tolerance is not None:
            raise InputError("the order is given, so no tolerance can choose it; leave one of them out")
        return compute(limits.whole("the order", order, 1, limits.ORDER)), ""
    wanted = TOLERANCE if tolerance is None else _read(tolerance)
    with warnings.catch_warnings(action="ignore", category=ValidityWarning):
        found, reason = _search(problem, float(wanted), compute, judge, quanta)
    problem.source.file.say(reason)
    announce(judge(found).warnings)
    return found, reason


def _search(
    problem: Problem,
    tolerance: float,
    compute: Callable[[int], Found],
    judge: Callable[[Found], Attempt],
    quanta: int | None,
) -> tuple[Found, str]:
    frame = problem.frame or problem.generic
    leading = [legs(label) - 2 for label in (*frame.conditions, *frame.slow)]
    leading += [m - 4 for _, m in omitted_mixers.ranks(problem.expansion, FIRST)]
    order = max([near_processes.surveyed_order(frame, FIRST), *(n + 2 + n % 2 for n in leading)])
    found = compute(order)
    best = judge(found)

    def short_of_it(why: str) -> str:
        largest = rough(_largest(best))
        return f"{why}; the largest error is {largest}, above the tolerance of {rough(tolerance)}"

    tried = order
    while _largest(best) > tolerance:
        if tried >= order + 2 * CHANCES:
            return found, short_of_it(f"the series stops improving at order {order}")
        tried += 2
        try:
            following = None if _is_too_dear(problem, tried, quanta) else compute(tried)
        except LimitError:
            following = None
        if following is None:
            why = f"order {order} is the last that is quick, and a higher one can be given"
            return found, short_of_it(why if tried == order + 2 else f"the series stops improving at order {order}")
        latest = judge(following)
        if _ratio(best, latest, tolerance) < IMPROVING or _largest(latest) <= tolerance:
            found, best, order = following, latest, tried
    return found, f"order {order} meets the tolerance of {rough(tolerance)}"
