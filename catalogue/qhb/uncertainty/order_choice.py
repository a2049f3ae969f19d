"""The order of a prediction that names none.

A prediction starts at the lowest order that can describe it. The order is then raised by two at a time, until the
errors meet a tolerance, or stop falling, or the next order would take too long.
"""

import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

import numpy as np

from qhb.circuits.expansion import Expansion
from qhb.effective import sweeps
from qhb.effective.problem import Problem
from qhb.model.frames import legs
from qhb.model.mixers import are_even
from qhb.model.transition import Transition
from qhb.output.readable import rough
from qhb.reading.quantities import Quantity, Real, single
from qhb.reading.units import FREQUENCY
from qhb.support import limits
from qhb.support.errors import InputError, LimitError, ValidityWarning, announce
from qhb.uncertainty import near_processes, omitted_mixers

Outcome = TypeVar("Outcome")

TOLERANCE = 1e-6
"""The usual tolerance in GHz. It is about the linewidth of a good qubit."""
SMALL = 0.5
"""A tolerance or threshold above this, in GHz and without a unit, was probably meant in another unit."""
FIRST = 4
"""The lowest order that has two changes to compare, and the first that has a ZZ through a coupler."""
FIRST_FOR_A_RATE = 8
"""A resonance starts at this order if that is quick. The rates of gates are good to a percent or two there."""
HIGHEST_FIRST = {True: 12, False: 8}
"""The highest order at which a resonance starts, with even mixers alone and with any."""
LAST = {True: 16, False: 10}
"""The highest order that is chosen, likewise. Beyond these, building the shapes takes longer than using them."""
IMPROVING = 0.8
"""A higher order is taken if it brings the typical error that is above the tolerance down to this part of itself."""
CHANCES = 2
"""So many higher orders are tried before giving up, since one error can be small by accident."""
PATIENCE = 20
"""An order is not tried if it is expected to take more seconds than this."""


class Attempt(NamedTuple):
    """What the choice needs to know of a result: its errors in GHz by the names of its figures, and its warnings."""

    errors: Mapping[str, Real]
    warnings: tuple[str, ...]

    @property
    def largest_error(self) -> float:
        return float(max((np.nanmax(error) for error in self.errors.values()), default=0))


@dataclass(frozen=True, eq=False)
class Workload:
    """The work that one attempt takes, and the time that it may take.

    Attributes:
        quanta: the most in a state whose level is wanted; None if the whole of K is.
        evaluations: how often K is formed at each point of the expansion.
    """

    expansion: Expansion
    quanta: int | None
    evaluations: int = 1
    patience: float = PATIENCE

    def seconds(self, order: int) -> float:
        """About how long an attempt at an order takes."""
        quanta = min(self.quanta or order + 2, order + 2)
        return self.evaluations * sweeps.seconds(self.expansion, order, quanta, 0)

    def is_quick(self, order: int) -> bool:
        """Whether an order may be chosen unasked."""
        return order <= LAST[are_even(self.expansion.mixers)] and self.seconds(order) <= self.patience


def _even(order: int) -> int:
    """The order itself, or the next if it is odd. A level gains little at an odd order."""
    return order + order % 2


def first_for_levels(problem: Problem) -> int:
    """The first order for levels. It holds every listed mixer, and one correction to each process of the frame."""
    frame = problem.frame or problem.generic
    orders = [near_processes.surveyed_order(frame, FIRST)]
    orders += [_even(legs(label)) for label in (*frame.conditions, *frame.slow)]
    orders += [_even(rank - 2) for _, rank in omitted_mixers.ranks(problem.expansion, FIRST)]
    return max(orders)


def first_for_transition(transition: Transition, workload: Workload) -> int:
    """The first order for a resonance. The higher its levels are, the more orders they need.

    That order is lowered while it is not quick, but it keeps the coupling, and one correction to it if that is usual.
    """
    highest = HIGHEST_FIRST[are_even(workload.expansion.mixers)]
    leading = _even(legs(transition.label) - 2)
    lowest = max(FIRST, leading, min(leading + 2, highest))

    top_level = max(*transition.start, *transition.end)
    order = min(highest, max(FIRST_FOR_A_RATE, FIRST + 2 * top_level))
    while order > lowest and not workload.is_quick(order):
        order -= 2
    return max(order, lowest)


def _has_improved(before: Attempt, after: Attempt, tolerance: float) -> bool:
    """Whether the errors meet the tolerance now, or those that were or are above it have typically fallen."""
    if after.largest_error <= tolerance:
        return True
    names = [name for name in before.errors if name in after.errors]
    old = np.concatenate([np.zeros(0), *(np.ravel(before.errors[name]) for name in names)])
    new = np.concatenate([np.zeros(0), *(np.ravel(after.errors[name]) for name in names)])
    matters = np.maximum(old, new) > tolerance
    if not matters.any():
        return True
    factors = new[matters] / np.maximum(old[matters], tolerance)
    return bool(np.median(factors) < IMPROVING)


def _if_affordable(compute: Callable[[int], Outcome], order: int, workload: Workload) -> Outcome | None:
    """The result at an order, or None if that would take too much time or memory."""
    if not workload.is_quick(order):
        return None
    try:
        return compute(order)
    except LimitError:
        return None


def raised(
    first: int,
    tolerance: float,
    compute: Callable[[int], Outcome],
    judge: Callable[[Outcome], Attempt],
    workload: Workload,
) -> tuple[Outcome, str]:
    """The best result from the order `first` on, and the reason for stopping at its order."""
    order = tried = first
    found = compute(order)
    best = judge(found)
    why = None

    while why is None and best.largest_error > tolerance:
        tried += 2
        has_chances_left = tried <= order + 2 * CHANCES
        following = _if_affordable(compute, tried, workload) if has_chances_left else None
        if following is None and tried == order + 2:
            why = f"order {order} is the last that is quick, and a higher one can be given"
        elif following is None:
            why = f"the series stops improving at order {order}"
        elif _has_improved(best, latest := judge(following), tolerance):
            found, best, order = following, latest, tried

    if why is None:
        return found, f"order {order} meets the tolerance of {rough(tolerance)}"
    return found, f"{why}; the largest error is {rough(best.largest_error)}, above the tolerance of {rough(tolerance)}"


def settled(
    problem: Problem,
    order: int | None,
    tolerance: Quantity | None,
    compute: Callable[[int], Outcome],
    judge: Callable[[Outcome], Attempt],
    *,
    quanta: int | None = None,
) -> tuple[Outcome, str]:
    """A result that is made of levels, at the order that the user gave or else at the one that is chosen.

    A chosen order comes with its reason, and only its own warnings are announced.

    Args:
        quanta: those for which `compute` forms K; None for the whole of it.
    """
    if order is not None:
        if tolerance is not None:
            raise InputError("the order is given, so no tolerance can choose it; leave one of them out")
        return compute(limits.whole("the order", order, 1, limits.ORDER)), ""

    goal = TOLERANCE
    if tolerance is not None:
        goal = single("tolerance", tolerance, units=FREQUENCY, sign="positive", expected=SMALL)
    with warnings.catch_warnings(action="ignore", category=ValidityWarning):
        found, reason = raised(first_for_levels(problem), goal, compute, judge, Workload(problem.expansion, quanta))
    problem.source.file.say(reason)
    announce(judge(found).warnings)
    return found, reason
