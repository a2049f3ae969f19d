"""When a resonance from the diagrams gets its exact anticrossing beside it, and whether the two agree."""

from typing import NamedTuple

import numpy as np

from qhb.brute_force import anticrossing, methods
from qhb.brute_force.anticrossing import Anticrossing
from qhb.circuits.expansion import Expansion
from qhb.circuits.tones import Measure
from qhb.predictions.resonance import solver
from qhb.predictions.resonance.crossing_errors import CHECK
from qhb.predictions.resonance.solver import Crossing
from qhb.support.errors import InputError
from qhb.uncertainty.estimates import Estimate

AGREEING = 3
"""The diagrams agree with an exact figure if they miss it by at most so many error bars."""
UNNOTICED = 2e-5
"""A further miss of this part of the figure is allowed, since nobody would notice it."""


class CheckedResonance(NamedTuple):
    """The exact anticrossing, if it was computed, and all the doubts about the resonance that then remain."""

    exact: Anticrossing | None
    doubts: list[str]


def as_predicted(expansion: Expansion, frequency: float, power: float, *, in_frequency: bool) -> Expansion:
    """The circuit with its drive where the diagrams put the resonance. An exact search starts there.

    A drive that was given by its amplitude keeps that amplitude as its frequency moves. Any other keeps its |ξ|².
    """
    tone = expansion.tones[0].retuned(frequency)
    keeps_amplitude = in_frequency and tone.measure is Measure.AMPLITUDE
    if not keeps_amplitude:
        tone = tone.of_strength(Measure.XI_SQUARED, power)
    return expansion.with_tone(0, tone)


def _agrees(series: Estimate, exact: float) -> bool:
    return bool(np.abs(series.value - exact) <= AGREEING * series.error + UNNOTICED * exact)


def _disagreement(crossing: Crossing, exact: Anticrossing) -> list[str]:
    """A doubt, if the diagrams put the resonance elsewhere than exact Floquet theory does."""
    if _agrees(crossing.frequency, exact.drive_frequency) and _agrees(crossing.power, exact.xi_squared):
        return []
    if exact.ambiguous:
        return [
            "the diagrams and the exact anticrossing disagree, but that may be another level's; a third one is near"
        ]
    return ["the diagrams miss the exact resonance by more than three times their error; use the Floquet figures"]


def _is_worth_it(expansion: Expansion, crossing: Crossing, doubts: list[str]) -> bool:
    """Whether to compute the exact anticrossing unasked: the diagrams leave a need for it, and it is quick."""
    is_needed = bool(doubts) or crossing.may_be_struck or solver.is_rough(expansion, crossing)
    return is_needed and methods.effort(expansion, crossing.transition) is methods.Effort.QUICK


def checked(
    expansion: Expansion, crossing: Crossing, doubts: list[str], *, asked: bool, in_frequency: bool
) -> CheckedResonance:
    """Compute the exact anticrossing if it was asked for or is worth it. If it fails unasked, nothing is lost."""
    if not asked and not _is_worth_it(expansion, crossing, doubts):
        return CheckedResonance(None, doubts)

    methods.check_one_drive(expansion)
    start = as_predicted(expansion, float(crossing.frequency), float(crossing.power), in_frequency=in_frequency)
    without_advice = [doubt.removesuffix(CHECK) for doubt in doubts]
    try:
        exact = anticrossing.find(start, crossing.transition, in_frequency)
    except InputError as error:
        if asked:
            raise
        return CheckedResonance(None, [*without_advice, f"no exact check: {error}"] if doubts else [])
    return CheckedResonance(exact, without_advice + exact.doubts + _disagreement(crossing, exact))
